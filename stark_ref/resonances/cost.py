"""Predicted seconds and megabytes of a pole, for the budget."""

import math

from stark_ref.resonances.labels import Labels
from stark_ref.resonances.linear import plan

_MOST_BITS = 10**12


def pole_cost(S: complex, z_v: complex, F: float, mu: int, bits: float) -> tuple[float, float]:
    """Of refining a located pole to `bits` bits, and proving it."""
    if not bits < _MOST_BITS:
        return math.inf, math.inf
    seconds = megabytes = 0.0
    for end in plan(S, z_v, F, mu, int(bits)).reaches:
        length = bits + 2 * end.majorant - end.size
        terms = 1.2 * end.majorant + 0.6 * bits
        seconds += 3 * terms * _term_seconds(length, bits / 2 + end.rise)
        megabytes = max(megabytes, 40 * length / 8e6)
    return seconds, megabytes


def following_cost(F_N4: float, labels: Labels) -> float:
    """Seconds to follow a state from zero field, up to this value of F N⁴."""
    N = labels.N
    steps = 3 + math.log(max(F_N4 * N ** (1 / 3) / 0.03, 1)) * (3 + N / 17)
    return float(12 * steps * (60 + 25 * N) * _term_seconds(100 + 50 * N, 60))


def _term_seconds(length: float, factor: float) -> float:
    """One term of a complex series whose terms have `length` bits, and its parameters `factor` bits."""
    words, factor_words = length / 64, factor / 64 + 1
    return float(2.5e-6 + 8e-9 * words * (1 + factor_words * min(1, (30 / factor_words) ** 0.5)))
