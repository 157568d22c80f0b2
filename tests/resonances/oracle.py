"""An independent road to M and to a pole: the plain series in mpmath, along the complex ray itself."""

import mpmath

context = mpmath.MPContext()
context.dps = 120


def number(value):
    """A rational, or a complex rational, in the oracle's context."""
    real, imag = (
        context.mpf(int(part.numerator)) / int(part.denominator) for part in (value.real, value.imag)
    )
    return context.mpc(real, imag)


def series(W, z, F, mu, x):
    """M and x M′."""
    terms, k = [0, 0, context.mpf(1)], 0
    value, slope = terms[-1], 0
    while k < 20 or max(map(abs, terms)) > context.eps:
        k += 1
        term = x * (x * (x * F * terms[0] / 4 - W * terms[1] / 2) - z * terms[2]) / (k * (k + mu))
        terms, value, slope = [*terms[1:], term], value + term, slope + k * term
    return value, slope


def pole_near(S, z_v, F, mu, length):
    """The root of M = 0 at v = length and at u = length × exp(0.9i), which is not the product's ray."""
    F, end, h = number(F).real, length * context.expj(0.9), context.mpf(10) ** -50

    def conditions(W, z):
        return context.matrix([series(W, z, F, mu, length)[0], series(W, 1 - z, -F, mu, end)[0]])

    W, z = context.mpc(S), context.mpc(z_v)
    for _ in range(8):
        f = conditions(W, z)
        a, b = (conditions(W + h, z) - f) / h, (conditions(W, z + h) - f) / h
        determinant = a[0] * b[1] - a[1] * b[0]
        step = (f[0] * b[1] - f[1] * b[0]) / determinant
        W, z = W - step, z - (a[0] * f[1] - a[1] * f[0]) / determinant
        if abs(step) < 1e-30:
            return W, z
    raise AssertionError("the oracle did not converge")
