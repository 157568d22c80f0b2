"""Lemmas 7.1 to 7.3: each bound against the truth, and its size against its formula."""

import math
from dataclasses import replace

import mpmath
import pytest
from gmpy2 import mpq

from stark_ref import Ball, UndecidedError, eigenstate, orbital, overlap, resonance, spectrum
from stark_ref.arithmetic.refinement import bits_for
from stark_ref.running.budget import DEFAULT_BUDGET
from stark_ref.series.equation import Equation
from stark_ref.spectra import channels
from stark_ref.spectra.left_out import Barrier, Remainders
from stark_ref.spectra.overlap import projector
from stark_ref.states.problem import Problem
from tests.spectra.test_lemma_sizes import near

FLUX = math.sqrt(3) / (2 * math.pi**2)
# F, W, n and m of states with z_u < 0.
STATES = [("1/40", "-1/2", 1, 0), ("1/40", "1/5", 4, 0), ("1", "0", 3, 2), ("1/1000", "-1/50", 6, 1)]


def barrier_of(state):
    return Barrier(Equation(mpq(state.W), state.z_u.upper().rational(), -mpq(state.F), abs(state.m)))


@pytest.mark.parametrize("inputs", STATES)
def test_U_stays_under_the_flux_bound(inputs):
    state = eigenstate(*inputs, digits=5)
    F, W, z = map(float, (state.F, state.W, state.z_u))
    turning, width = (math.sqrt(W * W - 4 * z * F) - W) / F, F ** (-1 / 3)
    points = [f"{turning + width * k / 2:.3f}" for k in range(-2, 10)]
    largest = max(float(u) * float(state.U(u) * state.dU(u)) for u in points)
    assert FLUX / 3 < largest <= FLUX


@pytest.mark.parametrize("inputs", STATES)
@pytest.mark.parametrize("beta", [mpq(1, 2), mpq(1, 8)])
def test_the_moments_of_U_stay_under_their_bounds(inputs, beta):
    source = orbital(f"slater:4,2,{inputs[3]},{2 * beta}").source(inputs[3])
    found = projector(Problem.parse(*inputs, DEFAULT_BUDGET), [source], 30, alone=True)
    true = [abs(float(found.state.u0 * J)) for J in found.factors[beta].U.values]
    bounds = barrier_of(found.state).moment_bounds(beta, len(true))
    ratios = [float(bound) / moment for moment, bound in zip(true, bounds, strict=True)]
    assert 1 < min(ratios) < 1000


@pytest.mark.parametrize(("W", "zeta", "F"), [("-1/2", 1, "1/40"), (3, 20, 1), (0, "1/10", "1e-6")])
@pytest.mark.parametrize("gamma", [0.01, 0.4])
def test_the_barrier_s_integral_is_a_close_lower_bound(W, zeta, F, gamma):
    equation = Equation(mpq(W), -mpq(zeta), -mpq(F), 0)
    W, zeta, F = (float(mpq(x)) for x in (W, zeta, F))

    def where_kappa_is(kappa):
        return (math.sqrt((W + 2 * kappa**2) ** 2 + 4 * zeta * F) - W - 2 * kappa**2) / F

    start = where_kappa_is(gamma)
    rest = mpmath.quad(lambda u: abs(zeta / u - W / 2 - F * u / 4) ** 0.5, [start, where_kappa_is(0)])
    assert 0.95 < Barrier(equation).nats(mpq(gamma)) / (gamma * start + rest) < 1


def test_the_size_of_the_moment_bounds():
    barrier, beta, eta = Barrier(Equation(mpq(0), mpq(-9), mpq(-1, 4), 1)), mpq(1, 2), 0.25
    b, height = 4, 9 / 4 - 1 / 4
    gamma = [math.factorial(p) / eta ** (p + 1) for p in range(5)]
    weight = FLUX * math.exp(-2 * barrier.nats(mpq(1, 4)))
    for k, bound in enumerate(barrier._moment_bounds(beta, mpq(eta), 3)):
        square = weight * gamma[k] * (20 * gamma[k + 1] / (b * b * height) + 2 * gamma[k + 2] / b)
        assert near(bound, math.sqrt(square))


