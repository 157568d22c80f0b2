"""Overlap integrals the slow way: the plain series of M against incomplete gamma functions, in mpmath."""

import mpmath

mp = mpmath.mp.clone()
mp.dps = 220


def number(value):
    return mp.mpf(int(value.numerator)) / int(value.denominator)


def terms(W, z, F, X):
    """c_k X^k, until they are negligible."""
    W, z, F, X = (value if isinstance(value, mp.mpf) else number(value) for value in (W, z, F, X))
    a, b, c = z * X, W * X**2 / 2, F * X**3 / 4
    found = [0, 0, mp.one]
    while len(found) < 20 or max(map(abs, found[-3:])) > mp.mpf(10) ** -100:
        found.append((c * found[-3] - b * found[-2] - a * found[-1]) / (len(found) - 2) ** 2)
    return found[2:]


def end_values(W, z, F, X):
    """g(X) and X g′(X) for g = e^(-x/2) M."""
    series, X = terms(W, z, F, X), number(X)
    value, slope = sum(series), sum(k * term for k, term in enumerate(series))
    return mp.exp(-X / 2) * value, mp.exp(-X / 2) * (slope - X / 2 * value)


def integrals(W, z, F, X):
    """∫ x^k e^(-x/2) M over [0, X], for k = 0 and 1."""
    series, X = terms(W, z, F, X), number(X)
    weights, end = [mp.zero], mp.exp(-X / 2)  # ∫ s^j e^(-Xs/2) over [0, 1], stable downwards
    for j in range(len(series) + 800, 0, -1):
        weights.append((end + X / 2 * weights[-1]) / j)
    weights.reverse()
    return [X ** (k + 1) * mp.fdot(series, weights[k : k + len(series)]) for k in (0, 1)]


def eigenvalue(W, guess, F, X):
    """The z near `guess` with M(X) = 0, by the secant method."""
    old, new = mp.mpf(guess), mp.mpf(guess) + mp.mpf(10) ** -12
    at_old = sum(terms(W, old, F, X))
    while abs(new - old) > mp.mpf(10) ** -90:
        at_new = sum(terms(W, new, F, X))
        old, new, at_old = new, new - at_new * (new - old) / (at_new - at_old), at_new
    return new


def damped_terms(W, z, F, X, count):
    """g_k X^k for k < count, as the product of the series of M and of e^(-x/2)."""
    series = terms(W, z, F, X) + [0] * count
    damping = [(-number(X) / 2) ** k / mp.factorial(k) for k in range(count)]
    return [mp.fdot(series[: k + 1], damping[k::-1]) for k in range(count)]
