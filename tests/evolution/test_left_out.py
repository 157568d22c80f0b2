"""What the sums leave out, against proved states: a channel's ends, and the limit for large n."""

import math
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from numpy.polynomial import legendre

from stark_ref import Evolution, orbital, overlap, resonance
from stark_ref.evolution.band import Band
from stark_ref.evolution.channel import ChannelBuilder, Demand, Node
from stark_ref.evolution.limit import separation_constant
from stark_ref.evolution.start import Start
from stark_ref.evolution.store import solve
from stark_ref.evolution.windows import EnergyWindow, moving_window
from tests.evolution.test_evolution import holds


def proved_share(F, n, breaks, initial="1s"):
    """∫ A² dW by Gauss's rule on proved overlaps, with nothing interpolated."""
    nodes, weights = legendre.leggauss(16)
    return sum(
        (high - low)
        / 2
        * weight
        * float(overlap(F, low + (high - low) * (1 + x) / 2, n, 6, initial=initial)) ** 2
        for low, high in pairwise(breaks)
        for x, weight in zip(nodes, weights, strict=True)
    )


def test_a_channel_whose_window_ends_near_a_zero():
    assert holds(Evolution("0.33", jobs=1).survival(0, channel=6), 1.127034e-6, 5e-13)


@pytest.mark.parametrize(
    ("initial", "F", "n", "breaks"),
    [
        pytest.param("1s", "0.33", 6, (-5, -1, 1, 2.5, 3.5, 4.5, 7), marks=pytest.mark.ci),
        pytest.param("1s", "0.27", 5, (-4, -1, 1, 2, 2.7, 3.5, 6), marks=pytest.mark.slow),
        pytest.param("2p0", "1/50", 5, (-0.4, -0.1, 0.1, 0.3, 0.45, 0.6, 1), marks=pytest.mark.slow),
        pytest.param(
            "slater:4,3,0,1", "1/20", 6, (-1.2, -0.4, 0, 0.4, 0.7, 1, 1.3, 2), marks=pytest.mark.slow
        ),
    ],
)
def test_a_channel_is_a_sum_of_proved_overlaps(initial, F, n, breaks):
    atom, true = Evolution(F, jobs=1, initial=initial), proved_share(F, n, breaks, initial)
    for tolerance in (1e-3, 1e-4, 1e-5, 1e-6, 1e-7):
        assert holds(atom.survival(0, n, tolerance), true, 1e-5 * true)


@pytest.mark.ci
@pytest.mark.parametrize(("F", "n", "tolerance"), [("0.0132", 1, 1e-3), ("0.0594", 0, 9e-3)])
def test_the_error_at_a_peak_is_seen_at_a_loose_tolerance(F, n, tolerance):
    pole = resonance(F, n, 0, digits=6)
    steps = float(pole.Gamma) * 3.0 ** np.arange(-1, 9)
    breaks = np.unique(np.clip(float(pole.S_R) + np.append(-steps, steps), -1.5, 3))
    true = proved_share(F, n, breaks)
    assert holds(Evolution(F, jobs=1).survival(0, n, tolerance), true, 1e-5 * true)


@pytest.mark.parametrize("zero", [0, -0.146, -0.5, -1, 1, 1.146, 1.5, 2])
def test_no_zero_hides_the_weight_past_an_end(zero):
    def A(W):
        return (W - zero) * np.exp(-2 * abs(W - 0.5))

    builder = ChannelBuilder(0, Demand(1, power=1), EnergyWindow(0, 1), lambda W: Node(0, 0, 0, A(W)), [])
    past = np.linspace(0, 20, 20001)
    true = (abs(A(-past)) + abs(A(1 + past))).sum() * past[1]
    assert true <= builder.follow([(0, 1, 4)]).left_out < 4 * true


@pytest.mark.parametrize(
    ("initial", "F"), [("2p+1", "1/200"), ("3s", "1/8100"), ("slater:1,0,0,1.2", "1/20"), ("3d-2", "1/250")]
)
def test_a_high_channel_tends_to_its_limit(initial, F):
    """At n = 32, ε is 0.003. So a wrong coefficient would show, up to that of ε⁴ at least."""
    start = Start(Fraction(F), orbital(initial))
    origin, width = moving_window(float(start.F), 32 + start.mu / 2)
    W = origin + width * 0.8
    true, limit = solve(start, 32, W), start.high_channel(32, W)
    assert limit[:3] == pytest.approx(true[:3], abs=1e-11)
    assert limit[3] == pytest.approx(true[3], rel=1e-6, abs=0)


def test_the_spacing_of_the_limit_is_its_slope_in_n():
    below, (_, spacing), above = (separation_constant(n, 1, 2.0, 0.04) for n in (19.999, 20, 20.001))
    assert spacing == pytest.approx((above[0] - below[0]) / 0.002, rel=1e-7)


@pytest.mark.parametrize(
    ("initial", "accuracy"),
    [
        pytest.param("1s", 1e-7, marks=pytest.mark.ci),
        pytest.param("slater:1,0,0,1.2", 1e-6, marks=pytest.mark.slow),
    ],
)
def test_channels_that_take_their_limit_say_what_that_costs(initial, accuracy):
    store, demand, band = (
        Evolution("1/20", jobs=1, initial=initial)._store,
        Demand(accuracy, 1),
        Band(0.05, 0, 16),
    )
    layout = store._built([store._band_plan(band, 16, demand)])[0].layout(band.window(16))
    anchor = store._anchor(band, 32, demand, layout, must=True)
    for n in anchor.n, anchor.n + 2:
        plan = store._band_plan(band, n, demand, layout)
        limit, (solved,) = store._limit(plan, 0), store._built([plan])
        W = np.linspace(*limit.breaks[[0, -1]], 2000)
        error = np.abs(limit.at(W).A - solved.at(W).A).sum() * (W[1] - W[0])
        assert error <= anchor.error(n) < 100 * error


def test_a_slater_orbital_has_waves_above_its_shell():
    """This one decays like 1s, but has l = 7. Its cusp is wrong, so its fast electrons have l = 7 too."""
    start, k = Start(Fraction(1, 20), orbital("slater:8,7,0,1")), np.array([30.0])
    *_, A = start.continuum(k * k / 2)
    mean_square = (A * A).sum() / (4 * math.pi * k)
    assert start.N == 1 and start.amplitude(k) ** 2 >= (2 * 7 + 1) * mean_square
