"""The master function, for any arguments: exact numbers, or balls over which its results hold."""

import math
from typing import Any

from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import log2_size, size
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import combined, enclose, proved, status_of
from stark_ref.arithmetic.exact import (
    ComplexRational,
    Exact,
    Number,
    Rational,
    bit_length,
    exact_complex,
    integer,
)
from stark_ref.arithmetic.refinement import parse_digits, refine
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.series.cost import cost
from stark_ref.series.envelope import nearest_point, nearest_wave
from stark_ref.series.equation import Equation, Sample, value_and_derivative
from stark_ref.series.evaluate import evaluate_relative
from stark_ref.series.far_field import far_sample, wronskian_amplitude
from stark_ref.series.growth import growth
from stark_ref.series.taylor import at_origin, on_patch
from stark_ref.units import ENERGY, FIELD

_EXACT = Ball.of(0, 32)
_WIDE_WORK = "the master function on so wide a ball"
_QUICK_SECONDS = 0.02  # a sum that takes less is not worth replacing by the envelope


def master(
    W: Number,
    z: Number,
    F: Number,
    x: Number,
    m: Number = 0,
    digits: Number = 30,
    budget: Budget = DEFAULT_BUDGET,
) -> tuple[Any, Any]:
    """M(W, z, F | x) and dM/dx, where x M″ + (|m| + 1) M′ + (z + W x/2 - F x²/4) M = 0 and M(0) = 1.

    The arguments may be complex. They may also be balls: the results then hold for all their points,
    and are as wide as that makes them. If one of them is `estimated`, so are the results.

    >>> value, slope = master(W="-1/2", z="1/2", F=0, x=2)
    >>> f"{value:.25f}"  # e^(-x/2)
    '0.3678794411714423215955238'
    """
    W, F, status = ENERGY.converted(W, "W"), FIELD.converted(F, "F"), status_of(W, z, F, x)
    centres, (dW, dz, dF, dx) = zip(*map(_centre_and_radius, (W, z, F, x), "WzFx"), strict=True)
    is_complex = any(isinstance(number, ComplexBall | ComplexRational) for number in (*centres, W, z, F, x))
    W, z, F, x = centres
    equation, digits = Equation(W, z, F, abs(integer(m, "m"))), parse_digits(digits)
    lost = 4 * equation.sizes(x).majorant_bits + 4 * sum(map(bit_length, centres))
    results = refine(
        lambda bits: _at_point(equation, x, bits, budget), lambda pair: pair, digits, min(lost, 1e9)
    )
    if is_complex:
        value, slope = (proved(ComplexBall.of(result, result.prec), result.sources) for result in results)
        results = value, slope
    # So far the results are those at the centres of the arguments. Now their radii are added.
    if dW or dz or dF:
        results = _widened(results, _over_parameters(equation, Equation(dW, dz, dF, equation.mu), x, budget))
    if dx:
        kind = ComplexBall if is_complex else Ball
        W, z, F = (kind.of(centre, 64).widened(rad) for centre, rad in ((W, dW), (z, dz), (F, dF)))
        results = _widened(results, _over_x(Equation(W, z, F, equation.mu), x, dx, *results, budget))
    value, slope = (enclose(result, result.sources, status) for result in results)
    return value, slope


def _widened(results: tuple[Any, Any], errors: tuple[Ball, Ball]) -> tuple[Any, Any]:
    value, slope = (
        proved(result.widened(error), combined(result.sources, {"input": error.log2()}))
        for result, error in zip(results, errors, strict=True)
    )
    return value, slope


def _centre_and_radius(number: Number, name: str) -> tuple[Exact, Ball]:
    if isinstance(number, Ball | ComplexBall):
        return exact_complex(number.mid, name), number.radius()
    return exact_complex(number, name), _EXACT


