"""The decaying solution far out, from its logarithmic derivative p = -Ẏ/Y (Lemma 14.8)."""

import math
from operator import mul

from flint import arb, arb_poly, fmpq

from stark_ref.verifier.balls import Ball, require, size, tiny, within
from stark_ref.verifier.master import Equation, decay_rate


def tail_start(equation: Equation, bits: int) -> float:
    """A point from which each term of p's series gains a bit or more."""
    W, z, F = equation.sizes()
    return max(8 * W / F, 6 * math.sqrt(z / F)) + math.cbrt((15 * (bits + equation.mu)) ** 2 / F)


def _guessed_series(R: list[Ball], bits: int) -> list[Ball]:
    """The terms of P down to 2^-bits. They are not trusted."""
    P = [R[0].sqrt().mid()]
    for k in range(1, 4 * bits + 8):
        known = (R[k] if k < len(R) else 0) + (P[k - 3] * (6 - k) / 2 if k >= 3 else 0)
        P.append(((known - sum(map(mul, P[1:], P[:0:-1]))) / (2 * P[0])).mid())
        if k >= 6 and size(P[-6:]) < tiny(bits):
            break
    return P


class Tail:
    """On x ≥ a, where t = √(a/x), t³ p is within `error` of the polynomial P(t)."""

    def __init__(self, equation: Equation, a: float, bits: int) -> None:
        self._a, self._half_mu = arb(a), fmpq(equation.mu, 2)
        W, z, F, x = equation.W, equation.z, equation.F, self._a
        R: list[Ball] = [x**3 * F / 4, 0, -x * x * W / 2, 0, -x * z, 0, self._half_mu**2]
        self._terms = _guessed_series(R, bits)
        P, t = arb_poly(self._terms), arb_poly([0, 1])
        defect: Ball = P * P - arb_poly(R) - t**3 * (3 * P - t * P.derivative()) * arb(0.5)
        least = self._terms[0] - size(self._terms[1:])
        require(least > 0 and decay_rate(equation, a) > 1.5, "that V falls steeply")
        self._error = within(size(defect.coeffs()) / least)

    def at(self, x: fmpq) -> tuple[Ball, Ball]:
        """M(x)/M(a) and M'(x)/M(a), for x ≥ a."""
        t: Ball = (self._a / x).sqrt()
        integral = 2 * self._error / (3 * t**3)
        for k, term in enumerate(self._terms):
            integral += 2 * term * (-t.log() if k == 3 else (1 - t ** (k - 3)) / (k - 3))
        p = (arb_poly(self._terms)(t) + self._error) / t**3
        ratio = (-integral).exp() * t ** (2 * self._half_mu)
        return ratio, -ratio * (p + self._half_mu) / x
