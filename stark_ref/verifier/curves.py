"""A pole for every field of a panel (Lemma 14.19), and z_v for every energy of one (Lemma 14.20)."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from flint import acb, acb_poly, arb, ctx, fmpq

from stark_ref.verifier.balls import Ball, OutOfReachError, TooWideError, disc, require, tiny, within
from stark_ref.verifier.eigenvalue import eigenvalue
from stark_ref.verifier.following import SIDES, Side, follow, working_precision
from stark_ref.verifier.guesses import cutoff
from stark_ref.verifier.master import decay_rate, sharp
from stark_ref.verifier.poles import ceilings
from stark_ref.verifier.sampling import (
    Model,
    Sampler,
    between,
    bottom,
    fitted,
    nodes,
    real_part,
    top,
    variation,
)

# From the ends of a panel to the number of binary places that its model needs.
Places = Callable[[fmpq, fmpq], int]

_CELLS = 8
_MOST_PANELS = 3000


class Curve(NamedTuple):
    """Polynomials for z_v and S, as F runs from `low` to `high`."""

    low: fmpq
    high: fmpq
    mu: int
    z: Ball
    W: Ball

    def equation(self, side: Side, t: Ball, dz: Ball = 0, dW: Ball = 0) -> Ball:
        return side(between(self.low, self.high, t), self.mu, self.z(t) + dz, self.W(t) + dW)

    def corners(self, side: Side, X: float, t: fmpq, dz: Ball, dW: Ball, bits: int) -> list[tuple[Ball, ...]]:
        """For Y and for dY/dτ at X: the value on the curve, and its changes with dz and with dW."""
        ends = [sharp(self.equation(side, t, *step), bits).log_at(X) for step in ((0, 0), (dz, 0), (0, dW))]
        return [(g0, g1 - g0, g2 - g0) for g0, g1, g2 in zip(*ends, strict=True)]


class Gauge(NamedTuple):
    """The end X of one side, with the polynomials h, σ and κ of Lemma 14.19."""

    side: Side
    X: float
    h: Ball
    sigma: Ball
    kappa: Ball


def _improved(curve: Curve, degree: int, bits: int) -> tuple[Curve, list[Gauge]]:
    """One Newton step at each of degree + 1 nodes. Nothing rests on it."""
    points, step, moves, gauges = nodes(degree + 1), tiny(bits // 2 + 24), [], []
    for side in SIDES:
        X = cutoff(curve.equation(side, fmpq(-1)), bits + 12)
        rows = []
        for t in points:
            (Y, by_z, by_W), (_, slope_by_z, _) = curve.corners(side, X, t, step, step, bits + 24)
            rows.append((-Y * step / by_z, step / by_z, -by_W / by_z, slope_by_z / by_z))
        moves.append([(move, sigma) for move, _, sigma, _ in rows])
        gauges.append(Gauge(side, X, *(fitted(points, [row[j] for row in rows]) for j in (1, 2, 3))))
    dW = [(second[0] - first[0]) / (first[1] - second[1]) for first, second in zip(*moves, strict=True)]
    z = [curve.z(t) + move + sigma * w for t, (move, sigma), w in zip(points, moves[0], dW, strict=True)]
    W = [curve.W(t) + w for t, w in zip(points, dW, strict=True)]
    largest = 0.1 * abs(curve.W[0]) + 0.01 * float(curve.low) ** (2 / 3)
    require(all(abs(w) < largest for w in dW), "that Newton's method converges")
    return curve._replace(z=fitted(points, z), W=fitted(points, W)), gauges


def _settled(curve: Curve, bits: int) -> tuple[Curve, list[Gauge]]:
    """The curve to about 2^-bits, from one that has a few bits."""
    degree = 8
    if bits > 24:
        curve, _ = _settled(curve, bits // 2 + 6)
        degree = math.ceil(curve.z.degree() * (bits + 2) / min(_places(curve), bits // 2 + 24))
    for _ in range(4):
        curve, gauges = _improved(curve, degree, bits)
        if _places(curve) >= bits:
            return curve, gauges
        degree = math.ceil(degree * (bits + 4) / max(_places(curve), bits / 2))
    raise TooWideError("could not find a polynomial for the pole")


def _places(curve: Curve) -> float:
    """An estimate of the binary places to which the polynomials interpolate."""
    n = curve.z.degree()
    last: Ball = sum(abs(part[n]) + abs(part[n - 1]) / 16 for part in (curve.z, curve.W))
    return float(max(n - 1 - float(last.log()) / math.log(2), 1))


def _bending(curve: Curve, gauge: Gauge, r_z: Ball, r_W: Ball) -> Ball:
    """What is not linear in the offsets, over cells of t. This also checks Lemma 14.2 on each cell."""
    s, bounds = r_W * gauge.X**2, []
    require(s < 0.5, "Cauchy's estimate")
    for cell in range(_CELLS):
        inner = acb_poly([fmpq(2 * cell + 1 - _CELLS, _CELLS), fmpq(1, _CELLS)])
        z, W, h, kappa = (part(inner) for part in (curve.z, curve.W, gauge.h, gauge.kappa))
        F = between(curve.low, curve.high, inner[0].real + within(inner[1]))
        around = gauge.side(
            F, curve.mu, z[0] + disc(variation(z) + r_z / s), W[0] + disc(variation(W) + r_W / s)
        )
        decay_rate(around, gauge.X, kappa[0] + disc(variation(kappa)))
        Y, dY = ceilings(around, gauge.X)
        bounds.append((6 * s**2 * top(h) * (Y + dY / bottom(gauge.kappa))).upper())
    require(all(bound.is_finite() for bound in bounds), "a bound on the solution")
    return max(bounds)


def _linear_part(curve: Curve, gauge: Gauge, r_z: Ball, r_W: Ball, negligible: Ball, bits: int) -> Ball:
    """How far the differences across the tube are from those of ζ - σ w, at any t."""
    X, least = arb(gauge.X), bottom(gauge.kappa)

    def ceiling(reach: fmpq) -> Ball:
        a = (1 + top(curve.z, reach) + r_z) * X
        b, c = (top(curve.W, reach) + r_W) * X**2 / 2, between(curve.low, curve.high, reach) * X**3 / 4
        Y = (2 * a.sqrt() + b.sqrt() + 2 * c.sqrt() / 3).exp()
        solution = 5 * top(gauge.h, reach) * Y * (1 + ((a + b + c).sqrt() + curve.mu / 2) / least)
        return solution + (r_z + top(gauge.sigma, reach) * r_W) * (1 + top(gauge.kappa, reach) / least)

    def misfit(t: fmpq) -> Ball:
        h, sigma = gauge.h(t), gauge.sigma(t)
        of_Y, of_slope = (
            abs(h * g0) + abs(h * by_z - k * r_z) + abs(h * by_W + k * sigma * r_W)
            for (g0, by_z, by_W), k in zip(
                curve.corners(gauge.side, gauge.X, t, r_z, r_W, bits), (1, gauge.kappa(t)), strict=True
            )
        )
        return of_Y + of_slope / least

    sampler = Sampler(ceiling, negligible, density=1.25)
    return sampler.largest([misfit(t) for t in sampler.nodes], ceiling)


def check_tube(curve: Curve, gauges: list[Gauge], places: int) -> None:
    """Prove that at each field of the panel a pole has its S within 2^-places of the curve's."""
    r_W = tiny(places)
    r_z = (2 * r_W * sum(top(gauge.sigma) for gauge in gauges)).upper()
    room = r_W * bottom(gauges[0].sigma - gauges[1].sigma)
    require(room > 0 and all(bottom(gauge.kappa) > 0 for gauge in gauges), "that the pole is simple")
    error = sum(_bending(curve, gauge, r_z, r_W) for gauge in gauges)
    require(error < room / 2, "that the tube is thin enough")
    error += sum(_linear_part(curve, gauge, r_z, r_W, room / 64, places + 24) for gauge in gauges)
    require(error < room, "that a pole lies in the tube")