def _at_point(equation: Equation, x: Exact, bits: int, budget: Budget) -> tuple[Any, Any]:
    if not x:
        budget.allow("the master function", *cost(equation, x, bits))
        kind = Ball if equation.is_real else ComplexBall
        return proved(kind.of(1, bits)), proved(kind.of(-equation.z / (equation.mu + 1), bits))
    bits += 8
    direct = cost(equation, x, bits)
    if direct.seconds > _QUICK_SECONDS and equation.is_real and isinstance(x, mpq) and equation.F * x < 0:
        outward = equation if x > 0 else equation.rescaled(mpq(-1))
        if (sample := _by_envelope(outward, abs(x), bits + 24, budget)) is not None:
            return value_and_derivative(sample, x)
    budget.allow("the master function", *direct)
    return value_and_derivative(evaluate_relative(equation, x, bits), x)


def _by_envelope(equation: Equation, x: Rational, bits: int, budget: Budget) -> Sample | None:
    """M from the travelling wave, if x is well past a join point."""
    field = log2_size(equation.F)
    # The join point is guessed in doubles, which must hold W and z in the units where F is 1.
    if max(log2_size(equation.W) - 2 * field / 3, log2_size(equation.z) - field / 3) > 100 or bits > 1e9:
        return None
    join = nearest_point(equation, bits)
    if x < 2 * join:
        return None
    budget.allow("the master function", *cost(equation, join, bits + max(int(1.5 * log2_size(x / join)), 0)))
    wave = nearest_wave(equation, _EXACT, bits)
    sample = evaluate_relative(equation, wave.x, bits)
    amplitude = wronskian_amplitude(equation, sample, wave, bits + 16)
    return far_sample(equation, _EXACT, amplitude, x, bits) if x > wave.x else None


def _over_parameters(equation: Equation, radii: Equation, x: Exact, budget: Budget) -> tuple[Ball, Ball]:
    """How far M and M′ move at an exact x, as W, z and F move by their `radii` (Lemma 2.9)."""
    if not x:
        return Ball.of(0, 32), radii.z / (equation.mu + 1)
    modulus = abs(ComplexBall.of(x, 64))
    change = sum(radii.monomials(modulus), Ball.of(0, 32)).magnitude()
    radius = max(4 * size(change), 1)
    budget.allow(
        _WIDE_WORK,
        3e-5 * (equation.sizes(x).total + radius + size(equation.mu**2)) ** 0.375 + 1e-5 * math.sqrt(radius),
    )
    # At x = 1 the bound takes a change of any of the three monomials as it takes one of z.
    value, slope = growth(equation.rescaled(x), mpq(1), radius, fineness=0.25).variation(change)
    return value, slope / modulus


def _over_x(balls: Equation, x: Exact, dx: Ball, value: Any, slope: Any, budget: Budget) -> tuple[Ball, Ball]:
    """How far M and M′ move within dx of x, where they lie in `value` and `slope` (Lemma 2.10)."""
    modulus = abs(ComplexBall.of(x, 64))
    if 4 * dx.rational() ** 2 <= x.real**2 + x.imag**2:  # the ball keeps away from the origin
        step = (dx / modulus).magnitude()
        balls = balls.rescaled(x)
        _allow(budget, (math.sqrt(balls.sizes(1 + step).total) + 3 * size(balls.mu)) * float(step))
        terms, tail = on_patch(balls, mpq(1), value, slope * x, step.rational())
        factor, distance = 1, step * modulus
    else:
        distance = (modulus + dx).magnitude()
        _allow(budget, math.sqrt(balls.sizes(distance).total))
        terms, tail = at_origin(balls, distance.rational(), 64)
        factor = 2
    sizes = [term.magnitude() for term in terms]
    weighted = sum((k * sizes[k] for k in range(2, len(sizes))), tail[1])
    return factor * sum(sizes[1:], tail[0]), factor * weighted / distance


def _allow(budget: Budget, phase: float) -> None:
    budget.allow(_WIDE_WORK, 3e-4 * phase, 2e-3 * phase)
