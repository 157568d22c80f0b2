"""Inputs that are known to be hard. These only choose where to look; they vouch for nothing."""

import contextlib
import itertools
import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from random import Random

from stark_ref.arithmetic.exact import fraction
from stark_ref.checking.hunting.region import MAX_DIGITS, Point, Region
from stark_ref.checking.reference import proved_values
from stark_ref.errors import StarkError
from stark_ref.resonances.following import locate
from stark_ref.resonances.labels import Labels
from stark_ref.running.budget import Budget

ANYWHERE = "a random place"

_QUICK = Budget(seconds=5)
_MOST_POLES = 14
_MOST_BARRIERS = 12
_LARGEST_SHELL = 30
_BROADEST = 1.0  # F N⁴ past which a pole leaves no peak
_BISECTIONS = 14


def corners(region: Region, random: Random) -> Iterator[Point]:
    axes = ((axis.low, axis.high) for axis in (region.F, region.W, region.n))
    yield from (region.point(F, W, n) for F, W, n in itertools.product(*axes))
    while True:
        F, W, n = region.draw(random)
        yield region.point(random.choice((region.F.low, region.F.high)), W, n)
        yield region.point(F, random.choice((region.W.low, region.W.high)), n)


def near_zero(region: Region, random: Random) -> Iterator[Point]:
    if region.W.low <= 0 <= region.W.high:
        for places in itertools.cycle((0, 3, 9, 2, 6, 15, 4, 12)):
            for sign in (1, -1):
                F, _, n = region.draw(random)
                yield region.point(F, Fraction(sign, 10**places) if places else 0, n)


def large_z_u(region: Region, random: Random) -> Iterator[Point]:
    """z_u rises with W, and is largest for the weakest field and the fewest zeros."""
    while True:
        draws = [region.draw(random) for _ in range(4)]
        fields, energies, labels = zip(*draws, strict=True)
        yield Point(min(fields), max(energies), min(labels))


def barrier_tops(region: Region, random: Random) -> Iterator[Point]:
    """Where the two turning points of U meet: W = -2 √(z_u F)."""
    for index in range(_MOST_BARRIERS):
        F, _, n = region.draw(random)
        n = n if index % 2 else int(region.n.low)
        with contextlib.suppress(StarkError):
            low, high = float(region.W.low), min(0.0, float(region.W.high))
            if low < high and _above_barrier(F, high, n) and not _above_barrier(F, low, n):
                for _ in range(_BISECTIONS):
                    middle = (low + high) / 2
                    low, high = (low, middle) if _above_barrier(F, middle, n) else (middle, high)
                yield from (region.point(F, high * factor, n, 5) for factor in (1, 1.02, 0.98))


def _above_barrier(F: Fraction, W: float, n: int) -> bool:
    z_u = float(proved_values({"F": F, "W": Fraction(W), "n": n}, ["z_u"], 5, _QUICK)["z_u"])
    return W + 2 * math.sqrt(max(0.0, z_u) * F) >= 0


def resonances(region: Region, random: Random) -> Iterator[Point]:
    """The peaks in range, the narrowest first, each at its centre and down its flanks."""
    fields = [region.F.low, region.F.high, region.F.snap((region.F.low + region.F.high) / 2, 2)]
    states = [(F, labels) for F in dict.fromkeys(fields) for labels in _labels_in_range(region, F)[:3]]
    for _ in range(_MOST_POLES):
        F = region.F.draw(random, 2)
        if choices := _labels_in_range(region, F):
            states.append((F, random.choice(choices)))
    flanks = []
    for F, labels in list(dict.fromkeys(states))[:_MOST_POLES]:
        with contextlib.suppress(StarkError):
            centre, half_width = _peak(F, labels)
            if region.W.low - 10 * half_width <= centre <= region.W.high + 10 * half_width:
                yield region.point(F, centre, labels.n_v)
                near = [(centre, digits) for digits in (12, 8, 5)]
                near += [(centre + steps * half_width, MAX_DIGITS) for steps in (1, -1, 10)]
                flanks.append([region.point(F, W, labels.n_v, digits) for W, digits in near])
    yield from itertools.chain.from_iterable(zip(*flanks, strict=True))


def _labels_in_range(region: Region, F: Fraction) -> list[Labels]:
    found = []
    for N in range(1, _LARGEST_SHELL + 1):
        for n_v in range(N if F * N**4 <= _BROADEST else 0):
            energy = -1 / (2 * N**2) + 1.5 * float(F) * N * (2 * n_v + 1 - N)
            margin = 4 * float(F) ** 2 * N**6  # about twice the second-order shift
            if n_v in region.n and region.W.low - margin <= energy <= region.W.high + margin:
                found.append(Labels(n_v, N - 1 - n_v, 0))
    return found


def _peak(F: Fraction, labels: Labels) -> tuple[Fraction, Fraction]:
    S = locate(F, labels).S
    if abs(S.imag) > 1e-10 * abs(S):
        return Fraction(S.real), Fraction(abs(S.imag))
    pole = proved_values(
        {"F": F, "n_v": labels.n_v, "n_u": labels.n_u}, ["S_R", "S_I"], MAX_DIGITS + 1, _QUICK
    )
    return fraction(pole["S_R"].rational()), Fraction(abs(float(pole["S_I"])))


def anywhere(region: Region, random: Random) -> Iterator[Point]:
    while True:
        yield region.draw(random)


# Each aim with its number of turns in a round.
AIMS: dict[str, tuple[Callable[[Region, Random], Iterator[Point]], int]] = {
    "the edge of the ranges": (corners, 2),
    "a resonance": (resonances, 2),
    "W near 0": (near_zero, 1),
    "the top of the barrier": (barrier_tops, 1),
    "large z_u": (large_z_u, 1),
    ANYWHERE: (anywhere, 4),
}


def first_points(region: Region, random: Random, count: int) -> dict[Point, str]:
    """Up to `count` different points, each with its aim. The aims take turns, so a small budget has all."""
    sources = {aim: source(region, Random(random.random())) for aim, (source, _) in AIMS.items()}
    points: dict[Point, str] = {}
    for _ in range(count):
        for aim, source in sources.items():
            for point in itertools.islice(source, AIMS[aim][1]):
                points.setdefault(point, aim)
                if len(points) == count:
                    return points
    return points


def neighbour(region: Region, random: Random, point: Point) -> Point:
    """A point some way from this one, at a scale drawn from several decades."""
    places = random.choice((1, 1, 2, 2, 3, 5))
    step_F, step_W = (Fraction(random.uniform(-1, 1)) / 10**places for _ in range(2))
    F = region.F.snap(point.F * (1 + 3 * step_F), places + 2) if random.random() < 0.5 else point.F
    W = point.W + step_W * (region.W.high - region.W.low)
    digits = MAX_DIGITS if abs(step_W * (region.W.high - region.W.low)) < abs(W) / 10**7 else places + 3
    return region.point(F, W, point.n + random.choice((-1, 0, 0, 0, 1)), digits)
