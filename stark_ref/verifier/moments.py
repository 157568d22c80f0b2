"""The moments ∫ x^(μ+k) e^(-βx) M dx of the two sides of a state (Lemmas 14.6 and 14.11)."""

from functools import cache
from itertools import chain, count
from operator import mul

from flint import acb, arb, arb_poly, fmpq

from stark_ref.verifier.balls import Ball, disc, require, tiny, within
from stark_ref.verifier.decaying import Decaying
from stark_ref.verifier.master import Equation, Patch, Solution
from stark_ref.verifier.sources import Piece
from stark_ref.verifier.states import State
from stark_ref.verifier.travelling import Travelling


def head_moments(solution: Solution, X: float, beta: Ball, length: int) -> tuple[list[Ball], float, Patch]:
    """The first moments over [0, X] or farther, that end point, and the last patch. β may be an acb."""
    X, mu = max(X, solution.end), solution.equation.mu
    require(beta.real > 0, "that the weight decays")
    solution.afford(X, kept=False)
    totals = [arb(0)] * length
    for patch in chain(solution.patches, (patch for _, patch in solution.onward(X))):
        M, decay = patch.polynomial(), beta * patch.h
        spread = disc if isinstance(decay * M[0], acb) else within
        x, factor = arb_poly([patch.a, patch.h]), patch.h * (-beta * patch.a).exp()
        sizes = [abs(factor) * x(1) ** (mu + k) for k in range(length)]
        ceiling = abs(M(within(arb(1))))
        if all(ceiling * size < total.rad() for size, total in zip(sizes, totals, strict=True)):
            totals = [total + spread(ceiling * size) for size, total in zip(sizes, totals, strict=True)]
            continue
        weights = _weights(decay, M.length() + mu + length)
        for k in range(length):
            coefficients = (M * x ** (mu + k)).coeffs()
            totals[k] += factor * sum(map(mul, coefficients, weights))
            if isinstance(decay, acb):  # M[0] holds the series' rest, which a complex weight need not shrink
                totals[k] += disc(2 * M[0].rad() * sizes[k])
    return totals, X, patch


def _weights(decay: Ball, last: int) -> list[Ball]:
    """The integrals of t^k e^(-decay t) over [0, 1] for k ≤ last, by parts.

    The recurrence is stable upwards as far as k = |decay|, and downwards as far as there.
    """
    edge, middle = (-decay).exp(), int(min(float(abs(decay)), last))
    rising, falling = [(1 - edge) / decay], [decay.gamma_lower(last + 1) / decay ** (last + 1)]
    for k in range(1, middle):
        rising.append((k * rising[-1] - edge) / decay)
    for k in range(last, middle, -1):
        falling.append((decay * falling[-1] + edge) / k)
    return rising[:middle] + falling[::-1]


def _beyond(X: float, beta: Ball, power: int) -> Ball:
    """∫ x^power e^(-βx) dx from X on."""
    return (beta * X).gamma_upper(power + 1) / beta ** (power + 1)


def decaying_moments(side: Decaying, beta: Ball, length: int) -> list[Ball]:
    heads, X, _ = head_moments(side.solution, 0, beta, length)
    rests = (side.ceiling * _beyond(X, beta.real, side.equation.mu + k) for k in range(length))
    return [head + side.equation.spread(rest) for head, rest in zip(heads, rests, strict=True)]


def moments_of_U(side: Travelling, beta: Ball, length: int, bits: int) -> list[Ball]:
    equation, X = side.equation, float(side.wave.u)
    adjoint = cache(lambda X, k: _adjoint(equation, beta, X, k, bits))
    for _ in range(200):
        if all(adjoint(X, k)[2] * (-beta * X).exp() < tiny(bits) for k in (0, length - 1)):
            break
        X *= 1.2
    heads, X, patch = head_moments(side.solution, X, beta, length)
    M, dM = patch.at(arb(X))
    ceiling, moments = side.ceiling(X, M, dM), []
    for k, head in enumerate(heads):
        p, dp, residual = adjoint(X, k)
        boundary = arb(X) ** (equation.mu + k + 1) * (-beta * X).exp() * (p * dM - (dp - beta * p) * M)
        moments.append(head + boundary + within(ceiling * residual * _beyond(X, beta, equation.mu + k)))
    return moments


def _adjoint(equation: Equation, beta: Ball, X: float, k: int, bits: int) -> tuple[Ball, Ball, Ball]:
    """p(X)/X^k, p'(X)/X^k and the residual ρ of Lemma 14.11, with as many terms as make ρ the least."""
    x, mu = arb(X), equation.mu
    top, middle = -x * x * equation.F / 4, x * (beta * beta + equation.W / 2)
    left = [arb(1), arb(0), arb(0)]  # what is still to be matched of (x/X)^k and of the next two powers down
    p = dp = arb(0)
    best = (p, dp, arb(1))
    for j in count(k - 2, -1):
        s = left[0] / top
        p, dp = p + s, dp + s * j / x
        left = [
            left[1] - s * middle,
            left[2] - s * (equation.z - beta * (2 * j + mu + 1)),
            -s * j * (j + mu) / x,
        ]
        residual = sum((abs(term) for term in left), arb(0)).upper()
        best = (p, dp, residual) if residual < best[2] else best
        if not (residual < 1024 * best[2] and best[2] > tiny(bits) and j > -8 * bits):
            break
    return best


class Moments:
    """The moments of a state made for the pieces' least β, kept by β. To be used at its precision."""

    def __init__(self, state: State, pieces: list[Piece]) -> None:
        self._state, self._pieces = state, pieces
        self._known: dict[fmpq, tuple[list[Ball], list[Ball]]] = {}

    def of(self, beta: fmpq) -> tuple[list[Ball], list[Ball]]:
        """Those of U and of V, each times its amplitude u0 or v0."""
        if beta not in self._known:
            state = self._state
            length = max(piece.moment_count for piece in self._pieces if piece.beta == beta)
            u0, v0 = state.u.amplitude, state.v.amplitude
            self._known[beta] = (
                [u0 * J for J in moments_of_U(state.u, arb(beta), length, state.bits + 8 * length)],
                [v0 * J for J in decaying_moments(state.v, arb(beta), length)],
            )
        return self._known[beta]

    def overlap(self, pieces: list[Piece]) -> Ball:
        return sum((piece.projection(*self.of(piece.beta)) for piece in pieces), arb(0))
