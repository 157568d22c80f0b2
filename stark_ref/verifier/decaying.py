"""A solution that decays: V's, or either of a pole's along its ray (Lemmas 14.4 and 14.14)."""

from functools import cached_property

from flint import arb, arb_poly, ctx, fmpq

from stark_ref.verifier.balls import Ball, rational, require
from stark_ref.verifier.guesses import cutoff
from stark_ref.verifier.master import Equation, Solution, decay_rate
from stark_ref.verifier.tail import Tail, tail_start


class Decaying:
    """M, where the equation's balls hold parameters for which it decays.

    It is followed until its square has fallen by 2^-bits and more. From there on, |M| ≤ `ceiling`.
    """

    def __init__(self, equation: Equation, bits: int, reach: int) -> None:
        self.equation, self._bits = equation, bits
        self.solution = Solution(equation, bits + reach - 16, reach)
        self._end = cutoff(equation, bits + 16)
        Y, dY = self.solution.log_at(self._end)
        self._rate = decay_rate(equation, self._end, equation.cubic(arb(self._end))[0].sqrt().mid())
        self.ceiling = (Y.abs_upper() * dY.abs_upper() / self._rate).sqrt()

    @cached_property
    def squares(self) -> list[Ball]:
        """The integrals of x^μ M² and of x^(μ+1) M² over x > 0."""
        mu, c = self.equation.mu, self._rate
        require(c > 1, "that the state falls steeply")
        with ctx.workprec(self._bits + self.solution.reach + 48):
            rests = (self.ceiling**2 * arb(self._end) ** (mu + j) / (2 * c - j) for j in (1, 2))
            totals = [self.equation.spread(rest) for rest in rests]
            for patch in self.solution.patches:
                x, M = arb_poly([patch.a, patch.h]), patch.polynomial()
                density = x**mu * (M * M)
                for j, integrand in enumerate((density, density * x)):
                    totals[j] += patch.h * integrand.integral()(arb(1))
        return totals

    @cached_property
    def amplitude(self) -> Ball:
        return self.squares[0].rsqrt()

    def at(self, v: fmpq) -> tuple[Ball, Ball]:
        """M and M', for real parameters."""
        if not arb(v) > tail_start(self.equation, self._bits):
            return past_the_well(self.solution, self._bits, v)
        tail, at_start = self._tail
        ratio, slope = tail.at(v)
        return at_start * ratio, at_start * slope

    @cached_property
    def _tail(self) -> tuple[Tail, Ball]:
        a = tail_start(self.equation, self._bits)
        at_start = past_the_well(self.solution, self._bits, rational(a))[0]
        return Tail(self.equation, a, self._bits + 16), at_start


def past_the_well(solution: Solution, bits: int, v: fmpq) -> tuple[Ball, Ball]:
    """M and M', where the equation's balls, real or complex, hold parameters for which M decays.

    Past the last turning point they come from growing solutions, which lose no digits.
    """
    equation = solution.equation

    def starting(start: float, value: int, slope: int) -> Solution:
        return Solution(equation, bits + 64, solution.reach, start, (value, slope))

    X = cutoff(equation, 8)
    if not arb(v) > X * 1.01:
        return solution.at(v)
    a = float(v) * (1 - 1e-15)
    end = cutoff(equation, bits + 16, start=a)
    even, odd = starting(a, 1, 0), starting(a, 0, 1)
    (A, dA), (B, dB) = even.log_at(end), odd.log_at(end)
    kappa = (dB / B).mid()
    inverse = equation.spread(1 / decay_rate(equation, end, kappa))
    ratio = -(A + (dA - kappa * A) * inverse) / (B + (dB - kappa * B) * inverse)
    g, dg = starting(X, 0, 1).at(a)
    value = (arb(X) / a) ** (equation.mu + 1) * solution.at(X)[0] / (dg - ratio * g)
    (A, dA), (B, dB) = even.at(v), odd.at(v)
    return value * (A + ratio * B), value * (dA + ratio * dB)
