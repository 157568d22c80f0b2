"""The proof that exactly one pole lies near the root of a linear model (Lemmas 5.1 to 5.3)."""

import math
from typing import NamedTuple

from stark_ref.arithmetic import bounds
from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import Sources, combined
from stark_ref.arithmetic.exact import dyadic
from stark_ref.errors import UndecidedError
from stark_ref.resonances.linear import Linearised, Ray
from stark_ref.series.equation import Equation
from stark_ref.series.growth import Growth, growth
from stark_ref.series.sector import in_sector

_BOUND_BITS = 40


class Remainder(NamedTuple):
    """The terms of Lemma 5.2, in atomic units of z: how far one ray's eigenvalue can be from its model."""

    boundary: Ball  # b at the centre
    boundary_slope: Ball  # b's two divided differences
    curvature: Ball  # the bound on |M| + |b|

    def within(self, distance: Ball, step: int) -> dict[str, Ball]:
        """The bound by source, at points up to `distance` ≤ 1/2 radii from the centre."""
        h = _power_of_two(-step)
        bending, differencing = distance / (1 - distance), h / (1 - h)
        return {
            "boundary": self.boundary + self.boundary_slope * distance,
            "linearisation": self.curvature * distance * (bending + differencing),
        }


class Proof(NamedTuple):
    """A pole lies in the balls S and z_v, and no other within `alone_S` and `alone_z` of it."""

    S: ComplexBall
    z_v: ComplexBall
    alone_S: Ball
    alone_z: Ball
    sources: Sources

    @property
    def bits(self) -> float:
        """Roughly the accuracy of S against its modulus, and of z_v against 1."""
        return min(self.S.log2() - self.S.log2_radius(), -self.z_v.log2_radius())

    def is_same_pole(self, other: "Proof") -> bool:
        """Whether all of the other's balls lie where this pole is alone."""
        gaps = self.alone_S - _bound(self.S - other.S), self.alone_z - _bound(self.z_v - other.z_v)
        return all(gap.sign() > 0 for gap in gaps)


def prove(model: Linearised) -> Proof:
    """Raises UndecidedError unless the model's centre is close enough to a pole, and its rays long enough."""
    remainders = [remainder(model, ray) for ray in model.rays]
    radii = model.radii
    least_W, least_z, _ = errors(model, remainders, Ball.of(0, _BOUND_BITS))
    move_W, move_z = _bound(model.move_W) + least_W, _bound(model.move_z) + least_z
    near = _power_of_two(max(move_W.log2() - radii.W + 2, move_z.log2() - radii.z + 2, -model.step))
    error_W, error_z, sources = errors(model, remainders, near)
    if not maps_inside(model, near, error_W, error_z):
        raise UndecidedError("no pole is proved to lie near this point")
    # The errors grow as the square of the distance, so the widest polydisc is found from one trial.
    half = _power_of_two(-2)
    wide_W, wide_z, _ = errors(model, remainders, half)
    excess = max(wide_W.log2() - radii.W, wide_z.log2() - radii.z) + 2
    far = max(_power_of_two(-2 - max(excess + 2, 0)), near)
    if not maps_inside(model, far, *errors(model, remainders, far)[:2]):
        far = near
    alone = (far - near).lower()
    S, z_v = model.root
    sources["rounding"] = S.log2_radius()
    return Proof(
        S.widened(error_W), z_v.widened(error_z), alone.scaled(radii.W), alone.scaled(radii.z), sources
    )


def remainder(model: Linearised, ray: Ray) -> Remainder:
    """Lemma 5.2 for one ray."""
    # Any k will do; the ratio of the growing solution makes b vanish to second order.
    k = (ray.xdM.per_z / ray.M.per_z + dyadic(model.mu, -1)).centre()
    if not sector_holds(model, ray, k):
        raise UndecidedError("the ray ends before the solution has begun to decay")
    equation = Equation(*ray.centre, model.F, model.mu)
    radius = ray.X * (dyadic(1, model.radii.z) + ray.X * dyadic(1, model.radii.W - 1))
    return remainder_from(model, ray, k, growth(equation, ray.X, bounds.size(radius), fineness=0.7))


def remainder_from(model: Linearised, ray: Ray, k: ComplexBall, most: Growth) -> Remainder:
    """Lemma 5.2, given a k for which Lemma 5.1 holds, and bounds on M and x M′ within the radii."""
    shifted = k - dyadic(model.mu, -1)
    size = abs(ComplexBall.of(k, _BOUND_BITS))
    b = [_bound(xdM - shifted * M) / size for M, xdM in zip(ray.M, ray.xdM, strict=True)]
    most_b = (most.slope + _bound(shifted) * most.value) / size
    per_z = abs(ComplexBall.of(ray.M.per_z, _BOUND_BITS)).scaled(-model.radii.z)
    return Remainder(b[0] / per_z, (b[1] + b[2]) / per_z, (most.value + most_b) / per_z)


def sector_holds(model: Linearised, ray: Ray, k: ComplexBall) -> bool:
    """The hypothesis of Lemma 5.1, for every W and z within the radii of the centre."""
    W, z = (
        ComplexBall.of(centre, _BOUND_BITS).widened(_power_of_two(radius))
        for centre, radius in zip(ray.centre, model.radii, strict=True)
    )
    return in_sector(Equation(W, z, model.F, model.mu), ray.X, ComplexBall.of(k, _BOUND_BITS))


def errors(model: Linearised, remainders: list[Remainder], distance: Ball) -> tuple[Ball, Ball, Sources]:
    """r_W and r_z of Lemma 5.3, on the polydisc of `distance` radii."""
    radii = model.radii
    offset = max(_bound(model.offset[0]).scaled(-radii.W), _bound(model.offset[1]).scaled(-radii.z))
    if not (distance + offset).upper() <= 0.5 or model.step < 1:
        raise UndecidedError("no pole is proved to lie near this point")
    on_v = remainders[0].within(distance, model.step)
    on_u = remainders[1].within(distance + offset, model.step)
    total_slope = abs(ComplexBall.of(model.slopes[0] + model.slopes[1], _BOUND_BITS))
    parts = [{name: part / total_slope for name, part in ray.items()} for ray in (on_v, on_u)]
    zero = Ball.of(0, _BOUND_BITS)
    error_W = sum((part for ray in parts for part in ray.values()), zero).magnitude()
    error_z = sum(on_v.values(), _bound(model.slopes[0]) * error_W).magnitude()
    return error_W, error_z, combined(*({name: part.log2() for name, part in ray.items()} for ray in parts))


def maps_inside(model: Linearised, distance: Ball, error_W: Ball, error_z: Ball) -> bool:
    """The hypothesis of Lemma 5.3, on the polydisc of `distance` radii."""
    room_W = distance.scaled(model.radii.W) - _bound(model.move_W) - error_W
    room_z = distance.scaled(model.radii.z) - _bound(model.move_z) - error_z
    return room_W.sign() > 0 and room_z.sign() > 0


def _bound(value: ComplexBall) -> Ball:
    """An exact, short upper bound on the modulus."""
    return ComplexBall.of(value, _BOUND_BITS).magnitude()


def _power_of_two(exponent: float) -> Ball:
    return Ball.of(1, _BOUND_BITS).scaled(math.floor(exponent))
