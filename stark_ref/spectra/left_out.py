"""A bound on Σ A_n² over all the channels that a spectrum leaves out (Lemmas 7.2 and 7.3)."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import UP
from stark_ref.arithmetic.exact import Rational, shortened
from stark_ref.arithmetic.functions import exp, pi, sqrt
from stark_ref.errors import UndecidedError
from stark_ref.series.equation import Equation
from stark_ref.spectra.sources import Piece, gamma_integral

_BOUND_BITS = 64
_CELLS = 128  # the sum over them falls short of Θ by about 1 part in this many
_SPARED_SHARES = (mpq(1, 2), mpq(1, 5), mpq(1, 16), mpq(1, 64))  # choices of 1 - γ/β


class Barrier:
    """What keeps U away from the nucleus. It holds for the equation's z < 0, and for every smaller z."""

    def __init__(self, equation: Equation) -> None:
        assert equation.z < 0 and equation.F < 0
        self._equation = equation
        W, zeta, F = float(equation.W), -float(equation.z), -float(equation.F)
        root = math.sqrt(W * W + 4 * zeta * F)
        self._end = shortened(mpq(4 * zeta / (root + W) if W > 0 else (root - W) / F), 16)  # where κ = 0
        points = [self._end * mpq(j, _CELLS) ** 2 for j in range(_CELLS + 1)]
        # κ falls, so its value at the right end of a cell holds for the whole cell.
        self._cells = [
            (float(right - left), math.sqrt(max(self._kappa_squared(right), mpq(0))))
            for left, right in pairwise(points)
        ]

    def nats(self, gamma: Rational) -> float:
        """A lower bound on Θ = ∫ min(κ, γ) du."""
        cap = float(gamma)
        return sum(width * min(kappa, cap) for width, kappa in self._cells) / UP

    def moment_bounds(self, beta: Rational, count: int) -> list[Ball]:
        """Bounds on ∫ u^(μ/2+k) e^(-βu) |U| du, for k < count."""
        choices = (self._moment_bounds(beta, beta * share, count) for share in _SPARED_SHARES)
        return [min(bounds) for bounds in zip(*choices, strict=True)]

    def _moment_bounds(self, beta: Rational, eta: Rational, count: int) -> list[Ball]:
        gamma, mu = beta - eta, self._equation.mu
        b = min(1 / gamma, self._end / 2)
        if (height := self._kappa_squared(b)) <= 0:
            raise UndecidedError("the barrier of U was not found")
        flux = sqrt(Ball.of(3, _BOUND_BITS)) / (2 * pi(_BOUND_BITS) ** 2)
        common = flux * exp(Ball.of(-2 * self.nats(gamma), _BOUND_BITS))
        bounds = []
        for k in range(count):
            plain, near, far = (gamma_integral(k + j, eta) for j in (0, mu, mu + 1))
            bounds.append(sqrt(common * plain * (20 * near / (b * b * height) + 2 * far / b)).magnitude())
        return bounds

    def _kappa_squared(self, u: Rational) -> Rational:
        W, z, F, _ = self._equation
        return mpq(F * u / 4 - W / 2 - z / u)


class Remainders:
    """The R_i of one piece: the squared norm of each h_i(v), less its parts in the channels so far."""

    def __init__(self, piece: Piece, prec: int) -> None:
        self.piece = piece
        self._factors: dict[int, dict[int, Rational]] = defaultdict(dict)
        for (i, j), coefficient in piece.weighted.items():
            self._factors[i][j] = coefficient
        self.norms = {i: Ball.of(self._squared_norm(factor), prec) for i, factor in self._factors.items()}

    def remove(self, v0: Ball, of_v: Sequence[Ball]) -> None:
        """Take out the channel whose V has this amplitude and these moments."""
        for i, factor in self._factors.items():
            coefficient = v0 * sum(of_v[j] * c for j, c in factor.items())
            self.norms[i] -= coefficient * coefficient

    def bound(self, barrier: Barrier) -> Ball:
        """A bound on √(Σ A_n²) of the piece, over the other channels, for which `barrier` must hold."""
        of_u = barrier.moment_bounds(self.piece.beta, self.piece.moment_count)
        total = sum(of_u[i] * sqrt(Ball.of(norm.magnitude(), _BOUND_BITS)) for i, norm in self.norms.items())
        return (sqrt(pi(_BOUND_BITS) * self.piece.radicand).scaled(-1) * total).magnitude()

    def _squared_norm(self, factor: dict[int, Rational]) -> Rational:
        mu, rate = abs(self.piece.m), 2 * self.piece.beta
        return sum(
            (c * d * gamma_integral(mu + j + k, rate) for j, c in factor.items() for k, d in factor.items()),
            mpq(0),
        )
