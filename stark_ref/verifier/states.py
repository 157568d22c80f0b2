"""Balls for every value of a state."""

from collections.abc import Callable
from functools import cached_property, lru_cache
from itertools import chain, islice

from flint import arb, arb_poly, ctx, fmpq

from stark_ref.verifier.balls import Ball, RecordError, within
from stark_ref.verifier.decaying import Decaying
from stark_ref.verifier.eigenvalue import eigenvalue, wide_bracket
from stark_ref.verifier.guesses import peak_of_term
from stark_ref.verifier.master import Equation, Series, Solution
from stark_ref.verifier.travelling import Travelling, cancellation


def _damped_moments(solution: Solution, X: float, ceiling: Callable[[float, Ball, Ball], Ball]) -> list[Ball]:
    """The integrals of e^(-x/2) M and x e^(-x/2) M: by patches to X at least, and by `ceiling` beyond."""
    X, totals = max(X, solution.end), [arb(0), arb(0)]
    solution.afford(X, kept=False)
    for patch in chain(solution.patches, (patch for _, patch in solution.onward(X))):
        M, beta = patch.polynomial(), patch.h / 2
        K, edge = M.length(), (-beta).exp()
        # The integrals of t^k e^(-βt) over [0, 1], by parts from k = K down to 0.
        weights = [beta.gamma_lower(K + 1) / beta ** (K + 1)]
        for k in range(K, 0, -1):
            weights.append((beta * weights[-1] + edge) / k)
        for j, integrand in enumerate((M, M * arb_poly([patch.a, patch.h]))):
            integral = sum(c * weight for c, weight in zip(integrand.coeffs(), weights[::-1], strict=False))
            totals[j] += patch.h * (-patch.a / 2).exp() * integral
    tail = 2 * ceiling(X, *patch.at(arb(X))) * (-arb(X) / 2).exp()
    return [totals[0] + within(tail), totals[1] + within(tail * (arb(X) + 2))]


class State:
    """The state (F, W, n, μ). Most values come out good to about 2^-bits; all come out true."""

    def __init__(self, F: fmpq, W: fmpq, n: int, mu: int, bits: int) -> None:
        self._F, self._W, self._n, self._mu, self._bits = F, W, n, mu, bits
        self._reach = 96 + bits // 4
        rough = Equation(W, 1 - wide_bracket(F, W, n, mu)[0], -F, mu)
        accuracy = bits + self._reach + max(self._reach, cancellation(rough, bits))
        self._precision = accuracy + self._reach + 128
        self._z_v = eigenvalue(F, W, n, mu, accuracy)
        self._points: dict[tuple[str, fmpq], tuple[Ball, Ball]] = {}

    @cached_property
    def _v(self) -> Decaying:
        return Decaying(Equation(self._W, self._z_v, self._F, self._mu), self._bits, self._reach)

    @cached_property
    def _u(self) -> Travelling:
        return Travelling(Equation(self._W, 1 - self._z_v, -self._F, self._mu), self._bits, self._reach)

    def constant(self, name: str) -> Ball:
        """A value that belongs to the whole state."""
        formulas = {
            "z_v": lambda: self._z_v,
            "z_u": lambda: 1 - self._z_v,
            "v0": lambda: self._v.amplitude,
            "dz_v_dW": lambda: -self._v.moments[1] / (2 * self._v.moments[0]),
            "u0": lambda: self._u.amplitude,
            "delta": lambda: self._u.phase,
            "A": self._overlap,
        }
        with ctx.workprec(self._precision):
            return formulas[name]()

    def _overlap(self) -> Ball:
        """Lemma 6. V is not squared here, so it has to fall twice as far as for its norm."""
        with ctx.workprec(self._precision + self._bits):
            z_v = eigenvalue(self._F, self._W, self._n, 0, 2 * (self._bits + self._reach))
            longer = Decaying(Equation(self._W, z_v, self._F, 0), 2 * self._bits, self._reach)
        v = _damped_moments(longer.solution, 0, longer.ceiling)
        factor = arb.pi().sqrt() / 2 * self._v.amplitude * self._u.amplitude  # takes U as far as its join
        u = _damped_moments(self._u.solution, 1.4 * self._bits + 20, self._u.ceiling)
        return factor * (v[0] * u[1] + v[1] * u[0])

    def _master(self, axis: str, x: fmpq) -> tuple[Ball, Ball]:
        if (axis, x) not in self._points:
            self._points = {(axis, x): (self._v if axis == "v" else self._u).at(x)}
        return self._points[axis, x]

    def coefficient(self, axis: str, x: fmpq, k: int) -> Ball:
        """The k-th Taylor coefficient of M at x, on the axis "v" or "u"."""
        with ctx.workprec(self._precision):
            side = self._v if axis == "v" else self._u
            h = peak_of_term(side.equation, k)
            if k > 1 and 0 < arb(x) < h / 3:  # so near 0, the recurrence at x would lose (h/x)^k
                series = Series(side.equation, arb(0), arb(h), self._bits + k, 1, 0)
                return series.coefficient(k, arb(x) / h) / arb(h) ** k
            first = self._master(axis, x) if x else ()
            return next(islice(side.equation.terms(arb(x), arb(1), *first), k, None))

    def wave(self, axis: str, x: fmpq, order: int) -> Ball:
        """V or U at x, or its first derivative."""
        with ctx.workprec(self._precision):
            side, half = self._v if axis == "v" else self._u, fmpq(self._mu, 2)
            if x:
                M, dM = self._master(axis, x)
                return side.amplitude * arb(x) ** half * (dM + M * half / x if order else M)
            if order and self._mu == 1:
                raise RecordError("the derivative at 0 is infinite where |m| = 1")
            if self._mu in (0, 2 * order):
                return side.amplitude * self.coefficient(axis, x, order - self._mu // 2)
            return arb(0)


# Neighbouring rows of a table often share their state.
state = lru_cache(maxsize=2)(State)
