"""The separation constant z_v, with its label n (Lemma 14.3)."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, lru_cache

from flint import arb, arb_poly, ctx, fmpq

from stark_ref.verifier.balls import Ball, TooWideError, require, tiny, within
from stark_ref.verifier.guesses import DOUBLE_BITS, cutoff, refined, semiclassical, small_x
from stark_ref.verifier.master import Equation, decay_rate, sharp, sharp_at

_WIDE_BITS = 12


def _final_sign(equation: Equation, X: float, value: Ball, slope: Ball) -> int:
    """The sign that M keeps on all of [X, ∞), from its `log_at(X)`."""
    decay_rate(equation, X)
    require(value * slope > 0, "that the solution grows")
    return 1 if value > 0 else -1


def _holds_one_zero_at_most(equation: Equation, a: float, b: float) -> bool:
    centre, half = (arb(a) + b) / 2, (arb(b) - a) / 2
    r: Ball = arb_poly(equation.cubic(centre))(within(half))
    return bool(-r * (arb(b) / a).log() ** 2 < 9)


def eigenvalues_below(equation: Equation, X: float) -> int:
    """The number of eigenvalues below z: that of the zeros of M."""
    solution = sharp(equation, 64)
    _final_sign(equation, X, *solution.log_at(X))
    a, first = small_x(equation), solution.patches[0]
    near_origin = arb(0).union(a / first.h)
    require(a < first.h and first.polynomial()(near_origin) > 0, "that M starts positive")
    zeros, step = 0, 1.0
    while a < X:
        while not _holds_one_zero_at_most(equation, a, b := min(X, a * math.exp(step))):
            step /= 2
        value = solution.at(b)[0] * (-1) ** zeros
        require(b > a and (value > 0 or value < 0), "the sign of M")
        zeros += value < 0
        a, step = b, step * 1.3
    return zeros


class Separation:
    """z_v of one state. `hint` is a ball that is claimed to hold it, and only starts the search."""

    def __init__(self, F: fmpq, W: fmpq, n: int, mu: int) -> None:
        self.F, self.W, self.n, self.mu = F, W, n, mu
        self.hint: Ball | None = None
        self._bits, self._found = 0, arb(0)
        self._guess, self._known = arb(0), 0  # the best start that rests on no hint, and its bits

    @cached_property
    def _rough(self) -> tuple[float, float]:
        return semiclassical(float(self.F), float(self.W), self.n, self.mu)

    def _search(self, prove: Callable[[Ball, int], Ball]) -> Ball:
        """`prove` is given a guess and its bits: the hint if that is plausible, and failing that ours."""
        guess, spacing = self._rough
        if self.hint is not None and abs(self.hint - guess) < spacing / 2 and self.hint.rad() > 0:
            known = int(float((spacing / self.hint.rad()).log()) / math.log(2))
            with suppress(TooWideError):
                require(known > max(self._known, 2 * _WIDE_BITS), "that the hint is of use")
                return prove(self.hint.mid(), known)
        self.hint = None
        if not self._known:
            self._guess, self._known = self._refined(arb(guess), 3, DOUBLE_BITS), DOUBLE_BITS
        return prove(self._guess, self._known)

    @cached_property
    def wide(self) -> Ball:
        """A ball that holds eigenvalue n and no other."""

        def counted(z: Ball, _: int) -> Ball:
            with ctx.workprec(128):
                bracket = z + within(self._rough[1] * tiny(_WIDE_BITS))
                low, high = self._ends(bracket)
                X = cutoff(high, 2 * _WIDE_BITS)
                counts = eigenvalues_below(low, X), eigenvalues_below(high, X)
            require(counts == (self.n, self.n + 1), "the label n")
            return bracket

        return self._search(counted)

    def at(self, bits: int) -> Ball:
        """A ball for z_v, about 2^-bits of the distance to the next eigenvalue wide, or narrower."""
        wide = self.wide

        def bracketed(z: Ball, known: int) -> Ball:
            z = self._refined(z, known, bits + 8)
            with ctx.workprec(bits + 128):
                low, high = self._ends(z + within(self._rough[1] * tiny(bits)))
                X = cutoff(high, bits + 16)
                signs = {_final_sign(end, X, *sharp_at(end, X, bits + 32, bits // 2)) for end in (low, high)}
                require(
                    wide.contains(low.z) and wide.contains(high.z) and len(signs) == 2, "a bracket on z_v"
                )
                return low.z.union(high.z)

        if bits > self._bits:
            self._found, self._bits = self._search(bracketed), bits
            self._guess, self._known = self._found.mid(), bits
        return self._found

    def _refined(self, z: Ball, known: int, bits: int) -> Ball:
        return refined(self.F, self.W, self.mu, z, self._rough[1], known, bits)

    def _ends(self, bracket: Ball) -> list[Equation]:
        return [Equation(self.W, end, self.F, self.mu) for end in (bracket.lower(), bracket.upper())]


# The values of a record share their z_v, and so do neighbouring rows.
separation = lru_cache(maxsize=8)(Separation)


def eigenvalue(F: fmpq, W: fmpq, n: int, mu: int, bits: int) -> Ball:
    return separation(F, W, n, mu).at(bits)
