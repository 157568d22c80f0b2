"""Weak-field formulas: the energy to fourth order, and the Damburg-Kolosov width. None of it is proved."""

from fractions import Fraction

import gmpy2
import mpmath
from gmpy2 import mpq

from stark_ref.arithmetic.exact import Number, exact, fraction
from stark_ref.resonances.labels import Labels

HIGHEST_ORDER = 4


def energy_coefficients(labels: Labels) -> list[mpq]:
    """E_0 to E_4 of S_R ~ Σ E_k F^k (Alliluev and Malkin, 1974).

    >>> [str(coefficient) for coefficient in energy_coefficients(Labels(0, 0, 0))]
    ['-1/2', '0', '-9/4', '0', '-3555/64']
    """
    N, d, m = labels.N, labels.n_v - labels.n_u, labels.m
    N2, d2, m2 = N * N, d * d, m * m
    fourth = (
        N2 * (5487 * N2 + 35182 + 1806 * d2 - 3402 * m2)
        + d2 * (147 * d2 + 5754 - 1134 * m2)
        - m2 * (549 * m2 + 8622)
        + 16211
    )
    return [
        mpq(-1, 2 * N2),
        mpq(3 * N * d, 2),
        mpq(-(N**4) * (17 * N2 - 3 * d2 - 9 * m2 + 19), 16),
        mpq(3 * N**7 * d * (23 * N2 - d2 + 11 * m2 + 39), 32),
        mpq(-(N**10) * fourth, 1024),
    ]


def perturbed_energy(F: Number, labels: Labels, order: int = HIGHEST_ORDER) -> Fraction:
    """The series for S_R, cut after F^order.

    >>> perturbed_energy("1/100", Labels(0, 0, 0), order=2)
    Fraction(-20009, 40000)
    """
    field = exact(F, "F")
    return fraction(sum(term * field**k for k, term in enumerate(energy_coefficients(labels)[: order + 1])))


def perturbed_z_v(F: float, W: float, n: int, mu: int) -> float:
    """z_v at an energy W < 0, to second order in F (Landau and Lifshitz, Quantum Mechanics, §77).

    >>> round(perturbed_z_v(0.01, -0.5, 0, 0), 5)
    0.50489
    """
    kappa = float((-2 * W) ** 0.5)
    strength = F / kappa**3
    first = 6 * n * (n + mu + 1) + (mu + 1) * (mu + 2)
    second = (2 * n + mu + 1) * (4 * mu * mu + 17 * (2 * n * (n + mu + 1) + mu) + 18)
    return kappa * (n + (mu + 1) / 2 + strength * first / 4 - strength**2 * second / 16)


def damburg_kolosov_width(F: Number, labels: Labels, S_R: Number) -> mpmath.mpf | None:
    """Γ in a weak field (Damburg and Kolosov, 1979).

    None where S_R ≥ 0 and the formula has no meaning, or F < 1e-100 and even its exponent is unwieldy.

    >>> mpmath.nstr(damburg_kolosov_width("1/100", Labels(0, 0, 0), "-0.50022556"), 4)
    '4.08e-27'
    """
    field, energy = exact(F, "F"), exact(S_R, "S_R")
    if energy >= 0 or 0 < field < 1e-100:
        return None
    if field == 0:
        return mpmath.mpf(0)
    n, mu, N = labels.n_u, labels.mu, labels.N
    # The exponent is about 1/F, and its units must be right.
    bits = 80 + max(0, field.denominator.bit_length() - field.numerator.bit_length())
    with gmpy2.context(precision=bits):
        R = -2 * energy * gmpy2.sqrt(-2 * energy) / field
        correction = N**3 * field / 4 * (34 * n * (n + mu) + 46 * n + 7 * mu * mu + 23 * mu + mpq(53, 3))
        weight = N**3 * gmpy2.fac(n) * gmpy2.fac(n + mu)
        logarithm = (2 * n + mu + 1) * gmpy2.log(4 * R) - gmpy2.log(weight) - 2 * R / 3 - correction
        # mpmath's exponents are unbounded, and MPFR's are not.
        binary = logarithm / gmpy2.const_log2()
        whole = int(gmpy2.floor(binary))
        mantissa = int(gmpy2.exp2(binary - whole + 52))
    return mpmath.mpf((mantissa, whole - 52), prec=53)
