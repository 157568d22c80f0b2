"""M at a point by one series or by a chain of patches, whichever is predicted to be faster."""

import math

from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.enclosure import combined
from stark_ref.arithmetic.exact import ComplexRational, Exact, Rational
from stark_ref.series.cost import chain_pays, step_phase
from stark_ref.series.equation import Equation, Sample
from stark_ref.series.growth import growth
from stark_ref.series.origin import sum_series
from stark_ref.series.patches import Chain

_CHAIN_GUARD = 48
_GROWTH_WEIGHT = 2.8  # where M grows, a chain must keep those bits too, and a series has them anyway


def evaluate(equation: Equation, x: Exact, bits: int) -> Sample:
    """M and x M′ at an exact x, real or complex, to 2^-bits or better."""
    sizes, is_real = equation.sizes(x), equation.is_real and not x.imag
    if chain_pays(sizes, max(bits, 0), is_real):
        on_axis = _on_positive_axis(equation, x)
        grown = math.ceil(growth(*on_axis, radius=0).slope.log2())
        if chain_pays(sizes, bits + _GROWTH_WEIGHT * grown, is_real):
            return _chain(*on_axis, bits + grown)
    return sum_series(equation, x, bits, sizes)


def evaluate_near(equation: Equation, dz: Ball, x: Rational, bits: int, dW: Ball | None = None) -> Sample:
    """M and x M′ at x > 0 for every z and W within dz and dW (Lemma 2.9), to 2^-bits if those allow."""
    value_error, slope_error = growth(equation, x).variation(dz, dW)
    if value_error.man:
        bits = min(bits, 4 - math.floor(value_error.log2()))
    sample = evaluate(equation, x, bits)
    return sample._replace(
        value=sample.value.widened(value_error),
        slope=sample.slope.widened(slope_error),
        sources=combined(sample.sources, {"bracket": value_error.log2()}),
    )


def evaluate_relative(equation: Equation, x: Exact, bits: int) -> Sample:
    """M and x M′ to about `bits` bits of the size that they have unless they cancel."""
    sizes = equation.sizes(x)
    bits += sizes.smallness_bits(equation.mu)
    if chain_pays(sizes, bits, equation.is_real and not x.imag):
        return _chain(*_on_positive_axis(equation, x), bits)
    return sum_series(equation, x, bits, sizes)


def _chain(equation: Equation, x: Rational, bits: int) -> Sample:
    # The growth bound overshoots by about a patch's phase for each doubling of x.
    overshoot = step_phase(bits) * math.log2(2 + equation.sizes(x).total / step_phase(bits) ** 2) / 4
    return Chain(equation, x, max(bits, 0) + _CHAIN_GUARD + int(overshoot), x).sample(x)


def _on_positive_axis(equation: Equation, x: Exact) -> tuple[Equation, Rational]:
    return (equation.rescaled(x), mpq(1)) if isinstance(x, ComplexRational) or x < 0 else (equation, mpq(x))
