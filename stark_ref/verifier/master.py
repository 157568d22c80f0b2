"""Solutions of x M'' + (μ + 1) M' + (z + W x/2 - F x²/4) M = 0, as chains of Taylor polynomials.

The lemmas are those of section 14 of docs/proofs.md. Floats only choose step lengths and precisions.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, islice

from flint import acb, acb_poly, arb, arb_poly, ctx, fmpq

from stark_ref.verifier.balls import Ball, OutOfReachError, disc, rational, require, size, tiny, within

_LONGEST_STEP = 0.4  # as a share of the distance to the singular point, 0
_MOST_SECONDS = 200  # predicted for one solution; never read from a clock
_MOST_BYTES = 2.5e9


@dataclass(frozen=True)
class Equation:
    """The equation's parameters. z is a ball, and is an acb if W is; F is exact."""

    W: Ball
    z: Ball
    F: fmpq
    mu: int

    def sizes(self) -> tuple[float, float, float]:
        return float(abs(self.W)), float(abs(self.z)), float(abs(self.F))

    def spread(self, bound: Ball) -> Ball:
        """A ball that holds every error of size at most |bound|; it is real if the solutions are."""
        return disc(bound) if isinstance(self.z, acb) else within(bound)

    def cubic(self, x: Ball) -> list[Ball]:
        """The Taylor coefficients at x of r, where Y = x^(μ/2) M solves Y'' = r Y in τ = ln x."""
        g0, g1, g2 = self._factor(x)
        return [fmpq(self.mu**2, 4) - x * g0, -g0 - x * g1, -g1 - x * g2, -g2]

    def _factor(self, x: Ball) -> tuple[Ball, Ball, Ball]:
        """The Taylor coefficients at x of the factor of M."""
        return self.z + x * self.W / 2 - x * x * self.F / 4, -x * self.F / 2 + self.W / 2, arb(-self.F / 4)

    def multipliers(self, a: Ball, h: Ball) -> list[Ball]:
        scale = h if a == 0 else h * h / a
        return [g * scale * h**j for j, g in enumerate(self._factor(a))]

    def terms(self, a: Ball, h: Ball, first: Ball = 1, second: Ball = 0) -> Iterator[Ball]:
        """The terms m_k h^k at the centre a, given the first two; at a = 0, the terms c_k h^k of M."""
        g0, g1, g2 = self.multipliers(a, h)
        mu, zero = self.mu, arb(0)
        if a == 0:
            t1, t2, t3 = arb(1), zero, zero
            for k in count(1):
                yield t1
                t1, t2, t3 = (g0 * t1 + g1 * t2 + g2 * t3) / (-k * (k + mu)), t1, t2
        eta = h / a
        t1, t2, t3, t4 = zero + second, zero + first, zero, zero
        for k in count(2):
            yield t2
            new = (eta * ((k - 1) * (k - 1 + mu)) * t1 + g0 * t2 + g1 * t3 + g2 * t4) / (k * (1 - k))
            t1, t2, t3, t4 = new, t1, t2, t3


