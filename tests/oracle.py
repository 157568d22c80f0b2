"""True values by routes that share nothing with the package: plain sums, far past the digits tested."""

from fractions import Fraction

import mpmath
from flint import acb, arb, ctx, fmpq
from gmpy2 import mpq

from stark_ref.arithmetic.exact import ComplexRational


def to_arb(number):
    number = Fraction(number) if isinstance(number, str | float) else number
    return arb(fmpq(int(number.numerator), int(number.denominator)))


def to_acb(number):
    return acb(to_arb(number)) if isinstance(number, str) else acb(to_arb(number.real), to_arb(number.imag))


def midpoint(number):
    """An Arb number as an exact one; real if it can be."""
    if isinstance(number, acb):
        real, imag = midpoint(number.real), midpoint(number.imag)
        return ComplexRational(real, imag) if imag else real
    man, exp = number.mid().man_exp()
    return mpq(int(man)) * mpq(2) ** int(exp)


def by_arb(function, *arguments, bits=1500):
    with ctx.workprec(bits):
        return midpoint(function(*map(to_arb, arguments)))


def _terms(W, z, F, mu, x, bits):
    W, z, F, x = map(to_acb, (W, z, F, x))
    a, b, c = z * x, W * x * x / 2, F * x**3 / 4
    terms = [acb(0), acb(0), acb(1)]
    peak = 2 * float(abs(a) + abs(b) + abs(c)) ** 0.5 + 5
    while len(terms) < peak or max(abs(term).upper() for term in terms[-3:]) > arb(2) ** -bits:
        k = len(terms) - 2
        terms.append(((c * terms[-3] - b * terms[-2] - a * terms[-1]) / (k * (k + mu))).mid())
    return terms[2:]


def _working_bits(W, z, F, x, bits):
    W, z, F, x = (float(abs(to_acb(number))) for number in (W, z, F, x))
    return bits + int(4 * (z * x + W * x * x / 2 + F * x**3 / 4) ** 0.5) + 100


def true_terms(W, z, F, mu, x, bits=400):
    """c_k x^k."""
    with ctx.workprec(_working_bits(W, z, F, x, bits)):
        return [midpoint(term) for term in _terms(W, z, F, mu, x, bits)]


def true_master(W, z, F, mu, x, bits=400):
    """M and x M′."""
    with ctx.workprec(_working_bits(W, z, F, x, bits)):
        terms = _terms(W, z, F, mu, x, bits)
        return midpoint(sum(terms)), midpoint(sum(k * term for k, term in enumerate(terms)))


def true_integrals(W, z, F, mu, X):
    """∫ x^μ M² and ∫ x^(μ+1) M² over (0, X)."""
    from flint import acb_poly

    with ctx.workprec(2 * _working_bits(W, z, F, X, 200)):
        square = (acb_poly(_terms(W, z, F, mu, X, 200)) ** 2).coeffs()
        return [
            midpoint(to_arb(X) ** power * sum(q / (k + power) for k, q in enumerate(square)))
            for power in (mu + 1, mu + 2)
        ]


def true_wave(W, z, F, mu, x):
    """w and x w′ to about 30 digits: the formal series far out, then Taylor steps inwards."""
    with mpmath.workprec(200):
        W, z, F, x = (mpmath.mpf(int(v.numerator)) / int(v.denominator) for v in map(mpq, (W, z, F, x)))
        e, at = mpmath.mpf(1 - mu * mu) / 4, max(x, 8 * abs(W / F)) + 60 / mpmath.cbrt(abs(F))
        scale = mpmath.cbrt(abs(F) / 4) * mpmath.sign(F)
        C, dC = (
            scale**order
            * (
                mpmath.airyai(argument, order) * (1 if F > 0 else 1j)
                + (F < 0) * mpmath.airybi(argument, order)
            )
            for order, argument in enumerate([scale * (at - 2 * W / F)] * 2)
        )
        older, p, s, w, dw = 0, 1, 0, C, dC
        for k in range(1, 90):
            last, s = s, 4 * (z * p + ((k - 1) * (k - 2) + e) * older + (k - 1) * W * s) / (F * (2 * k - 1))
            older, p = p, (z * s + (k * (k - 1) + e) * last) / (2 * k)
            w += (p * C + s * dC) / at**k
            dw += (p * dC + s * (F * at / 4 - W / 2) * C - k * (p * C + s * dC) / at) / at**k
        while at > x:
            h = -min(at - x, at / 4, 8 / mpmath.sqrt(abs(F) * at))
            # t² y″ = (F t³/4 - W t²/2 - z t - e) y, around t = at.
            g = (
                F * at**3 / 4 - W * at**2 / 2 - z * at - e,
                3 * F * at**2 / 4 - W * at - z,
                (3 * F * at - 2 * W) / 4,
                F / 4,
            )
            y = [w, dw]
            for k in range(70):
                pull = sum(g[j] * y[k - j] for j in range(min(k, 3) + 1))
                y.append(
                    (pull - 2 * at * k * (k + 1) * y[k + 1] - k * (k - 1) * y[k])
                    / (at**2 * (k + 1) * (k + 2))
                )
            w, dw, at = (
                sum(t * h**k for k, t in enumerate(y)),
                sum(k * t * h ** (k - 1) for k, t in enumerate(y)),
                at + h,
            )
        return w, dw * x


def modulus(number):
    return abs(complex(number))
