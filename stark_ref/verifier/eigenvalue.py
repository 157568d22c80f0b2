"""The separation constant z_v, with its label n (Lemma 14.3)."""

import math
from contextlib import suppress
from functools import lru_cache

from flint import arb, arb_poly, ctx, fmpq

from stark_ref.verifier.balls import Ball, TooWideError, require, tiny, within
from stark_ref.verifier.guesses import DOUBLE_BITS, cutoff, refined, semiclassical, small_x
from stark_ref.verifier.master import Equation, Solution, decay_rate, sharp_to

_LEAST_HINT_BITS = 24
_LONGEST_CELL = 8  # in ln x


def _final_sign(solution: Solution, X: float) -> int:
    """The sign that M keeps on all of [X, ∞)."""
    value, slope = solution.log_at(X)
    decay_rate(solution.equation, X)
    require(value * slope > 0, "that the solution grows")
    return 1 if value > 0 else -1


def _holds_one_zero_at_most(equation: Equation, a: Ball, b: Ball) -> bool:
    with ctx.workprec(64):
        r: Ball = arb_poly(equation.cubic((a + b) / 2))(within((b - a) / 2))
        return bool(-r * (b / a).log() ** 2 < 9)


def eigenvalues_below(solution: Solution, X: float) -> int:
    """The number of eigenvalues below the solution's z: that of the zeros of M."""
    _final_sign(solution, X)
    equation, first = solution.equation, solution.patches[0]
    # The cells end at a + h t, where t is a double: a long polynomial is cheap to sum there.
    t = small_x(equation) / float(first.h)
    require(t < 1 and first.polynomial()(arb(0).union(t)) > 0, "that M starts positive")
    zeros, step = 0, 1.0
    for patch in solution.patches:
        with ctx.workprec(patch.precision):
            M = patch.polynomial()
            while t < 1:
                x = patch.a + patch.h * t
                further = min(1, t + float(x / patch.h) * math.expm1(step))
                if not _holds_one_zero_at_most(equation, x, patch.a + patch.h * further):
                    step /= 2
                    continue
                value = M(arb(further)) * (-1) ** zeros
                require(further > t and (value > 0 or value < 0), "the sign of M")
                zeros += value < 0
                t, step = further, min(step * 1.3, _LONGEST_CELL)
        t = 0
    return zeros


class Separation:
    """z_v of one state, of which `rough` is a guess."""

    def __init__(self, F: fmpq, W: fmpq, n: int, mu: int) -> None:
        self.F, self.W, self.n, self.mu = F, W, n, mu
        guess, self._spacing = semiclassical(float(F), float(W), n, mu)
        self.rough = arb(guess)
        self._bits, self._found = 0, arb(0)

    def at(self, bits: int, hint: Ball | None = None) -> Ball:
        """A ball for z_v, about 2^-bits of the distance to the next eigenvalue wide, or narrower.

        `hint` is a claim of z_v, and only starts the search.
        """
        if bits > self._bits:
            self._found, self._bits = self._search(bits, hint), bits
        return self._found

    def _search(self, bits: int, hint: Ball | None) -> Ball:
        if self._bits:
            return self._bracket(self._found.mid(), self._bits, bits)
        if hint is not None and abs(hint - self.rough) < self._spacing / 2 and hint.rad() > 0:
            known = int(float((self._spacing / hint.rad()).log()) / math.log(2))
            with suppress(TooWideError):
                require(known > _LEAST_HINT_BITS, "that the hint is of use")
                return self._bracket(hint.mid(), known, bits)
        z = refined(self.F, self.W, self.mu, self.rough, self._spacing, 3, DOUBLE_BITS)
        return self._bracket(z, DOUBLE_BITS, bits)

    def _bracket(self, z: Ball, known: int, bits: int) -> Ball:
        """The proof, from a guess z that should have `known` bits."""
        z = refined(self.F, self.W, self.mu, z, self._spacing, known, bits + 8)
        with ctx.workprec(bits + 128):
            half = self._spacing * tiny(bits)
            low, high = (Equation(self.W, end.mid(), self.F, self.mu) for end in (z - half, z + half))
            X = cutoff(high, bits + 16)
            below, above = (sharp_to(end, X, bits + 32, bits // 2) for end in (low, high))
            require(eigenvalues_below(below, X) == self.n, "the label n")
            require(low.z < high.z and _final_sign(above, X) != (-1) ** self.n, "a bracket on z_v")
            return low.z.union(high.z)


# The values of a record share their z_v, and so do neighbouring rows.
separation = lru_cache(maxsize=8)(Separation)


def eigenvalue(F: fmpq, W: fmpq, n: int, mu: int, bits: int) -> Ball:
    return separation(F, W, n, mu).at(bits)
