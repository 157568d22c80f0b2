"""Functions of the basis on Arb, straight from their definitions: polynomials in r times exp(-rate × r)."""

import math

from flint import acb, acb_poly, arb

R = acb_poly([0, 1])


def sturmian(k, ell, kappa):
    """s_kl without its factor exp(-κr)."""
    x, order = 2 * arb(kappa) * R, 2 * ell + 1
    terms = (x**j * (arb((-1) ** j * math.comb(k + order, k - j)) / math.factorial(j)) for j in range(k + 1))
    return (
        sum(terms, acb_poly()) * x ** (ell + 1) * (arb(math.factorial(k)) / math.factorial(k + order)).sqrt()
    )


def radial(basis, coefficients):
    """{l: r × the radial function}, for coefficients by [l - |m|][k]."""
    return {
        ell: sum((sturmian(k, ell, basis.kappa) * acb(c) for k, c in enumerate(row)), acb_poly())
        for ell, row in enumerate(coefficients, basis.mu)
    }


def integral(polynomial, rate):
    return sum(
        (c * math.factorial(j) / acb(rate) ** (j + 1) for j, c in enumerate(polynomial.coeffs())), acb(0)
    )


def conjugate(polynomial):
    return acb_poly([c.conjugate() for c in polynomial.coeffs()])


def over_r(polynomial):
    return acb_poly(polynomial.coeffs()[1:])


def norm(basis, functions):
    return sum(integral(u * conjugate(u), 2 * basis.kappa).real for u in functions.values()).sqrt()


def residual(basis, functions, slopes, A):
    """i ∂ψ/∂t - Hψ, from the radial equation in the velocity gauge."""
    turn, i = acb(0, -basis.theta).exp(), acb(0, 1)
    rho = dict.fromkeys(range(basis.mu, max(functions) + 2), acb_poly())

    def d(u):
        return u.derivative() - arb(basis.kappa) * u

    def a(ell):
        return (arb((ell + 1) ** 2 - basis.mu**2) / ((2 * ell + 1) * (2 * ell + 3))).sqrt()

    for ell, u in functions.items():
        kinetic = (ell * (ell + 1) * over_r(over_r(u)) - d(d(u))) * arb(0.5)
        rho[ell] += i * slopes[ell] - turn**2 * kinetic + turn * over_r(u)
        rho[ell + 1] += i * turn * A * a(ell) * (d(u) - (ell + 1) * over_r(u))
        if ell > basis.mu:
            rho[ell - 1] += i * turn * A * a(ell - 1) * (d(u) + ell * over_r(u))
    return rho