class Series:
    """One solution at x = a + h t for 0 ≤ t ≤ 1: a polynomial in t, and bounds on the rest (Lemma 14.1)."""

    def __init__(self, equation: Equation, a: Ball, h: Ball, bits: int, first: int, second: int) -> None:
        gamma = size(equation.multipliers(a, h))
        eta = 0 if a == 0 else h / a
        source, small = equation.terms(a, h, first, second), tiny(bits)
        terms: list[Ball] = []
        while True:
            terms += islice(source, 8 + len(terms) // 32)
            K, last = len(terms), size(terms[-4:])
            require(last.is_finite(), "that the series is finite")
            if last < small and 4 * (eta * fmpq(K + equation.mu, K) + gamma / (K * (K - 1))) < 3:
                break
        plain: Ball = acb_poly(terms) if isinstance(equation.z, acb) else arb_poly(terms)
        self._terms, self._rest = terms, equation.spread(12 * last)
        self.value = plain + self._rest
        self.slope = plain.derivative() + self._rest * (K + 16)

    def coefficient(self, k: int, t: Ball) -> Ball:
        """The k-th Taylor coefficient at t < 1."""
        shifted = (term * arb.bin_uiui(k + j, k) * t**j for j, term in enumerate(self._terms[k:]))
        return sum(shifted) + self._rest / (1 - t) ** k


@dataclass(frozen=True)
class Patch:
    """A solution on [a, a + h], as a weighted sum of series that start from exact values."""

    a: Ball
    h: Ball
    parts: list[tuple[Ball, Series]]
    precision: int

    def at(self, x: Ball) -> tuple[Ball, Ball]:
        with ctx.workprec(self.precision):
            t = (x - self.a) / self.h
            value = sum(weight * series.value(t) for weight, series in self.parts)
            return value, sum(weight * series.slope(t) for weight, series in self.parts) / self.h

    def polynomial(self) -> Ball:
        """For each t in [0, 1], the solution is the value of some polynomial within this one."""
        return sum(series.value * weight for weight, series in self.parts)


class Solution:
    """M, or the solution with the given value and slope at `start` > 0.

    Each series is summed to 2^-bits, and is short enough to magnify the parameters' radii by
    about 2^reach at most. These choices decide the width of a result, never its truth.
    """

    def __init__(
        self, equation: Equation, bits: int, reach: int, start: float = 0.0, initial: tuple[int, int] = (1, 0)
    ) -> None:
        self.equation, self.bits, self.reach = equation, bits + 4 * equation.mu, reach
        self.patches: list[Patch] = []
        self._ends = [start]
        self._initial: tuple[Ball, Ball] = (arb(initial[0]), arb(initial[1]))

    @property
    def end(self) -> float:
        return self._ends[-1]

    def at(self, x: float | fmpq) -> tuple[Ball, Ball]:
        """The value and the derivative at an exact x, at or beyond the start."""
        exact = x if isinstance(x, fmpq) else rational(x)
        self.extend(x if isinstance(x, float) and x > self._ends[0] else float(x) * (1 + 1e-9) + 1e-300)
        after = bisect_left(self._ends, exact, lo=1, key=rational)
        return self.patches[after - 1].at(exact)

    def log_at(self, x: float) -> tuple[Ball, Ball]:
        """Y and dY/dτ, both divided by x^(μ/2)."""
        value, slope = self.at(x)
        return value, slope * x + value * self.equation.mu / 2

    def extend(self, end: float) -> None:
        """Add patches until the last one ends at `end` or beyond."""
        if end > self.end:
            self.afford(end)
            for b, patch in self.onward(end):
                self.patches.append(patch)
                self._ends.append(b)

    def onward(self, end: float) -> Iterator[tuple[float, Patch]]:
        """The patches from the last one to `end`, each with its right end. They are not kept."""
        a, patch = self.end, self.patches[-1] if self.patches else None
        while a < end:
            value, slope = patch.at(arb(a)) if patch else self._initial
            b = min(end, a * (1 + _LONGEST_STEP)) if a else end
            while (loss := self.loss(a, b)) > self.reach:
                b = a + 0.85 * (b - a)
            with ctx.workprec(self.bits + int(loss) + 64):
                patch = self._patch(arb(a), arb(b) - a, value, slope)
            yield b, patch
            a = b

    def _patch(self, a: Ball, h: Ball, value: Ball, slope: Ball) -> Patch:
        starts = [(value, 1, 0)] if a == 0 else [(value, 1, 0), (slope * h, 0, 1)]
        parts = [(weight, Series(self.equation, a, h, self.bits, *first)) for weight, *first in starts]
        return Patch(a, h, parts, ctx.prec)

    def loss(self, a: float, b: float) -> float:
        """About how many bits the series from a to b can lose by cancellation."""
        if a:
            return 2 * math.sqrt(size(self.equation.multipliers(arb(a), arb(b - a))))
        W, z, F = self.equation.sizes()
        return 1.5 * (2 * math.sqrt(z * b) + b * math.sqrt(W / 2) + math.sqrt(F * b**3) / 3)

    def afford(self, end: float, *, kept: bool = True) -> None:
        """Refuse to go as far as `end` if that would take too long, or too much memory."""
        loss = max(0, self.loss(0, end) - self.loss(0, self.end))
        terms = 2 * loss + self.bits * (1 + loss / self.reach)
        microseconds = 5 + 1.5 * ((self.bits + min(loss, self.reach)) / 2000) ** 1.5
        if not terms * microseconds < _MOST_SECONDS * 1e6:
            raise OutOfReachError("the proof would take too long")
        if kept and terms * (self.bits + min(loss, self.reach) + 800) / 2 > _MOST_BYTES:
            raise OutOfReachError("the proof would take too much memory")


def sharp(equation: Equation, bits: int) -> Solution:
    """M where the parameters are all but exact, so that long series do no harm."""
    return Solution(equation, bits, reach=2 * bits + 1000)


def sharp_to(equation: Equation, X: float, bits: int, grown: int) -> Solution:
    """`sharp(equation, bits)` for use up to X, where any change in z has grown by about 2^grown.

    `grown` decides the width of the result, never its truth.
    """
    solution = sharp(equation, bits)
    # The error of a single series does not grow, but those of earlier patches do.
    if solution.loss(0, X) <= solution.reach:
        solution.bits -= grown
    return solution


def decay_rate(equation: Equation, X: float, direction: Ball = 1) -> Ball:
    """A lower bound on the c of Lemma 14.2 on [X, ∞), where ψ is the argument of `direction`."""
    turn = acb(direction).conjugate() / abs(direction)
    parts = [(turn * coefficient).real for coefficient in equation.cubic(arb(X))]
    require(turn.real > 0 and all(part > 0 for part in parts), "that a solution decays")
    return (parts[0] * turn.real).sqrt().lower().max(0)