def pole_curves(
    low: fmpq, high: fmpq, n_v: int, n_u: int, mu: int, places: Places, retries: int = 0
) -> Iterator[tuple[Curve, Ball]]:
    """Curves from `low` to `high`, each with the distance within which the followed pole's S lies."""
    if high > low * fmpq(3, 2):
        count = math.ceil(math.log(float(high / low)) / math.log(1.45))
        middle = low * fmpq(round(1024 * float(high / low) ** (count // 2 / count)), 1024)
    else:
        middle, wanted = (low + high) / 2, max(places(low, high), 48 + 6 * (n_v + n_u + mu)) + 16 * retries
        seeds = [follow(F, n_v, n_u, mu) for F in (low, middle, high)]
        try:
            with ctx.workprec(working_precision(wanted)):
                points = [fmpq(-1), fmpq(0), fmpq(1)]
                z, W = (fitted(points, list(map(acb, part))) for part in zip(*seeds, strict=True))
                curve, gauges = _settled(Curve(low, high, mu, z, W), wanted + 10)
                stayed = all(abs(curve.z(t) - z(t)) < 1e-3 for t in points)
                require(stayed, "that the labels stay with the pole")
                check_tube(curve, gauges, wanted)
        except TooWideError:
            if (retries := retries + 1) > 4:
                raise
        else:
            yield curve, tiny(wanted)
            return
    for ends in ((low, middle), (middle, high)):
        yield from pole_curves(*ends, n_v, n_u, mu, places, retries)


def analytic_disc(F: fmpq, W: fmpq, n: int, mu: int) -> tuple[Ball, Ball, Ball]:
    """z_v at W; a radius within which it is analytic; and how far it moves within that (Lemma 14.20)."""
    z = eigenvalue(F, W, n, mu, 24)
    gap = min(abs(eigenvalue(F, W, other, mu, 24) - z).lower() for other in (n - 1, n + 1) if other >= 0)
    discs = []
    for power in range(-40, 50):
        eta = arb(1.5**power)
        behind, ahead = (-(end.max(0) ** 2) / (4 * F) for end in (W - eta, W + eta))
        share = (0.99 * gap / (2 * gap + 2 * z - behind - ahead)).lower()
        discs.append(((share * eta).lower(), (gap + share * (behind - ahead)) / 2))
    return z, *max(discs, key=lambda each: each[0])


def _separation_model(low: fmpq, high: fmpq, F: fmpq, n: int, mu: int, places: int) -> Model:
    z, radius, swing = analytic_disc(F, (low + high) / 2, n, mu)
    with ctx.workprec(4 * places + 400):
        sampler = Sampler(lambda _: 4 * swing, tiny(places), density=1.25, widest=2 * radius / (high - low))
        bits = places + 16 + len(sampler.nodes)
        values = [eigenvalue(F, between(low, high, t), n, mu, bits) for t in sampler.nodes]
        p = real_part(fitted(sampler.nodes, values))
        misses = [value - p(t) for t, value in zip(sampler.nodes, values, strict=True)]
        return Model(low, high, p, sampler.largest(misses, lambda reach: swing + top(p - z, reach)))


def separation_models(low: fmpq, high: fmpq, F: fmpq, n: int, mu: int, places: Places) -> Iterator[Model]:
    """Models of z_v(W) from `low` to `high`."""
    for _ in range(_MOST_PANELS):
        fraction, exponent = math.frexp(float(analytic_disc(F, low, n, mu)[1]))
        end = min(low + fmpq(round(12 * fraction), 16) * fmpq(2) ** exponent, high)
        yield _separation_model(low, end, F, n, mu, places(low, end))
        if (low := end) == high:
            return
    raise OutOfReachError("z_v would need too many panels")
