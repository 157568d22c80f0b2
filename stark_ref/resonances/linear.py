"""The pole's two conditions, linearised by finite differences: one Newton step, and the data of its proof."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import ComplexRational, Rational, dyadic
from stark_ref.arithmetic.functions import sqrt
from stark_ref.resonances.planning import GUARD_BITS, Radii, RayEnd, RayPlan
from stark_ref.series.equation import Equation
from stark_ref.series.evaluate import evaluate


class Centre(NamedTuple):
    """An exact energy and separation constant."""

    W: ComplexRational
    z: ComplexRational


class Differences(NamedTuple):
    """A function's value at the centre, and its divided differences per R_W and per R_z."""

    value: ComplexBall
    per_W: ComplexBall
    per_z: ComplexBall


@dataclass(frozen=True)
class Ray:
    """M and x M′ at x = X, around one centre."""

    centre: Centre
    X: Rational
    M: Differences
    xdM: Differences
    terms: int  # of the series at the centre


@dataclass(frozen=True)
class Linearised:
    """Both rays, and the root of their linear models (Lemma 5.3)."""

    F: Rational
    mu: int
    radii: Radii
    step: int  # the differences are taken over 2^-step of the radii
    rays: tuple[Ray, Ray]
    slopes: tuple[ComplexBall, ComplexBall]  # of z_v and of z_u, against W
    offset: tuple[ComplexBall, ComplexBall]  # (W, z): the first centre, rotated, less the second
    move_W: ComplexBall
    move_z: ComplexBall

    @property
    def root(self) -> tuple[ComplexBall, ComplexBall]:
        centre = self.rays[0].centre
        return self.move_W + centre.W, self.move_z + centre.z


def linearise(W: ComplexBall, z: ComplexBall, F: Rational, mu: int, plan: RayPlan, step: int) -> Linearised:
    """The model around the midpoints of W and z, which should be within about 2^-step radii of the root."""
    radii = plan.radii
    prec = plan.bits + 2 * GUARD_BITS + max(0, -radii.W, -radii.z)
    turn = rotation(prec)
    first = _on_grid(W, z, radii, step)
    rotated = turn * turn * first.W, turn * (1 - first.z)
    second = _on_grid(*rotated, radii, step)
    offset = rotated[0] - second.W, rotated[1] - second.z
    on_v = _sample(first, F, mu, plan.reaches[0], plan, step, prec)
    on_u = _sample(second, F, mu, plan.reaches[1], plan, step, prec)
    move_v, slope_v = _eigenvalue(on_v, radii)
    move_u, slope_u = _eigenvalue(on_u, radii)
    mismatch = move_v + turn.conjugate() * (move_u + slope_u * offset[0] - offset[1])
    slope_u = turn * slope_u
    move_W = -mismatch / (slope_v + slope_u)
    move_z = move_v + slope_v * move_W
    return Linearised(F, mu, radii, step, (on_v, on_u), (slope_v, slope_u), offset, move_W, move_z)


@lru_cache(maxsize=64)
def rotation(prec: int) -> ComplexBall:
    """λ = exp(iπ/3)."""
    return ComplexBall(Ball.of("1/2", prec), sqrt(Ball.of(3, prec)).scaled(-1))


def _on_grid(W: ComplexBall, z: ComplexBall, radii: Radii, step: int) -> Centre:
    """Short numbers near W and z: the cost of a series grows with the length of its parameters."""

    def cut(value: ComplexBall, exp: int) -> ComplexRational:
        parts = (part.scaled(-exp).rational() for part in (value.real, value.imag))
        return ComplexRational(*(dyadic((2 * part + 1) // 2, exp) for part in parts))

    return Centre(cut(W, radii.W - step - 2), cut(z, radii.z - step - 2))


def _sample(centre: Centre, F: Rational, mu: int, end: RayEnd, plan: RayPlan, step: int, prec: int) -> Ray:
    fraction, exp = math.frexp(end.X)
    X = dyadic(math.ceil(fraction * 4096), exp - 12)
    bits = math.ceil(plan.bits + GUARD_BITS - end.size - plan.radii.z)
    W, z = centre
    points = (W, z), (W + dyadic(1, plan.radii.W - step), z), (W, z + dyadic(1, plan.radii.z - step))
    samples = [evaluate(Equation(W, z, F, mu), X, bits) for W, z in points]

    def differences(parts: list[ComplexBall]) -> Differences:
        value, along_W, along_z = (ComplexBall.of(part, prec) for part in parts)
        return Differences(value, (along_W - value).scaled(step), (along_z - value).scaled(step))

    M, xdM = differences([each.value for each in samples]), differences([each.slope for each in samples])
    return Ray(centre, X, M, xdM, samples[0].terms)


def _eigenvalue(ray: Ray, radii: Radii) -> tuple[ComplexBall, ComplexBall]:
    """The move in z to the model's zero of M, and that zero's slope against W."""
    inverse = (-1 / ray.M.per_z).scaled(radii.z)
    return ray.M.value * inverse, (ray.M.per_W * inverse).scaled(-radii.W)