def test_the_size_of_a_piece_s_bound():
    class Flat:
        def moment_bounds(self, beta, count):
            return [Ball.of(3, 64), Ball.of(5, 64)]

    # For 1s, h_0 = v e^(-v/2) and h_1 = e^(-v/2), of squared norms 2 and 1.
    remainders = Remainders(orbital("1s").source(0)[0], 64)
    remainders.remove(Ball.of("1/2", 64), [Ball.of(1, 64), Ball.of(2, 64)])
    assert near(
        remainders.bound(Flat()), math.sqrt(math.pi) / 2 * (3 * math.sqrt(2 - 1) + 5 * math.sqrt(3 / 4))
    )


@pytest.mark.parametrize(
    ("F", "W", "initial", "polarisation"),
    [("1/100", "1/50", "1s", "z"), ("1/200", "-1/30", "3s + 3d0", "z"), ("1/2", "1", "1s", "x")],
)
def test_what_is_left_out_is_enclosed(F, W, initial, polarisation):
    state = orbital(initial)
    sources = [source for m in (-1, 0, 1) if (source := state.source(m, polarisation))]
    found = channels.channel_sum(Problem.parse(F, W, 0, 0, DEFAULT_BUDGET), sources, 6)
    last = max(n for _, n in found.squares)
    m = int(polarisation == "x")
    dipoles = [overlap(F, W, last + k, 4, m=m, initial=state, operator=polarisation) for k in range(1, 9)]
    rest = len(sources) * sum(float(A) ** 2 for A in dipoles)
    assert rest < found.left_out < 1e7 * rest


def test_the_sum_takes_on_the_bound_of_each_source_and_piece(monkeypatch):
    met = []

    def bound(self, barrier):
        met.append(barrier._equation.z)
        return Ball.of(2.0**-30, 64)

    monkeypatch.setattr(Remainders, "bound", bound)
    point = spectrum("1/100", "1/50", "3s + 3d0", "x", digits=3)
    # The norm is 2, and each of m = ±1 has two pieces.
    assert near(point.left_out, 2 * (1 / 50 + 1 / 18) / 2 * 2 * (2 * 2.0**-30) ** 2)
    last = eigenstate("1/100", "1/50", point.channels[-1].n, 1, digits=60)
    assert last.z_u < met[-1] < 0


def test_the_radius_holds_what_is_left_out():
    point = spectrum("1/100", "1/50", digits=3)
    assert point.df_dW.shares["channels left out"] > 0.9
    assert 0.999 < float(point.df_dW.radius() / point.left_out) < 1.1


@pytest.mark.parametrize(
    "solved", [lambda n: n + 2 * (n > 1), lambda n: n - 2 * (n == 3)], ids=["skips", "repeats"]
)
def test_a_search_that_strays_to_another_channel_gives_no_sum(monkeypatch, solved):
    def astray(problem, *arguments, **options):
        return projector(replace(problem, n=solved(problem.n)), *arguments, **options)

    monkeypatch.setattr(channels, "projector", astray)
    with pytest.raises(UndecidedError, match="was missed"):
        channels.channel_sum(
            Problem.parse("1/100", "1/50", 0, 0, DEFAULT_BUDGET), [orbital("1s").source(0)], 6
        )


def test_a_channel_that_resonates_after_small_ones_gets_its_bits_at_once():
    pole = resonance("808V/cm", 8, 17, digits=60)
    point = spectrum("808V/cm", f"{pole.S_R:.60g}", "2s", digits=8)
    assert point.channels[8].df_dW > point.channels[0].df_dW > 1e12 * point.channels[7].df_dW
    assert point.details["precision"] == bits_for(8)
