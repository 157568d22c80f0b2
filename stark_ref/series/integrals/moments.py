"""I_k = ∫ x^k e^(-x/2) M dx over [0, ∞), k = 0 and 1, for the two factors of a state with m = 0."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import BITS_PER_NAT
from stark_ref.arithmetic.enclosure import Sources
from stark_ref.arithmetic.exact import Rational, dyadic
from stark_ref.errors import UndecidedError
from stark_ref.series.equation import Equation
from stark_ref.series.integrals import damped, far_part

_NO_ERROR = Ball.of(0, 32)


class Moments(NamedTuple):
    first: Ball
    second: Ball
    sources: Sources


@dataclass(frozen=True)
class Plan:
    """Where to split the integral, and the absolute accuracy to aim at. Any X and bits give an enclosure.

    `sensitivity` is part of the proof, and holds for `equation` alone.
    """

    equation: Equation
    X: Rational
    bits: int
    sensitivity: damped.Sensitivity
    amplification: int

    @staticmethod
    def at(equation: Equation, X: Rational, bits: int) -> "Plan":
        return Plan(
            equation, X, bits, damped.sensitivity(equation, X), damped.amplification_bits(equation, X)
        )

    def head(self, equation: Equation, dz: Ball) -> damped.Head:
        """The part up to X, for every z within dz of the equation's."""
        bounds = self.sensitivity if equation == self.equation else damped.sensitivity(equation, self.X)
        return damped.widened(damped.head(equation, self.X, self.bits), self.X, bounds, dz)

    @property
    def z_bits(self) -> float:
        """The absolute accuracy that z needs."""
        return self.bits + self.sensitivity.anywhere + 2 * math.log2(1 + self.X)

    @property
    def seconds(self) -> float:
        width = (max(self.bits, 0) + 2 * self.amplification) / 64
        factor = max(self.z_bits / 64, 1)
        terms = 1.5 * self.amplification + max(self.bits, 0) / 3
        return terms * (1e-6 + width * (2e-8 + 1e-9 * min(factor, 4 * math.pow(factor, 0.55))))


def moments_of_V(equation: Equation, dz: Ball, v0: Ball, plan: Plan) -> Moments:
    """For the eigenvalue that lies within dz of the equation's z."""
    head = plan.head(equation, dz)
    rest = far_part.bound_for_V(equation, plan.X, dz, head.value, v0)
    first, second = (integral.widened(rest) for integral in head.integrals)
    return Moments(first, second, head.sources | {"far part": rest.log2()})


def moments_of_U(equation: Equation, dz: Ball, plan: Plan) -> Moments:
    """For every z within dz of the equation's."""
    X = plan.X
    growth = far_part.escape(equation, X, dz)
    if growth is None:
        raise UndecidedError("the overlap's integrand could not be shown to decay")
    head = plan.head(equation, dz)
    wanted = plan.bits + math.ceil(max(head.value.log2(), head.slope.log2())) + 8
    integrals = []
    for power, near in enumerate(head.integrals):
        p = far_part.adjoint(equation, X, power, wanted)
        boundary, rest = far_part.integral_for_U(X, dz, head, growth, p)
        integrals.append((near + boundary).widened(rest))
    return Moments(integrals[0], integrals[1], head.sources | {"far part": rest.log2()})


def plan_for_V(equation: Equation, v0: Ball, bits: int) -> Plan:
    """A plan that should give `bits` correct bits."""
    bits += _cancellation(equation)
    for X, size, peak in _profile(equation, decays=True):
        by_norm = -float(X) / 2 * BITS_PER_NAT - v0.log2()
        rest = min(size, by_norm) if size < peak - bits else by_norm
        if rest + math.log2(2 * X + 4) < peak - bits and (
            rest == by_norm or far_part.past_turning_point(equation, X, _NO_ERROR)
        ):
            break
    return Plan.at(equation, X, math.ceil(bits - peak))


def plan_for_U(equation: Equation, bits: int) -> Plan:
    bits += _cancellation(equation)
    rough = equation._replace(z=mpq(float(equation.z)))
    for X, size, peak in _profile(equation, decays=False):
        lacking = math.ceil(bits + size - peak)
        # The asymptotic series gains no more than the phase of U, or than F X²/8.
        best_gain = min(math.sqrt(-equation.F * X**3) / 3, float(-equation.F * X * X / 8)) * BITS_PER_NAT
        if lacking > 1.2 * best_gain or not (growth := far_part.escape(rough, X, _NO_ERROR)):
            continue
        lacking += math.ceil(-2 * growth.margin.log2())
        if growth.margin > 2**-10 and far_part.adjoint(rough, X, 1, lacking).residual.log2() < -lacking:
            break
    return Plan.at(equation, X, math.ceil(bits - peak))


def _cancellation(equation: Equation) -> int:
    """A guess at the bits lost where M oscillates, from the integral at F = 0."""
    k = math.sqrt(max(2 * float(equation.W), 1e-6))
    damping = min(math.atan(k) / k, 1 / math.sqrt(max(-2 * float(equation.W), 1)) ** 2)
    return int(2 * max(float(equation.z) - 1, 0) * damping * BITS_PER_NAT + 2 * math.log2(1 + k))


def _profile(equation: Equation, decays: bool) -> Iterator[tuple[Rational, float, float]]:
    """Ever larger short numbers X, with WKB guesses at log2 |g(X)| and at its largest value so far."""
    W, z, F = float(equation.W), float(equation.z), float(equation.F)
    x = size = peak = 0.0
    exponent = -2 - math.ceil(math.log2(1 + abs(z) + math.sqrt(abs(W)) + abs(F) ** (1 / 3)))
    while True:
        for mantissa in range(8, 16):
            end = math.ldexp(mantissa, exponent)
            middle = (x + end) / 2
            rate = math.sqrt(max(F * middle / 4 - W / 2 - z / middle, 0))
            size += (end - x) * ((-rate if decays and F * middle > W else rate) - 0.5) * BITS_PER_NAT
            x, peak = end, max(peak, size)
            if size < peak:
                yield dyadic(mantissa, exponent), size, peak
        exponent += 1
