"""The radii of step 4: the same join again, with every error in its balls (Lemmas 4.2, 4.4 and 8.4)."""

import math
from itertools import islice

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import amplified, combined
from stark_ref.arithmetic.exact import Rational
from stark_ref.arithmetic.functions import pi, sqrt
from stark_ref.errors import UndecidedError
from stark_ref.paper.algorithm.outer import POWERS_OF_I, eta_k, two_point_join
from stark_ref.paper.algorithm.series import horner
from stark_ref.paper.proof.balls import reaching
from stark_ref.paper.proof.cells import Cell
from stark_ref.series.envelope import wave_at
from stark_ref.series.equation import Equation
from stark_ref.series.far_field import Amplitude, delta_of, half_power
from stark_ref.series.growth import growth

SINGULAR = "the join is singular: the phases at u_1 and u_2 are not told from a multiple of π apart"


def true_h(equation: Equation, terms: int, prec: int) -> list[ComplexBall]:
    """The h_k of U's equation, by the algorithm's own recurrence, in balls."""
    prec += 2 * terms  # balls lose about a bit in each step
    W, z_u, F = (Ball.of(number, prec) for number in (equation.W, equation.z, -equation.F))
    eta = islice(eta_k(W, z_u, sqrt(F), equation.mu), terms)
    return [ComplexBall.of(POWERS_OF_I[k % 4], prec) * coefficient for k, coefficient in enumerate(eta)]


def true_envelope(h: list[ComplexBall], u: Rational, prec: int) -> ComplexBall:
    """The series of H as it is cut, without its remainder."""
    small = 1 / half_power(u, 1, prec)
    total: ComplexBall = horner(h, small) * small
    return total


def true_amplitude(
    equation: Equation, dz: Ball, inner: list[Cell], outer: list[ComplexBall], prec: int
) -> Amplitude:
    """B = e^(iδ) / (u0 N_U), for a z_u within dz of the equation's. Its sources are relative errors.

    The cells end at the join points. `outer` holds Ci⁺ H there, and serves only to name the sources.
    """
    values, waves, inner_sources, outer_sources = [], [], [], []
    for cell, cut_wave in zip(inner, outer, strict=True):
        u = cell.end
        moved, _ = growth(equation, u, fineness=0.1).variation(dz)
        weight, wave = half_power(u, equation.mu + 1, prec), wave_at(equation, dz, u, prec)
        values.append(cell.value().widened(moved) * weight)
        waves.append(wave.value)

        cut_wave *= half_power(u, 1, prec)
        used = {"envelope": (wave.value - cut_wave).centre().log2(), "rounding": cut_wave.log2_radius()}
        outer_sources.append(amplified(combined(wave.sources, used), -wave.value.log2()))
        carried = combined(cell.sources, {"bracket": moved.log2()})
        inner_sources.append(amplified(carried, weight.log2() - wave.value.log2()))
    try:
        B = ComplexBall(*two_point_join(values, waves))
    except UndecidedError:
        raise UndecidedError(SINGULAR) from None
    return Amplitude(B, combined(amplified(combined(*inner_sources), -B.log2()), *outer_sources))


def enclosed_delta(computed: Ball, B: ComplexBall) -> Ball:
    """A ball that holds the true δ, around the computed one or its twin across ±π."""
    try:
        true = delta_of(B)
    except UndecidedError:  # it may lie on either side of ±π
        true = Ball.of(0, B.prec).widened(pi(B.prec))
    turns = round(float(true - computed) / math.tau)
    return reaching((computed + 2 * turns * pi(B.prec)).centre() if turns else computed, true)
