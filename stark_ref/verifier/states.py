"""A state: z_v, and the solutions on its two sides."""

from functools import cached_property
from itertools import islice

from flint import arb, ctx, fmpq

from stark_ref.verifier.balls import Ball, Ends, RecordError, hull
from stark_ref.verifier.decaying import Decaying
from stark_ref.verifier.eigenvalue import separation
from stark_ref.verifier.guesses import cutoff, peak_of_term
from stark_ref.verifier.master import Equation, Series
from stark_ref.verifier.travelling import Travelling, cancellation


class State:
    """The state (F, W, n, μ). Most values come out good to about 2^-bits; all come out true.

    The sides `v` and `u` are to be used at the working precision `precision`. A state that is made for
    overlaps is given the least β of their weights e^(-βv). `hint` is a claim of z_v.
    """

    def __init__(
        self, F: fmpq, W: fmpq, n: int, mu: int, bits: int, beta: fmpq | None = None, hint: Ends | None = None
    ) -> None:
        self.F, self.W, self.mu, self.bits = F, W, mu, bits
        self.reach, self.fall = 64 + bits // 4, bits
        search = separation(F, W, n, mu)
        if beta is not None:
            # An overlap does not square V, so V must fall twice as far, unless the weight does the rest.
            X = cutoff(Equation(W, search.rough, F, mu), bits)
            self.fall += max(0, bits - int(2 * float(beta) * X))
        rough = Equation(W, 1 - search.rough, -F, mu)
        # A series magnifies the radius of z_v by 2^reach; the tail of V and the wave lose more.
        accuracy = self.reach + max(self.fall + min(8 + n, 24) + bits // 4, bits + cancellation(rough, bits))
        self.precision = accuracy + self.reach + 128
        self.z_v = search.at(accuracy, hull(hint) if hint else None)
        self._points: dict[tuple[str, fmpq], tuple[Ball, Ball]] = {}

    @cached_property
    def v(self) -> Decaying:
        return Decaying(Equation(self.W, self.z_v, self.F, self.mu), self.fall, self.reach)

    @cached_property
    def u(self) -> Travelling:
        # The radius of z_v is small enough for V's tail, so U can afford longer series.
        return Travelling(Equation(self.W, 1 - self.z_v, -self.F, self.mu), self.bits, 7 * self.reach // 4)

    def _master(self, axis: str, x: fmpq) -> tuple[Ball, Ball]:
        if (axis, x) not in self._points:
            self._points = {(axis, x): (self.v if axis == "v" else self.u).at(x)}
        return self._points[axis, x]

    def coefficient(self, axis: str, x: fmpq, k: int) -> Ball:
        """The k-th Taylor coefficient of M at x, on the axis "v" or "u"."""
        with ctx.workprec(self.precision):
            side = self.v if axis == "v" else self.u
            h = peak_of_term(side.equation, k)
            if k > 1 and 0 < arb(x) < h / 3:  # so near 0, the recurrence at x would lose (h/x)^k
                series = Series(side.equation, arb(0), arb(h), self.bits + k, 1, 0)
                return series.coefficient(k, arb(x) / h) / arb(h) ** k
            first = self._master(axis, x) if x else ()
            return next(islice(side.equation.terms(arb(x), arb(1), *first), k, None))

    def wave(self, axis: str, x: fmpq, order: int) -> Ball:
        """V or U at x, or its first derivative."""
        with ctx.workprec(self.precision):
            side, half = self.v if axis == "v" else self.u, fmpq(self.mu, 2)
            if x:
                M, dM = self._master(axis, x)
                return side.amplitude * arb(x) ** half * (dM + M * half / x if order else M)
            if order and self.mu == 1:
                raise RecordError("the derivative at 0 is infinite where |m| = 1")
            if self.mu in (0, 2 * order):
                return side.amplitude * self.coefficient(axis, x, order - self.mu // 2)
            return arb(0)
