"""Step 4, far out: U = Ci⁺ H e^(iδ) / (2 N_U) + c.c. (equation 29), and its join to the series."""

from collections.abc import Iterator, Sequence
from itertools import count, islice
from typing import Any, NamedTuple, TypeAlias

from mpmath import MPContext

from stark_ref.paper.algorithm.series import Real, horner

Complex: TypeAlias = Any  # mpmath's mpc

POWERS_OF_I = (1, 1j, -1, -1j)


def carrier(mp: MPContext, W: Real, F: Real, u: Real) -> Complex:
    """Equation 28: Ci⁺ = Bi + i Ai, at α (u/2 + W/F)."""
    alpha = -mp.cbrt(2 * F)
    argument = alpha * (u / 2 + W / F)
    return mp.mpc(mp.airybi(argument), mp.airyai(argument))


def eta_k(W: Real, z_u: Real, root_F: Real, mu: int) -> Iterator[Real]:
    """Equation 30, solved power by power: the real η_k in H ~ Σ i^k η_k u^(-(k+1)/2).

    The carrier enters through its logarithmic derivative in u, Σ i^(k+1) λ_k u^((1-k)/2) (equation 31).
    Airy's equation gives each λ_k from those before it, and equation 30 then gives η_k.

    The paper prints H ~ 1/√u - 2i z_u/(√F u) - 2 z_u²/(F u^(3/2)) + i (8 z_u³ + 4 W z_u - F)/(6 F^(3/2) u²),
    which is equation 32. Its four coefficients, divided by 1, i, i² and i³, are the first four η_k:

    >>> from fractions import Fraction
    >>> W, z_u, root_F = Fraction(-1, 2), Fraction(3, 7), Fraction(1, 10)
    >>> F = root_F**2
    >>> printed = [1, -2 * z_u / root_F, 2 * z_u**2 / F, -(8 * z_u**3 + 4 * W * z_u - F) / (6 * F * root_F)]
    >>> list(islice(eta_k(W, z_u, root_F, mu=0), 4)) == printed
    True
    """
    lam, eta = [root_F / 2], [0 * root_F + 1]
    k_eta = [0 * root_F]
    for k in count(1):
        yield eta[-1]
        airy = -sum(lam[j] * lam[k - j] for j in range(1, k)) - (W / 2 if k == 2 else 0)
        rest = -sum(k_eta[j] * lam[k - j] for j in range(1, k)) - z_u * eta[k - 1]
        if k >= 3:
            airy += (k - 4) * lam[k - 3] / 2
            rest += ((k - 2) ** 2 - mu**2) * eta[k - 3] / 4
        lam.append(airy / root_F)
        k_eta.append(rest / lam[0])
        eta.append(k_eta[k] / k)


def h_k(mp: MPContext, W: Real, z_u: Real, F: Real, mu: int, terms: int) -> list[Complex]:
    """Equation 32, to any order: the coefficients in H ~ Σ h_k u^(-(k+1)/2). The paper prints four."""
    eta = islice(eta_k(W, z_u, mp.sqrt(F), mu), terms)
    return [mp.mpc(POWERS_OF_I[k % 4]) * coefficient for k, coefficient in enumerate(eta)]


def envelope(mp: MPContext, h: list[Complex], u: Real) -> Complex:
    """Equation 32: H(u)."""
    return horner(h, 1 / mp.sqrt(u)) / mp.sqrt(u)


def N_U(mp: MPContext, F: Real) -> Real:
    """Equation 34: N_U = 2^(-1/3) √π F^(1/6), which normalises the states to δ(W - E)."""
    return mp.sqrt(mp.pi * mp.cbrt(F / 4))


def two_point_join(inner: Sequence[Real], outer: Sequence[Complex]) -> tuple[Real, Real]:
    """Equation 35: the real and imaginary parts of the B for which inner = Re(B outer) at both points."""
    (y_1, y_2), (w_1, w_2) = inner, outer
    determinant = w_1.imag * w_2.real - w_1.real * w_2.imag
    return (y_2 * w_1.imag - y_1 * w_2.imag) / determinant, (y_2 * w_1.real - y_1 * w_2.real) / determinant


class Join(NamedTuple):
    h: list[Complex]
    Ci: list[Complex]  # at u_1 and u_2
    H: list[Complex]  # likewise
    B: Complex | None  # e^(iδ) / (u0 N_U). It, u0 and δ are None if equation 35 is singular.
    u0: Real | None
    delta: Real | None


def join(
    mp: MPContext, W: Real, z_u: Real, F: Real, mu: int, terms: int, points: list[Real], M: list[Real]
) -> Join:
    """Equation 35: the u0 and δ with which the outer solution meets u0 u^(μ/2) M at two points."""
    h = h_k(mp, W, z_u, F, mu, terms)
    Ci = [carrier(mp, W, F, u) for u in points]
    H = [envelope(mp, h, u) for u in points]
    inner = [mp.sqrt(u) ** mu * value for u, value in zip(points, M, strict=True)]
    try:
        B = mp.mpc(*two_point_join(inner, [Ci[0] * H[0], Ci[1] * H[1]]))
        return Join(h, Ci, H, B, u0=1 / (abs(B) * N_U(mp, F)), delta=mp.arg(B))
    except ZeroDivisionError:
        return Join(h, Ci, H, None, None, None)
