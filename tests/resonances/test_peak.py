"""The peak route against the pole, with which it shares only the series."""

import math

import mpmath
import pytest

from stark_ref import BudgetError, InputError, NotProvedError
from stark_ref.resonances import peak as peak_route
from stark_ref.resonances.api import resonance
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.semiclassical import nodes_of_U, semiclassical_energy


def ci(*values):
    return pytest.param(*values, marks=pytest.mark.ci)


def assert_covers(peak, pole):
    for S_R, S_I in [(peak.S_R, peak.S_I), *peak.stages.values()]:
        assert pole.S_R in S_R and pole.S_I in S_I
        assert S_R.status == S_I.status == "estimated"


@pytest.mark.parametrize(
    ("F", "states"),
    [("1/40", "fast"), ("1/100", "fast"), ci("1/200", "fast"), ci("1/40", "paper")],
)
def test_the_peak_gives_the_pole(F, states):
    peak = resonance(F, digits=22, method="peak", states=states)
    assert_covers(peak, resonance(F, digits=50))
    assert peak.S_R.has_digits(22) and peak.S_I.has_digits(22)
    assert peak.details["states"] == states
    assert peak.details["phase_rise"] == pytest.approx(math.pi / 2, abs=1e-5)


def test_the_midpoint_and_the_lorentzian_are_biased_and_the_polynomial_is_not():
    peak, pole = resonance("1/40", method="peak"), resonance("1/40", digits=50)
    for name in ("midpoint", "lorentzian"):
        assert 1e-19 < abs(peak.stages[name][0].centre() - pole.S_R) < 1e-17
    assert abs(peak.S_R.centre() - pole.S_R) < 1e-34


@pytest.mark.parametrize(
    ("F", "labels"),
    [
        ("0.2", (0, 0, 0)), ("1/200", (0, 1, 0)), ("1/5000", (1, 2, -1)),
        ci("4.8e-4", (4, 0, 0)), ci("1.3e-5", (0, 9, 0)), ci("808 V/cm", (0, 29, 0)),
    ],
)  # fmt: skip
def test_the_estimate_covers_broad_and_excited_poles(F, labels):
    peak = resonance(F, *labels, digits=15, method="peak")
    assert_covers(peak, resonance(F, *labels, digits=40))
    assert peak.S_I.has_digits(4)


def test_the_peak_scales_with_the_charge():
    assert_covers(resonance("0.4", digits=8, method="peak", charge=2), resonance("0.4", charge=2))


@pytest.mark.parametrize(("F", "labels"), [("1/2", (0, 0, 0)), ("10", (0, 0, 0)), ("1/50", (0, 1, 0))])
def test_a_broad_resonance_has_no_peak(F, labels):
    with pytest.raises(NotProvedError, match="too broad"):
        resonance(F, *labels, method="peak")


@pytest.mark.parametrize(("F", "error"), [(0, InputError), ("1e-6", BudgetError), ("1e-400", BudgetError)])
def test_a_peak_without_a_width_in_reach_is_refused(F, error):
    with pytest.raises(error):
        resonance(F, method="peak")


def test_each_fit_recovers_the_pole_of_its_own_shape():
    context = mpmath.MPContext()
    context.dps = 40
    pole, xs = context.mpc(0.25, -0.75), [context.mpf(k) / 7 for k in range(-7, 8)]
    heights = [3 / abs(x - pole) ** 2 for x in xs]
    tilted = [height / (2 + x + x**3 / 5) for x, height in zip(xs, heights, strict=True)]
    phases = [context.arg(-pole / (x - pole)) for x in xs]
    assert abs(peak_route.lorentzian_pole(context, xs, heights) - pole) < 1e-30
    assert abs(peak_route.phase_step_pole(context, xs, phases) - pole) < 1e-30
    assert abs(peak_route.polynomial_pole(context, xs, tilted, context.mpc(0, -1)) - pole) < 1e-30


def test_quantisation_counts_the_nodes_of_a_published_resonance():
    """Fernández and Garcia, arXiv:1506.05797, Table 4: near the top of the barrier."""
    labels = Labels(0, 9, 0)
    assert nodes_of_U(-7.212084472616482e-3, 1.4e-5, labels) == pytest.approx(9, abs=0.2)
    assert semiclassical_energy(1e-2, labels) is None
