"""z_v, v0 and ∂z_v/∂W on the fast path: a guess, then three sums of the series prove them all."""

import math
from typing import NamedTuple

from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import log2_size
from stark_ref.arithmetic.enclosure import Enclosure, amplified, combined, proved
from stark_ref.arithmetic.exact import Rational, dyadic
from stark_ref.errors import UndecidedError
from stark_ref.series.equation import Equation, Sample
from stark_ref.series.evaluate import evaluate
from stark_ref.series.growth import growth
from stark_ref.states.counting import count_zeros, isolate
from stark_ref.states.guess import sharpened
from stark_ref.states.planning import BracketPlan
from stark_ref.states.problem import Problem
from stark_ref.states.sturm import Integrals, decay_rate, escape_sign, normalise


class Separation(NamedTuple):
    z_v: Enclosure
    v0: Enclosure
    dz_v_dW: Enclosure
    sample: Sample


def separate(problem: Problem, plan: BracketPlan, is_counted: bool = True) -> Separation:
    """Unless the zeros are counted, z_v is some eigenvalue, and the caller must prove which (Lemma 7.4)."""
    radius = problem.well.spacing / 2**plan.z_bits
    try:
        return _prove(problem, sharpened(problem, problem.well.z, plan.z_bits + 3), radius, plan, is_counted)
    except UndecidedError:
        # The search went astray, which counting cannot, or stopped too soon.
        low, high = isolate(problem, halvings=8)
        guess = sharpened(problem, (low + high) / 2, plan.z_bits * 5 // 4 + 32)
        return _prove(problem, guess, radius, plan)


def _prove(
    problem: Problem, guess: Rational, radius: Rational, plan: BracketPlan, is_counted: bool = True
) -> Separation:
    """Prove a bracket by the signs and zeros of M at its two ends, and get the norm from the same sums."""
    centre = (guess / radius * 4 + mpq(1, 2)) // 1 * radius / 4  # no longer than it need be
    low, high, X = problem.v_equation(centre - radius), problem.v_equation(centre + radius), plan.X
    kappa = decay_rate(high, X)
    below, above = evaluate(low, X, plan.sum_bits), evaluate(high, X, plan.sum_bits)

    sign = (-1) ** (problem.n % 2)
    signs = [escape_sign(sample.value, sample.slope, problem.mu) for sample in (below, above)]
    if signs != [sign, -sign] or (is_counted and count_zeros(low, X, sign) != problem.n):  # Lemma 3.1
        raise UndecidedError("the bracket of z_v was not proved")

    z_v = Ball.of(centre, max(int(abs(centre) / radius).bit_length(), plan.z_bits) + 8, radius)
    integrals, end_square = _integrals(low, X, 2 * radius, below, above, plan.sum_bits, plan.z_bits + 32)
    v0, dz_v_dW = normalise(integrals, X, kappa, end_square)
    return Separation(proved(z_v, {"bracket": 0}), v0, dz_v_dW, below)


def _integrals(
    low: Equation, X: Rational, width: Rational, below: Sample, above: Sample, sum_bits: int, prec: int
) -> tuple[Integrals, Ball]:
    """The integrals as Wronskians of M with ∂M/∂z and ∂M/∂W, and a bound on X^μ M(X)² (Lemma 3.4)."""
    lift = dyadic(1, math.floor(log2_size(width / X)))
    raised = evaluate(low._replace(W=low.W + lift), X, sum_bits)
    dz, dW, x = Ball.of(width, prec), Ball.of(lift, prec), Ball.of(X, prec)
    bound = growth(low, X)
    value_bend, slope_bend = bound.bending(dz, dW)

    def derivative(moved: Sample, step: Ball, lever: Ball) -> tuple[Ball, Ball]:
        """Of M and x M′, by a parameter that moved by `step`. Its monomial is `lever` times it."""
        value, slope = (Ball.of(part, prec + part.prec) for part in (moved.value, moved.slope))
        return (
            ((value - below.value) / step).widened(value_bend * lever),
            ((slope - below.slope) / step).widened(slope_bend * lever),
        )

    by_z, by_W = derivative(above, dz, x), derivative(raised, dW, (x * x).scaled(-1))
    shift = dz.scaled(-1).widened(dz.scaled(-1))  # z_v - low.z

    def wronskian(other: tuple[Ball, Ball]) -> Ball:
        at_low: Ball = other[0] * below.slope - other[1] * below.value
        return at_low + shift * (other[0] * by_z[1] - other[1] * by_z[0])

    weight = x**low.mu
    norm = wronskian(by_z) * weight
    sources = combined(
        amplified(below.sources, (by_z[1] * weight).log2() + 2),
        {"bracket": (value_bend * x * dz * by_z[1] * weight).log2() + 1},
    )
    end = (below.value + shift * by_z[0]).magnitude()
    return Integrals(norm, (wronskian(by_W) * weight).scaled(1), sources), end * end * weight
