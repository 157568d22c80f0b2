"""Γ(F) or S_R(F) on a panel: Newton's method finds polynomials for the pole, and `tube` proves them."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

from gmpy2 import mpq

from stark_ref.approximations.panels import Panel, Span
from stark_ref.approximations.polynomials import BOUND_BITS, BallPolynomial, modulus
from stark_ref.approximations.sampling import chebyshev_nodes
from stark_ref.approximations.tube import RayGuess, Tube, prove_tube
from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import log2_size
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import Rational, shortened
from stark_ref.errors import BudgetError, UndecidedError
from stark_ref.resonances.following import Location, locate
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.linear import Linearised, Ray, linearise, rotation
from stark_ref.resonances.planning import RayPlan, plan, pole_cost
from stark_ref.resonances.pole import Pole, proved_pole
from stark_ref.resonances.rouche import Proof
from stark_ref.running.budget import Budget

_PANELS_PER_OCTAVE = 2
_MODEL_GUARD = 14  # bits by which the polynomials are better than the tube is wide
_FIRST_LEVEL = 30
_MOST_PASSES = 12
_SECONDS_FOR_ENERGY = 2
_POLES_PER_BIT = 2  # a panel costs about this many poles for each of its bits


@dataclass(frozen=True)
class PolePart:
    """Γ, or else S_R, as a function of F, for hydrogen and in atomic units."""

    labels: Labels
    is_width: bool
    budget: Budget

    def value(self, x: Rational) -> Ball:
        pole = self._pole(x)
        return -pole.S_I.scaled(1) if self.is_width else pole.S_R

    def plan(self, span: Span, radius: Ball) -> list[Span]:
        """Panels that cover `span` and should succeed, unless their cost is past the budget."""
        octaves = log2_size(span.high / span.low)
        count = max(math.ceil(_PANELS_PER_OCTAVE * octaves), 1)
        cuts = [shortened(span.low * mpq(2 ** (octaves * j / count)), 10) for j in range(1, count)]
        spans = [Span(*ends) for ends in pairwise([span.low, *cuts, span.high])]
        # The first panels are the dearest, as Γ is least there. The others cost about as much as the last.
        seconds = 0.0
        for each, panels in (spans[0], min(count, 3)), (spans[-1], max(count - 3, 0)):
            at = locate(each.low, self.labels)
            bits = self._bits(at, each.low, radius)
            per_pole, megabytes = pole_cost(at.S, at.z_v, at.F, self.labels.mu, bits)
            seconds += panels * _POLES_PER_BIT * bits * per_pole
            self.budget.allow("this approximation", seconds, megabytes)
        return spans

    def panel(self, span: Span, radius: Ball) -> Panel:
        """A panel of about this radius, which for Γ is relative; or an UndecidedError."""
        at = locate(span.low, self.labels)
        bits = self._bits(at, span.low, radius)
        rays, chosen = guess_rays(span, self.labels, bits)
        r_W = Ball.of(1, BOUND_BITS).scaled(chosen.radii.W + _MODEL_GUARD - bits)
        tube = Tube(span, self.labels.mu, rays, r_W)
        prove_tube(tube, chosen, step=(bits + self._loss(at, bits)) // 2)
        for t in (-1, 1):
            if not holds_same_pole(tube, t, self._pole(span.at(t)).proof):
                raise UndecidedError("the model does not end at the pole that has these labels")
        S = rays[0].W.coefficients
        if self.is_width:
            return Panel(span, BallPolynomial([-each.imag.scaled(1) for each in S]), tube.r_W.scaled(1))
        return Panel(span, BallPolynomial([each.real for each in S]), tube.r_W)

    def _pole(self, F: Rational) -> Pole:
        if not self.is_width:
            with suppress(BudgetError):  # Under a small budget, a tiny width is only bounded.
                return proved_pole(F, self.labels, 6, replace(self.budget, seconds=_SECONDS_FOR_ENERGY))
        return proved_pole(F, self.labels, 6, self.budget)

    def _bits(self, at: Location, F: Rational, radius: Ball) -> int:
        """The accuracy of the polynomials, in the radii of Lemma 5.2."""
        log2_radius = radius.log2() + (self.value(F).log2() - 1 if self.is_width else 0)  # that of S
        rough = max(-math.floor(log2_radius), 60)
        needed = plan(at.S, at.z_v, at.F, self.labels.mu, rough).radii.W - math.floor(log2_radius)
        return max(needed, self._loss(at, rough) + 10) + _MODEL_GUARD

    def _loss(self, at: Location, bits: int) -> int:
        """About how many bits the bound on M exceeds its slope by. The tube must be thinner than that."""
        return 16 + plan(at.S, at.z_v, at.F, self.labels.mu, bits).lost_bits


def holds_same_pole(tube: Tube, t: int, proof: Proof) -> bool:
    """Whether the tube's end holds the proof's pole, or lies where that is alone. So two panels share it."""
    off_W, off_z = modulus(tube.rays[0].W(t) - proof.S), modulus(tube.rays[0].z(t) - proof.z_v)
    inside = tube.r_W - off_W, tube.r_z - off_z
    around = proof.alone_S - off_W - tube.r_W, proof.alone_z - off_z - tube.r_z
    return any(all(room.sign() > 0 for room in rooms) for rooms in (inside, around))


def guess_rays(span: Span, labels: Labels, bits: int) -> tuple[tuple[RayGuess, RayGuess], RayPlan]:
    """Each pass takes a Newton step at every node and interpolates anew, with about twice the bits."""
    seeds = [mpq(-1), mpq(-1, 2), mpq(1, 2), mpq(1)]
    places = [locate(span.at(t), labels) for t in seeds]
    S = BallPolynomial.through(seeds, [ComplexBall.of(place.S, BOUND_BITS) for place in places])
    z = BallPolynomial.through(seeds, [ComplexBall.of(place.z_v, BOUND_BITS) for place in places])
    levels, degree, at = [bits], 8, places[0]
    while levels[-1] > _FIRST_LEVEL:
        levels.append(levels[-1] // 2 + 10)
    for _ in range(_MOST_PASSES):
        chosen, nodes = plan(at.S, at.z_v, at.F, labels.mu, levels[-1]), chebyshev_nodes(degree + 1)
        models = [linearise(S(t), z(t), span.at(t), labels.mu, chosen, levels[-1] // 2 + 8) for t in nodes]
        S = BallPolynomial.through(nodes, [each.root[0] for each in models])
        z = BallPolynomial.through(nodes, [each.root[1] for each in models])
        radii = chosen.radii
        moved = min(min(radii.W - each.move_W.log2(), radii.z - each.move_z.log2()) for each in models)
        left_out = min(radii.W - _last_term(S), radii.z - _last_term(z))
        if not min(moved, left_out) > 1 or degree > 20 + bits / 2:
            break
        if min(2 * moved - 6, left_out) >= levels[-1] and levels.pop() == bits:
            turn = rotation(S.coefficients[0].prec)
            second = S.mapped(turn * turn), z.mapped(-turn, turn)
            return (_ray_guess(nodes, models, 0, S, z), _ray_guess(nodes, models, 1, *second)), chosen
        degree = max(degree, math.ceil(degree * (levels[-1] + 4 - radii.z) / (left_out - radii.z)))
    raise UndecidedError("Newton's method did not settle on the panel")


def _last_term(polynomial: BallPolynomial) -> float:
    """About log2 of the error of an interpolant: that of its last Chebyshev coefficient, or of the next."""
    *lower, last = polynomial.coefficients
    return float(max(last.log2(), lower[-1].log2() - 4) - len(lower))


def _ray_guess(
    nodes: tuple[Rational, ...], models: list[Linearised], index: int, W: BallPolynomial, z: BallPolynomial
) -> RayGuess:
    radii, half_mu = models[0].radii, mpq(models[0].mu, 2)

    def parts(ray: Ray) -> list[ComplexBall]:
        inverse = 1 / ray.M.per_z
        sigma = -(ray.M.per_W * inverse).scaled(radii.z - radii.W)
        return [inverse.scaled(radii.z), sigma, ray.xdM.per_z * inverse + half_mu]

    columns = zip(*(parts(model.rays[index]) for model in models), strict=True)
    h, sigma, k = (BallPolynomial.through(nodes, column) for column in columns)
    return RayGuess(models[0].rays[index].X, W, z, h, sigma, k)
