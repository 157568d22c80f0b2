"""Overlap integrals the slow way: the plain series of M against incomplete gamma functions, in mpmath."""

import mpmath
from gmpy2 import mpq

from tests.oracle import true_integrals, true_wave

mp = mpmath.mp.clone()
mp.dps = 220


def number(value):
    return mp.mpf(int(value.numerator)) / int(value.denominator)


def terms(W, z, F, X, mu=0):
    """c_k X^k, until they are negligible."""
    W, z, F, X = (value if isinstance(value, mp.mpf) else number(value) for value in (W, z, F, X))
    a, b, c = z * X, W * X**2 / 2, F * X**3 / 4
    found = [0, 0, mp.one]
    while len(found) < 20 or max(map(abs, found[-3:])) > mp.mpf(10) ** -100:
        k = len(found) - 2
        found.append((c * found[-3] - b * found[-2] - a * found[-1]) / (k * (k + mu)))
    return found[2:]


def end_values(integrand, X):
    """g(X) and X g′(X) for g = e^(-βx) M."""
    (W, z, F, mu), nats = integrand.equation, number(integrand.beta * X)
    series = terms(W, z, F, X, mu)
    value, slope = sum(series), sum(k * term for k, term in enumerate(series))
    return mp.exp(-nats) * value, mp.exp(-nats) * (slope - nats * value)


def integrals(integrand, X):
    """∫ x^(μ+k) e^(-βx) M over [0, X], for each k."""
    (W, z, F, mu), nats = integrand.equation, number(integrand.beta * X)
    series = terms(W, z, F, X, mu)
    weights, end = [mp.zero], mp.exp(-nats)  # ∫ s^j e^(-βXs) over [0, 1], stable downwards
    for j in range(len(series) + 800, 0, -1):
        weights.append((end + nats * weights[-1]) / j)
    weights.reverse()
    powers = range(mu, mu + integrand.moments)
    return [number(X) ** (p + 1) * mp.fdot(series, weights[p : p + len(series)]) for p in powers]


def eigenvalue(W, guess, F, X, mu=0):
    """The z near `guess` with M(X) = 0, by the secant method."""
    old, new = mp.mpf(guess), mp.mpf(guess) + mp.mpf(10) ** -12
    at_old = sum(terms(W, old, F, X, mu))
    while abs(new - old) > mp.mpf(10) ** -90:
        at_new = sum(terms(W, new, F, X, mu))
        old, new, at_old = new, new - at_new * (new - old) / (at_new - at_old), at_new
    return new


def damped_terms(integrand, X, count):
    """g_k X^k for k < count, as the product of the series of M and of e^(-βx)."""
    W, z, F, mu = integrand.equation
    series = terms(W, z, F, X, mu) + [0] * count
    damping = [(-number(integrand.beta * X)) ** k / mp.factorial(k) for k in range(count)]
    return [mp.fdot(series[: k + 1], damping[k::-1]) for k in range(count)]


def fraction(value, bits=650):
    return mpq(int(value * 2**bits), 2**bits)


def v0(W, z, F, mu, X):
    """V's amplitude, from the square of its series up to X."""
    return 1 / mp.sqrt(number(true_integrals(W, fraction(z), F, mu, X)[0]))


def u0(W, z, F, mu, u):
    """U's amplitude, from its Wronskian at u with a wave that is carried in from far out."""
    series, (w, w_slope) = terms(W, z, -F, u, mu), true_wave(W, fraction(z), -F, mu, u)
    value, slope = sum(series), sum((k + (mu + 1) / 2) * term for k, term in enumerate(series))
    wronskian = abs(value * mp.mpc(w_slope) - slope * mp.mpc(w)) * number(u) ** (mp.mpf(mu - 1) / 2)
    return mp.cbrt(4) * number(F) ** (mp.one / 6) / (2 * mp.pi**1.5 * wronskian)
