"""A solution that decays along a ray, at a complex energy: its integrals (Lemma 14.14)."""

from flint import arb

from stark_ref.verifier.balls import Ball, disc, require
from stark_ref.verifier.guesses import cutoff
from stark_ref.verifier.master import Equation, Solution, decay_rate
from stark_ref.verifier.moments import head_moments


class Ray:
    """M until its square has fallen by 2^-fall. The equation's balls hold parameters for which M decays."""

    def __init__(self, equation: Equation, bits: int, fall: int, reach: int) -> None:
        self._mu, self._end = equation.mu, cutoff(equation, fall)
        self.solution = Solution(equation, bits, reach)
        self.solution.extend(self._end)
        Y, dY = self.solution.log_at(self._end)
        self._rate = decay_rate(equation, self._end, equation.cubic(arb(self._end))[0].sqrt().mid())
        self._ceiling = (Y.abs_upper() * dY.abs_upper() / self._rate).sqrt()

    def rest(self, power: int, factors: int) -> Ball:
        """A disc that holds the integral of x^power |M|^factors, from the end on."""
        steepness = factors * (self._rate + arb(self._mu) / 2) - power - 1
        require(steepness > 0, "that the state falls steeply")
        return disc(self._ceiling**factors * arb(self._end) ** (power + 1) / steepness)

    def damped(self, beta: Ball, count: int) -> list[Ball]:
        """The first integrals of x^(μ+k) e^(-βx) M over x > 0, for Re β > 0."""
        heads, _, _ = head_moments(self.solution, 0, beta, count)
        return [head + self.rest(self._mu + k, 1) for k, head in enumerate(heads)]

    def squares(self) -> list[Ball]:
        """The integrals of x^μ M² and of x^(μ+1) M² over x > 0."""
        return [head + self.rest(self._mu + j, 2) for j, head in enumerate(self.solution.squares())]
