"""Values that are estimated, or come to an absolute tolerance: time evolution, pulses, cycle averages."""

import math
from fractions import Fraction

import pytest

from stark_ref import resonance
from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.enclosure import Enclosure
from tests.checking.test_check import verdict


@pytest.mark.parametrize(
    ("cell", "atol", "passed"),
    [
        ("1", "5e-6", True),
        ("1.1", "5e-6", False),
        ("1", "2e-6", None),
        ("1.1", "2e-6", None),
        ("nan", 0, False),
    ],
)
def test_an_estimate_serves_only_if_its_radius_is_well_below_the_tolerance(cell, atol, passed):
    assert verdict("re", cell, Enclosure(Ball.of(1, 64, "1e-6"), status="estimated"), atol=atol) is passed


def test_the_cycle_average_is_named_as_a_slip_and_judged_as_an_estimate(check):
    # The midpoint rule in the phase, over the part of a quarter cycle in which the rate counts.
    fields = [0.1 * math.cos((k + 0.5) * math.pi / 24) for k in range(10)]
    mean = sum(float(resonance(Fraction(F), digits=8).Gamma) for F in fields) / 12
    status, document = check([{"F": "0.1", "Gamma": mean}], "--rtol", "1e-4")
    assert (status, document["rests_on_estimate"]) == (1, False)
    assert "--map Gamma=cycle_rate" in document["slips"][0]["message"]
    status, document = check([{"F": "0.1", "cycle_rate (au)": mean}], "--rtol", "1e-4")
    assert (status, document["rests_on_estimate"]) == (0, True)
    assert document["rows"][0]["errors"]["cycle_rate"]["reference"]["status"] == "estimated"
