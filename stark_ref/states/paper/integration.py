"""Step 3: v0 and ∂z_v/∂W, by integrating the square of the series term by term (Lemma 3.5)."""

from operator import mul

from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.enclosure import Enclosure, combined
from stark_ref.arithmetic.exact import Integer
from stark_ref.arithmetic.functions import sqrt
from stark_ref.series.equation import Equation
from stark_ref.series.far_field import half_power
from stark_ref.series.growth import growth
from stark_ref.states.paper.continuation import Patch
from stark_ref.states.sturm import Integrals, decay_rate, normalise


def polynomial_integrals(patches: list[Patch], mu: int, prec: int) -> tuple[Ball, Ball]:
    """∫ x^μ P² and ∫ x^(μ+1) P², for the piecewise polynomial P of the patches."""
    norm = moment = Ball.of(0, prec)
    for patch in patches:
        centre, step = patch.centre, patch.x - patch.centre
        square, exp = _squared(patch.terms)
        for _ in range(mu):
            square = _times_x(square, centre, step)
        norm += _integral(square, step, prec).scaled(exp)
        moment += _integral(_times_x(square, centre, step), step, prec).scaled(exp)
    return norm, moment


def proved_norm(
    equation: Equation, dz: Ball, patches: list[Patch], norm: Ball, moment: Ball
) -> tuple[Enclosure, Enclosure]:
    """v0 and ∂z_v/∂W, for a z_v within dz of the z at which the patches were summed."""
    X, sample = patches[-1].x, patches[-1].sample
    kappa = decay_rate(equation._replace(z=equation.z + dz.rational()), X)
    moved, moved_anywhere = growth(equation, X, fineness=0.1).variation(dz)
    summed = max(patch.error.magnitude() for patch in patches) + sample.slope.radius()
    weight = half_power(X, equation.mu, 64)
    # By Cauchy-Schwarz, from the distance between x^(μ/2) P and V / v0 in the mean square.
    distance = (summed + moved_anywhere) * weight * sqrt(Ball.of(X, 64))
    error = distance * (2 * sqrt(norm) + distance)
    share = error.log2() - (summed + moved_anywhere).log2()
    sources = combined(
        {
            source: summed.log2() + share + size - sample.value.log2_radius()
            for source, size in sample.sources.items()
        },
        {"bracket": moved_anywhere.log2() + share},
    )
    end = sample.value.widened(moved).magnitude() * weight
    return normalise(Integrals(norm.widened(error), moment.widened(error * X), sources), X, kappa, end * end)


def _squared(terms: list[Ball]) -> tuple[list[Integer], int]:
    """The exact square of the polynomial of the midpoints: integer coefficients, and their exponent."""
    exp = min(term.exp for term in terms if term.man) if any(term.man for term in terms) else 0
    forward = [term.man << max(term.exp - exp, 0) for term in terms]
    backward, last = forward[::-1], len(terms) - 1
    square = [
        sum(map(mul, forward[max(k - last, 0) :], backward[max(last - k, 0) :])) for k in range(2 * last + 1)
    ]
    return square, 2 * exp


def _times_x(coefficients: list[Integer], centre: Integer, step: Integer) -> list[Integer]:
    return [
        centre * here + step * before
        for here, before in zip([*coefficients, 0], [0, *coefficients], strict=True)
    ]


def _integral(coefficients: list[Integer], step: Integer, prec: int) -> Ball:
    return Ball.of(step * sum(mpq(c) / (k + 1) for k, c in enumerate(coefficients)), prec)
