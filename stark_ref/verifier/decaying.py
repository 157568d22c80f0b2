"""The V side of a state: M at z_v, its norm and its tail (lemmas 2 and 4)."""

from functools import cached_property

from flint import arb, arb_poly, fmpq

from stark_ref.verifier.balls import Ball, require, within
from stark_ref.verifier.guesses import cutoff
from stark_ref.verifier.master import Equation, Solution, decay_rate
from stark_ref.verifier.tail import Tail, tail_start


class Decaying:
    """M(W, z_v, F | v), where the equation's z is a ball that holds an eigenvalue."""

    def __init__(self, equation: Equation, bits: int, reach: int) -> None:
        self.equation, self._bits, self._reach = equation, bits, reach
        self.solution = Solution(equation, bits + 2 * reach, reach)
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
        totals = [within(edge * arb(X) ** j / (2 * c - j)) for j in (1, 2)]
        for patch in self.solution.patches:
            x, M = arb_poly([patch.a, patch.h]), patch.polynomial()
            density = x**mu * (M * M)
            for j, integrand in enumerate((density, density * x)):
                totals[j] += patch.h * integrand.integral()(1)
        return totals

    @cached_property
    def amplitude(self) -> Ball:
        return self.moments[0].rsqrt()

    def at(self, v: fmpq) -> tuple[Ball, Ball]:
        """M and M'."""
        if not arb(v) > tail_start(self.equation, self._bits):
            return self._by_patches(v)
        tail, at_start = self._tail
        ratio, slope = tail.at(v)
        return at_start * ratio, at_start * slope

    @cached_property
    def _tail(self) -> tuple[Tail, Ball]:
        a = tail_start(self.equation, self._bits)
        at_start = self._by_patches(fmpq(*a.as_integer_ratio()))[0]
        return Tail(self.equation, a, self._bits + 16), at_start

    def _by_patches(self, v: fmpq) -> tuple[Ball, Ball]:
        """Past the last turning point, M and M' come from growing solutions, which lose no digits."""
        X = cutoff(self.equation, 8)
        if not arb(v) > X * 1.01:
            return self.solution.at(v)
        a = float(v) * (1 - 1e-15)
        end = cutoff(self.equation, self._bits + 16, start=a)
        decay_rate(self.equation, end)
        even, odd = self._from(a, (1, 0)), self._from(a, (0, 1))
        (A, dA), (B, dB) = even.log_at(end), odd.log_at(end)
        require(B * dB > 0, "that the solution grows")
        ratio = (-A / B).union(-dA / dB)
        g, dg = self._from(X, (0, 1)).at(a)
        value = (arb(X) / a) ** (self.equation.mu + 1) * self.solution.at(X)[0] / (dg - ratio * g)
        (A, dA), (B, dB) = even.at(v), odd.at(v)
        return value * (A + ratio * B), value * (dA + ratio * dB)

    def _from(self, start: float, initial: tuple[int, int]) -> Solution:
        return Solution(self.equation, self._bits + 64, self._reach, start, initial)
