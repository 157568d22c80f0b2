"""The one model of what a sum of M costs. It picks the route and serves the budget; no result rests on it."""

import math
from typing import NamedTuple

from stark_ref.arithmetic.exact import Exact, bit_length
from stark_ref.series.equation import Equation, Sizes

_STEP_SECONDS, _WORD_SECONDS, _WORD_PRODUCT_SECONDS = 4e-7, 1e-8, 1e-9
_LONG_PRODUCT_POWER = 0.55  # multiplying two numbers of n words takes about 4 n^(1 + this) word products
_WIDTH_PER_MAJORANT = 1.6  # a term holds the majorant's bits as a guard, and some more as its size
_PHASE_PER_MAJORANT = 0.55  # a little under ln 2, as the majorant overstates the phase


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def times(self, sums: float) -> "Cost":
        """Of so many sums, one after another."""
        return Cost(sums * self.seconds, self.megabytes)

    def then(self, other: "Cost") -> "Cost":
        return Cost(self.seconds + other.seconds, max(self.megabytes, other.megabytes))


def cost(equation: Equation, x: Exact, bits: float, known: float = 0) -> Cost:
    """Of one sum of M at x, to `bits` bits.

    A rough equation will do, if `known` tells how many bits its z, and a complex W, will have.
    """
    (W, z, F, mu), sizes = equation, equation.sizes(x)
    if not max(sizes.total, bits, known, mu) < 1e100:
        return Cost(math.inf, math.inf)
    bits = max(int(bits), 0) + sizes.smallness_bits(mu)
    is_real = equation.is_real and not x.imag
    if chain_pays(sizes, bits, is_real):
        phase = step_phase(bits)
        patches = 4 + sizes.majorant_bits * _PHASE_PER_MAJORANT / phase
        terms, width = patches * (3 * phase + 0.3 * bits + mu + 150), bits + 3 * phase + 150
        terms *= 1.5 if is_real else 6 + 10_000 / width  # a complex chain spends much on its objects
    else:
        terms = expected_terms(sizes, bits) * (1 if is_real else 3)
        width = bits + _WIDTH_PER_MAJORANT * sizes.majorant_bits

    words, x_bits, products = width / 64, bit_length(x), 0.0
    for length in max(bit_length(W), 0 if is_real else known), max(bit_length(z), known), bit_length(F):
        shorter, longer = sorted((words, (length + x_bits) / 64))
        products += longer * min(shorter, 4 * shorter**_LONG_PRODUCT_POWER)
    per_term = _STEP_SECONDS + _WORD_SECONDS * words + _WORD_PRODUCT_SECONDS * products
    return Cost(terms * per_term, 30 + 5e-6 * width)


def chain_pays(sizes: Sizes, bits: float, is_real: bool) -> bool:
    """Whether a chain of patches is faster than one series, which carries the majorant's bits as a guard."""
    return sizes.majorant_bits > (3000 if is_real else 15_000) + bits / 2


def expected_terms(sizes: Sizes, bits: int) -> int:
    """At the origin the terms peak near k = √total, are back to 1 near e times that, and fall ever faster."""
    peak, bits = math.sqrt(sizes.total), max(bits, 1)
    return int(2.8 * peak + bits / max(1, math.log(1 + bits / (peak + 1)))) + 4


def step_phase(bits: int) -> float:
    """The phase, or growth in nats, that one patch should span."""
    return 16 + bits / 6
