"""The moments J_k = ∫ x^(μ+k) e^(-βx) M dx over [0, ∞) of the two factors of a state (proofs, section 6)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import log2_size
from stark_ref.arithmetic.enclosure import Sources, amplified
from stark_ref.arithmetic.exact import Rational
from stark_ref.errors import UndecidedError
from stark_ref.series.cost import cost
from stark_ref.series.integrals import damped, far_part
from stark_ref.series.integrals.damped import Head, Integrand


class Moments(NamedTuple):
    """J_0, J_1, ..., and the sources of the radius of the last."""

    values: list[Ball]
    sources: Sources


@dataclass(frozen=True)
class Split:
    """Where to split the integrals, and the absolute accuracy of the head. Any X and bits give an enclosure.

    `bounds` is part of the proof, and holds for `integrand` alone.
    """

    integrand: Integrand
    X: Rational
    bits: int
    bounds: damped.DiscBounds

    @staticmethod
    def at(integrand: Integrand, X: Rational, bits: int) -> "Split":
        return Split(integrand, X, bits, damped.disc_bounds(integrand, X))

    def head(self, integrand: Integrand, dz: Ball) -> Head:
        """The part up to X, for every z within dz of the equation's."""
        bounds = self.bounds if integrand == self.integrand else damped.disc_bounds(integrand, self.X)
        return damped.widened(damped.head(integrand, self.X, self.bits), integrand, self.X, bounds, dz)

    @property
    def z_bits(self) -> float:
        """The absolute accuracy that z needs."""
        return max(self.bits + self.bounds.anywhere, 0) + log2_size(self.X) + 4

    @property
    def seconds(self) -> float:
        """The predicted time of the head. The damping lengthens its series as a larger |W| would."""
        equation, beta, moments = self.integrand
        alike = equation._replace(W=abs(equation.W) + 18 * beta * beta)
        return cost(alike, self.X, self.bits, self.z_bits).seconds * (1 + moments / 4)


def moments_of_V(integrand: Integrand, dz: Ball, v0: Ball, split: Split) -> Moments:
    """For the eigenvalue that lies within dz of the equation's z."""
    head = split.head(integrand, dz)
    bounds = (
        far_part.bound_for_V(integrand, split.X, k, dz, head.value, v0) for k in range(integrand.moments)
    )
    return _joined(integrand, split.X, head, [(Ball.of(0, 32), bound) for bound in bounds])


def moments_of_U(integrand: Integrand, dz: Ball, split: Split) -> Moments:
    """For every z within dz of the equation's."""
    X = split.X
    growth = far_part.escape(integrand, X, dz)
    if growth is None:
        raise UndecidedError("the overlap's integrand could not be shown to decay")
    head = split.head(integrand, dz)
    reach = far_part.decay_length(integrand.powers[-1], growth.margin, X) / X
    wanted = split.bits + math.ceil(max(head.value.log2(), head.slope.log2()) + reach.log2()) + 8
    far_parts = [
        far_part.integral_for_U(integrand, X, k, dz, head, growth, far_part.adjoint(integrand, X, k, wanted))
        for k in range(integrand.moments)
    ]
    return _joined(integrand, X, head, far_parts)


def _joined(integrand: Integrand, X: Rational, head: Head, far_parts: list[tuple[Ball, Ball]]) -> Moments:
    """The moments, from the head and from each far part with the bound on its error."""
    values = [
        (mean * X + far).widened(error) * X**power
        for power, mean, (far, error) in zip(integrand.powers, head.means, far_parts, strict=True)
    ]
    sources = amplified(head.sources, log2_size(X)) | {"far part": far_parts[-1][1].log2()}
    return Moments(values, amplified(sources, integrand.powers[-1] * log2_size(X)))
