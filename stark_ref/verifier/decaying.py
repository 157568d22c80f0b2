"""The V side of a state: M at z_v, its norm and its tail (Lemmas 14.2 and 14.4)."""

from functools import cached_property

from flint import acb, arb, ctx, fmpq

from stark_ref.verifier.balls import Ball, disc, require, within
from stark_ref.verifier.guesses import cutoff
from stark_ref.verifier.master import Equation, Solution, decay_rate
from stark_ref.verifier.tail import Tail, tail_start


class Decaying:
    """M(W, z_v, F | v), where the equation's z is a ball that holds an eigenvalue."""

    def __init__(self, equation: Equation, bits: int, reach: int) -> None:
        self.equation, self._bits = equation, bits
        self.solution = Solution(equation, bits + reach - 16, reach)
        self._far = cutoff(equation, bits + 16)
        self.solution.extend(self._far)

    def ceiling(self, X: float, M: Ball, dM: Ball) -> Ball:
        """A ball whose size bounds |M| from X on, given M and M' there."""
        decay_rate(self.equation, X)
        return M

    @cached_property
    def moments(self) -> list[Ball]:
        """The integrals of v^μ M² and of v^(μ+1) M² over v > 0."""
        mu, X = self.equation.mu, self._far
        c = decay_rate(self.equation, X)
        require(c > 1, "that the tail of V is small")
        edge = abs(self.solution.at(X)[0]).upper() ** 2 * arb(X) ** mu
        with ctx.workprec(self._bits + self.solution.reach + 48):
            heads = enumerate(self.solution.squares(), 1)
            return [head + within(edge * arb(X) ** j / (2 * c - j)) for j, head in heads]

    @cached_property
    def amplitude(self) -> Ball:
        return self.moments[0].rsqrt()

    def at(self, v: fmpq) -> tuple[Ball, Ball]:
        """M and M'."""
        if not arb(v) > tail_start(self.equation, self._bits):
            return past_the_well(self.solution, self._bits, v)
        tail, at_start = self._tail
        ratio, slope = tail.at(v)
        return at_start * ratio, at_start * slope

    @cached_property
    def _tail(self) -> tuple[Tail, Ball]:
        a = tail_start(self.equation, self._bits)
        at_start = past_the_well(self.solution, self._bits, fmpq(*a.as_integer_ratio()))[0]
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
    kappa, spread = (dB / B).mid(), disc if isinstance(B, acb) else within
    inverse = spread(1 / decay_rate(equation, end, kappa))
    ratio = -(A + (dA - kappa * A) * inverse) / (B + (dB - kappa * B) * inverse)
    g, dg = starting(X, 0, 1).at(a)
    value = (arb(X) / a) ** (equation.mu + 1) * solution.at(X)[0] / (dg - ratio * g)
    (A, dA), (B, dB) = even.at(v), odd.at(v)
    return value * (A + ratio * B), value * (dA + ratio * dB)
