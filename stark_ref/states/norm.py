"""v0 and ∂z_v/∂W, from the integrals of V up to a far point and a bound on the rest (Lemma 3.3)."""

from typing import NamedTuple

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.enclosure import Enclosure, Sources, amplified, combined
from stark_ref.arithmetic.exact import Rational
from stark_ref.arithmetic.functions import sqrt
from stark_ref.errors import UndecidedError


class Integrals(NamedTuple):
    """∫ x^μ M² and ∫ x^(μ+1) M² over (0, X) at the true z_v, with the sources of the first radius."""

    norm: Ball
    moment: Ball
    sources: Sources


def normalise(integrals: Integrals, X: Rational, kappa: int, end_square: Ball) -> tuple[Enclosure, Enclosure]:
    """v0 and ∂z_v/∂W. `end_square` bounds X^μ M(X)², and V decays at least as x^-κ beyond X."""
    tail = end_square * X / (2 * kappa - 1)
    norm = integrals.norm.widened(tail)
    moment = integrals.moment.widened(end_square * X * X / (2 * kappa - 2))
    if norm.sign() <= 0:
        raise UndecidedError("the norm of V is not told from zero")
    sources = amplified(combined(integrals.sources, {"tail of V": tail.log2()}), -norm.log2())
    return Enclosure(1 / sqrt(norm), sources), Enclosure(-(moment / norm).scaled(-1), sources)
