"""z_v(W) on a panel. Three eigenvalues give a disc where it is analytic (Lemma 10.4), so samples bound it."""

import math
from contextlib import suppress
from dataclasses import dataclass

from gmpy2 import mpq

from stark_ref.approximations.panels import Panel, Span
from stark_ref.approximations.polynomials import BOUND_BITS, BallPolynomial
from stark_ref.approximations.sampling import Nodes
from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import log2_size
from stark_ref.arithmetic.exact import Rational, shortened
from stark_ref.errors import NotProvedError, UndecidedError
from stark_ref.running.budget import Budget
from stark_ref.states.planning import bracket_plan, survey
from stark_ref.states.problem import Problem
from stark_ref.states.separation import separate

_ROUGH_BITS = 24
_WIDTHS_PER_DISC = 3


@dataclass(frozen=True)
class Disc:
    """Within `radius` of its centre W, z_v is analytic, and within `swing` of its value at W."""

    radius: Rational
    swing: Ball

    @staticmethod
    def around(F: Rational, W: Rational, z: Ball, gap: Ball) -> "Disc":
        """Lemma 10.4, for an eigenvalue z that has no other within `gap`."""

        def disc(eta: Rational) -> Disc:
            behind, ahead = (-(max(end, mpq(0)) ** 2) / (4 * F) for end in (W - eta, W + eta))
            share = (gap / (2 * (gap + z - (behind + ahead) / 2))).lower().rational() * mpq(63, 64)
            return Disc(share * eta, gap.scaled(-1) + share * (behind - ahead) / 2)

        least = math.floor(min(log2_size(F) * 2 / 3, log2_size(abs(W) + F)))
        etas = (mpq(3, 2) ** power * mpq(2) ** least for power in range(36))
        return max(map(disc, etas), key=lambda each: each.radius)


@dataclass(frozen=True)
class SeparationConstant:
    """z_v as a function of W, with the methods of `PolePart`."""

    F: Rational
    n: int
    m: int
    budget: Budget

    def value(self, x: Rational) -> Ball:
        return self._solved(x, self.n, None)

    def plan(self, span: Span, radius: Ball) -> list[Span]:
        spans, low, seconds, bits = [], span.low, 0.0, 40 - math.floor(radius.log2())
        while low < span.high:
            wells = {n: survey(self._problem(low, n), bits) for n in self._neighbours}
            disc = self._disc(low, {n: Ball.of(well.z, BOUND_BITS) for n, well in wells.items()})
            high = min(low + shortened(2 * disc.radius / _WIDTHS_PER_DISC), span.high)
            spans.append(Span(low, high))
            low = high
            cost = bracket_plan(self._problem(low, self.n), bits, 8).cost
            seconds += bits / 2 * (cost.seconds + 1e-3)
            self.budget.allow("this approximation", seconds, cost.megabytes, is_floor=True)
        return spans

    def panel(self, span: Span, radius: Ball) -> Panel:
        W, half = span.at(0), span.high - span.at(0)
        eigenvalues = {n: self._solved(W, n, None) for n in self._neighbours}
        disc = self._disc(W, eigenvalues)
        grid = Nodes.choose(lambda _: 4 * disc.swing, radius.scaled(-3), 1.25, widest=disc.radius / half)
        # Noise in the values grows on the ellipse, but only as the power by which nodes outnumber the degree.
        noise = radius.log2() - 8 - (len(grid.nodes) - grid.degree) * math.log2(grid.rho)
        values = [self._solved(span.at(t), self.n, noise) for t in grid.nodes]
        model = BallPolynomial.through(grid.nodes, values)
        moved = model.mapped(1, -eigenvalues[self.n])
        misses = (value - model(t) for t, value in zip(grid.nodes, values, strict=True))
        return Panel(span, model, grid.bound(misses, lambda reach: disc.swing + moved.size(reach)))

    @property
    def _neighbours(self) -> range:
        return range(max(self.n - 1, 0), self.n + 2)

    def _disc(self, W: Rational, eigenvalues: dict[int, Ball]) -> Disc:
        z = eigenvalues[self.n]
        gap = min(abs(other - z).lower() for n, other in eigenvalues.items() if n != self.n)
        return Disc.around(self.F, W, z, gap)

    def _problem(self, W: Rational, n: int) -> Problem:
        return Problem(self.F, W, n, self.m, self.budget)

    def _solved(self, W: Rational, n: int, log2_radius: float | None) -> Ball:
        problem = self._problem(W, n)
        well = survey(problem, _ROUGH_BITS)
        bits = 0 if log2_radius is None else math.ceil(log2_size(well.spacing) - log2_radius)
        for spare in (0, 48, 192):
            plan = bracket_plan(problem, max(bits, 2 * _ROUGH_BITS) + spare, 8 + spare)
            self.budget.allow("this approximation", *plan.cost)
            with suppress(UndecidedError):
                z_v = separate(problem, plan).z_v
                return Ball.of(z_v, z_v.prec + _ROUGH_BITS)
        raise NotProvedError(f"could not prove z_v at W = {float(W):.6g}")
