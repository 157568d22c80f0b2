"""The paper's outer solution, U ≈ Ci⁺ H e^(iδ) / (2 N_U) + c.c.: its envelope H, and the two-point join."""

from collections.abc import Iterator
from itertools import count, islice

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import Rational
from stark_ref.arithmetic.functions import sqrt
from stark_ref.errors import UndecidedError
from stark_ref.series.envelope import carrier
from stark_ref.series.equation import Equation


def envelope_coefficients(equation: Equation, prec: int) -> Iterator[ComplexBall]:
    """h_0, h_1, ... in H(u) ~ Σ h_k u^(-(k+1)/2). The paper prints the first four, for m = 0.

    The carrier's logarithmic derivative is Σ i^(k+1) λ_k u^((1-k)/2), by its Riccati equation.
    Put into the equation of H, that gives h_k = i^k η_k, with η_k real.
    """
    zero = Ball.of(0, prec)
    lam, eta = [sqrt(Ball.of(-equation.F, prec)).scaled(-1)], [Ball.of(1, prec)]
    weighted = [zero]  # k η_k
    for k in count(1):
        yield ComplexBall(eta[-1], zero) * (1, 1j, -1, -1j)[(k - 1) % 4]
        riccati = zero - equation.W / 2 if k == 2 else zero
        rest = eta[k - 1] * equation.z
        if k >= 3:
            riccati += (lam[k - 3] * (k - 4)).scaled(-1)
            rest -= (eta[k - 3] * ((k - 2) ** 2 - equation.mu**2)).scaled(-2)
        for j in range(1, k):
            riccati -= lam[j] * lam[k - j]
            rest += weighted[j] * lam[k - j]
        lam.append(riccati / lam[0].scaled(1))
        weighted.append(-rest / lam[0])
        eta.append(weighted[k] / k)


def useful_coefficients(
    source: Iterator[ComplexBall], u: Rational, bits: int, most: int
) -> list[ComplexBall]:
    """As many as give `bits` bits at u, or else up to the least terms of the asymptotic series."""
    kept, sizes = [], []
    for k, h in enumerate(islice(source, most)):
        kept.append(h)
        sizes.append(h.log2() - k * Ball.of(u, 32).log2() / 2)
        if k > 3 and max(sizes[-3:]) < -bits:
            return kept
    return kept[: min(range(1, most - 2), key=lambda k: max(sizes[k : k + 3]))]


def envelope(coefficients: list[ComplexBall], u: Rational, prec: int) -> ComplexBall:
    """The series of H, cut after the given coefficients."""
    small, total = 1 / sqrt(Ball.of(u, prec)), ComplexBall.of(0, prec)
    for h in reversed(coefficients):
        total = (total + h) * small
    return total


def cut_waves(equation: Equation, points: list[Rational], terms: int, prec: int) -> list[ComplexBall]:
    """Ci⁺ H at the points, with H cut after so many terms."""
    h = list(islice(envelope_coefficients(equation, prec + 2 * terms), terms))
    return [carrier(equation, u, prec)[0] * envelope(h, u, prec) for u in points]


def two_point_join(inner: list[Ball], outer: list[ComplexBall]) -> ComplexBall:
    """The B that solves inner[i] = Re(B outer[i]) at both points. It is e^(iδ) / (u0 N_U) (Lemma 4.4)."""
    (y_1, y_2), (w_1, w_2) = inner, outer
    determinant = w_1.imag * w_2.real - w_1.real * w_2.imag
    if not determinant.sign():
        raise UndecidedError(
            "the join is singular: the phases at u_1 and u_2 are not told from a multiple of π apart"
        )
    return ComplexBall(y_2 * w_1.imag - y_1 * w_2.imag, y_2 * w_1.real - y_1 * w_2.real) / determinant
