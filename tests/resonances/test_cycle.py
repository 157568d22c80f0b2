import math
from fractions import Fraction

import pytest

from stark_ref import resonance
from stark_ref.resonances import cycle

# The ground state, by a quadrature in φ of the shipped routine for Γ; good to 1e-11 of each value.
MEANS = {"0.03": 3.7910215312715e-09, "0.1": 0.0048198715792891, "0.3": 0.130382160879}


@pytest.mark.parametrize(("F", "digits"), [("0.03", 2), ("0.03", 10), ("0.1", 5), ("0.3", 1), ("0.3", 7)])
def test_the_radius_holds_the_true_mean(F, digits):
    mean = resonance(F, digits=digits).cycle_rate
    assert mean.status == "estimated" and mean.has_digits(digits)
    assert abs(float(mean) - MEANS[F]) <= float(mean.rad) + 1e-11 * MEANS[F]


def test_the_radius_holds_where_the_quadrature_dominates(monkeypatch):
    monkeypatch.setattr(cycle, "_first_step", lambda *_: cycle.exact(2))
    monkeypatch.setattr(cycle, "_MOST_HALVINGS", 1)
    mean = resonance("0.1", digits=8).cycle_rate
    assert 1e-6 * MEANS["0.1"] < abs(float(mean) - MEANS["0.1"]) <= float(mean.rad)


def test_the_radius_holds_where_the_tail_dominates(monkeypatch):
    monkeypatch.setattr(cycle, "_first_step", lambda *_: cycle.exact("1/4"))
    monkeypatch.setattr(cycle, "_MOST_HALVINGS", 1)
    monkeypatch.setattr(cycle, "_TAIL_DIGITS", -6)
    mean = resonance("0.1", digits=8).cycle_rate
    assert 1e-5 * MEANS["0.1"] < abs(float(mean) - MEANS["0.1"]) <= float(mean.rad)


def test_the_labels_change_places_when_the_field_turns():
    """Against the midpoint rule in φ, over half a cycle."""
    fields = [0.012 * math.cos((k + 0.5) * math.pi / 12) for k in range(12)]
    widths = [resonance(abs(F), *((0, 1) if F > 0 else (1, 0)), digits=5).Gamma for F in fields]
    mean = resonance("0.012", 0, 1, digits=3).cycle_rate
    assert float(mean) == pytest.approx(sum(map(float, widths)) / 12, rel=2e-3)


def test_an_ion_scales_and_a_bound_stays_a_bound():
    assert float(resonance("0.8", charge=2, digits=4).cycle_rate) == pytest.approx(4 * MEANS["0.1"], rel=1e-4)
    weak = resonance(Fraction(1, 10**9), digits=4).cycle_rate
    assert weak.absolute and 0 < weak.rad < 1e-90
    assert resonance(0).cycle_rate == 0
