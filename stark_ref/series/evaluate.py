"""M at a point by one series or by a chain of patches, whichever is predicted to be faster."""

import math
from typing import NamedTuple

from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.enclosure import combined
from stark_ref.arithmetic.exact import ComplexRational, Exact, Rational, bit_length
from stark_ref.series.equation import Equation, Sample, Sizes
from stark_ref.series.growth import growth
from stark_ref.series.origin import expected_terms, sum_series
from stark_ref.series.patches import Chain, step_phase

_NEVER_CHAINED = 1e5  # |a| + |b| + |c| below which one series is always the cheaper
_CHAIN_GUARD = 48

# The model of the cost. It chooses between the two, and serves the budget; no result rests on it.
_STEP_SECONDS, _WORD_SECONDS, _WORD_PRODUCT_SECONDS = 4e-7, 1e-8, 1e-9
_PATCH_SECONDS, _COMPLEX_OBJECT_SECONDS = 1e-4, 12e-6
_LONG_PRODUCT_POWER = 0.55  # multiplying two numbers of n words takes about 4 n^(1 + this) word products
_WIDTH_PER_MAJORANT = 1.6  # a term holds the majorant's bits as a guard, and some more as its size
_PHASE_PER_MAJORANT = 0.55  # a little under ln 2, as the majorant overstates the phase


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def evaluate(equation: Equation, x: Exact, bits: int) -> Sample:
    """M and x M′ at an exact x, real or complex, to 2^-bits or better."""
    sizes = equation.sizes(x)
    if sizes.total < _NEVER_CHAINED or not _chain_pays(equation, x, sizes, bits):
        return sum_series(equation, x, bits, sizes)
    equation, x = _on_positive_axis(equation, x)
    return _chain(equation, x, bits + _growth_bits(equation, x))


def evaluate_near(equation: Equation, dz: Ball, x: Rational, bits: int) -> Sample:
    """M and x M′ at x > 0 for every z within dz of the equation's (Lemma 2.9), to 2^-bits if dz allows."""
    value_error, slope_error = growth(equation, x).variation(dz)
    if dz.man:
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
    is_near = sizes.total < _NEVER_CHAINED
    if is_near or _series_seconds(equation, x, sizes, bits) < _chain_seconds(equation, sizes, bits):
        return sum_series(equation, x, bits, sizes)
    return _chain(*_on_positive_axis(equation, x), bits)


def cost(equation: Equation, x: Exact, bits: int) -> Cost:
    """The predicted cost of `evaluate_relative`; and of `evaluate`, where M does not grow far past 2^bits."""
    sizes = equation.sizes(x)
    if not max(sizes.total, bits, equation.mu) < 1e100:
        return Cost(math.inf, math.inf)
    bits += sizes.smallness_bits(equation.mu)
    series, chain = _series_seconds(equation, x, sizes, bits), _chain_seconds(equation, sizes, bits)
    width = bits + (2 * sizes.majorant_bits if series < chain else 0)
    return Cost(min(series, chain), 30 + 40 * width / 8e6)


def _chain(equation: Equation, x: Rational, bits: int) -> Sample:
    # The growth bound overshoots by about a patch's phase for each doubling of x.
    overshoot = step_phase(bits) * math.log2(2 + equation.sizes(x).total / step_phase(bits) ** 2) / 4
    return Chain(equation, x, max(bits, 0) + _CHAIN_GUARD + int(overshoot), x).sample(x)


def _on_positive_axis(equation: Equation, x: Exact) -> tuple[Equation, Rational]:
    return (equation.rescaled(x), mpq(1)) if isinstance(x, ComplexRational) or x < 0 else (equation, mpq(x))


def _growth_bits(equation: Equation, x: Rational) -> int:
    return math.ceil(growth(equation, x, radius=0).slope.log2())


def _chain_pays(equation: Equation, x: Exact, sizes: Sizes, bits: int) -> bool:
    series = _series_seconds(equation, x, sizes, bits)
    if series < 1.5 * _chain_seconds(equation, sizes, bits):
        return False
    return series > _chain_seconds(equation, sizes, bits + _growth_bits(*_on_positive_axis(equation, x)))


def _series_seconds(equation: Equation, x: Exact, sizes: Sizes, bits: int) -> float:
    per_term = _term_seconds(
        equation, max(bits, 0) + _WIDTH_PER_MAJORANT * sizes.majorant_bits, bit_length(x)
    )
    return expected_terms(sizes, bits) * per_term * (1 if equation.is_real and not x.imag else 3)


def _chain_seconds(equation: Equation, sizes: Sizes, bits: int) -> float:
    bits = max(bits, 0) + 2 * _CHAIN_GUARD
    phase = step_phase(bits)
    patches = 4 + sizes.majorant_bits * _PHASE_PER_MAJORANT / phase
    per_term = 1.5 * _term_seconds(equation, bits + 3 * phase, 0)
    if not equation.is_real:
        per_term = 4 * per_term + _COMPLEX_OBJECT_SECONDS
    terms = 3 * phase + 0.3 * bits + equation.mu
    return patches * (_PATCH_SECONDS + terms * per_term)


def _term_seconds(equation: Equation, width: float, x_bits: int) -> float:
    """One step of a recurrence on integers of `width` bits."""
    words = width / 64
    products = 0.0
    for parameter in equation.W, equation.z, equation.F:
        shorter, longer = sorted((words, (bit_length(parameter) + x_bits) / 64))
        products += longer * min(shorter, 4 * shorter**_LONG_PRODUCT_POWER)
    return _STEP_SECONDS + _WORD_SECONDS * words + _WORD_PRODUCT_SECONDS * products
