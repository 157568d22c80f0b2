"""Inputs that are known to be hard. These only choose where to look; they vouch for nothing."""

import contextlib
import itertools
import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from random import Random

from stark_ref.arithmetic.exact import fraction
from stark_ref.checking.hunting.region import MAX_DIGITS, Probe, Region, rounded
from stark_ref.checking.reference import proved_values
from stark_ref.errors import StarkError
from stark_ref.resonances.following import locate
from stark_ref.resonances.labels import Labels, shell
from stark_ref.resonances.semiclassical import bisect
from stark_ref.running.budget import Budget
from stark_ref.series.wkb import Motion

ANYWHERE = "a random place"

_QUICK = Budget(seconds=5)
_MOST_POLES = 14
_MOST_BARRIERS = 12
_LARGEST_SHELL = 30
_BROADEST = 1.0  # F N⁴ past which a pole leaves no peak
_BISECTIONS = 14
# -log2 of the widths that are subnormal, below that, or lost beside S_R: in doubles, then in floats.
_SMALL_WIDTHS = (1048, 1100, 60, 138, 160, 30)


def corners(region: Region, random: Random) -> Iterator[Probe]:
    ends = ((axis.low, axis.high) for axis in region.axes.values())
    for corner in itertools.product(*ends):
        yield region.probe(**dict(zip(region.axes, corner, strict=True)))
    for name in itertools.cycle(region.reals):
        axis = region.axes[name]
        yield region.probe(region.draw(random), **{name: random.choice((axis.low, axis.high))})


def anywhere(region: Region, random: Random) -> Iterator[Probe]:
    while True:
        yield region.draw(random)


def _first_true(holds: Callable[[float], bool], low: float, high: float) -> float | None:
    """Where `holds` turns from False to True, if it does between these ends."""
    if low >= high or holds(low) or not holds(high):
        return None
    return bisect(holds, low, high, _BISECTIONS)[1]


# States at real energies


def near_zero(region: Region, random: Random) -> Iterator[Probe]:
    if region.axes["W"].low <= 0 <= region.axes["W"].high:
        for places in itertools.cycle((0, 3, 9, 2, 6, 15, 4, 12)):
            for sign in (1, -1):
                yield region.probe(region.draw(random), W=Fraction(sign, 10**places) if places else 0)


def large_z_u(region: Region, random: Random) -> Iterator[Probe]:
    """z_u rises with W, and is largest for the weakest field and the fewest zeros."""
    while True:
        draws = [region.draw(random) for _ in range(4)]
        F, W, n = ([probe[name] for probe in draws] for name in ("F", "W", "n"))
        yield region.probe(draws[0], F=min(F), W=max(W), n=min(n))


def barrier_energies(region: Region, random: Random) -> Iterator[Probe]:
    """Where the two turning points of U meet: W = -2 √(z_u F)."""
    low, high = float(region.axes["W"].low), min(0.0, float(region.axes["W"].high))
    for index in range(_MOST_BARRIERS):
        probe = region.draw(random) if index % 2 else region.draw(random, n=0)
        with contextlib.suppress(StarkError):
            if (top := _first_true(partial(_is_above_barrier, probe), low, high)) is not None:
                yield from (region.probe(probe, W=rounded(top * factor, 5)) for factor in (1, 1.02, 0.98))


def _is_above_barrier(probe: Probe, W: float) -> bool:
    z_u = float(proved_values(probe.inputs | {"W": Fraction(W)}, ["z_u"], 5, _QUICK)["z_u"])
    return W + 2 * math.sqrt(max(0.0, z_u) * probe["F"]) >= 0


def peaks(region: Region, random: Random) -> Iterator[Probe]:
    """The resonances in range, the narrowest first, each at its centre and down its flanks."""
    fields, energies = region.axes["F"], region.axes["W"]
    usual = dict.fromkeys([fields.low, fields.high, fields.snap((fields.low + fields.high) / 2, 2)])
    states = [(F, labels) for F in usual for labels in _labels_in_range(region, F)[:3]]
    for _ in range(_MOST_POLES):
        F = fields.draw(random, 2)
        if choices := _labels_in_range(region, F):
            states.append((F, random.choice(choices)))
    flanks = []
    for F, labels in list(dict.fromkeys(states))[:_MOST_POLES]:
        with contextlib.suppress(StarkError):
            centre, half_width = _peak(F, labels)
            if energies.low - 10 * half_width <= centre <= energies.high + 10 * half_width:
                yield (probe := region.probe(F=F, W=centre, n=labels.n_v, m=labels.m))
                near = [rounded(centre, digits) for digits in (12, 8, 5)]
                near += [centre + steps * half_width for steps in (1, -1, 10)]
                flanks.append([region.probe(probe, W=W) for W in near])
    yield from itertools.chain.from_iterable(zip(*flanks, strict=True))


def _labels_in_range(region: Region, F: Fraction) -> list[Labels]:
    found, energies = [], region.axes["W"]
    for N in range(1, _LARGEST_SHELL + 1):
        allowed = (m for m in range(1 - N, N) if m in region.axes.get("m", [0]) and F * N**4 <= _BROADEST)
        margin = 4 * float(F) ** 2 * N**6  # about twice the second-order shift
        for labels in (labels for m in allowed for labels in shell(N, m) if labels.n_v in region.axes["n"]):
            if energies.low - margin <= _first_order(float(F), labels) <= energies.high + margin:
                found.append(labels)
    return found


def _first_order(F: float, labels: Labels) -> float:
    return -1 / (2 * labels.N**2) + 1.5 * F * labels.N * (labels.n_v - labels.n_u)


def _peak(F: Fraction, labels: Labels) -> tuple[Fraction, Fraction]:
    S = locate(F, labels).S
    if abs(S.imag) > 1e-10 * abs(S):
        return Fraction(S.real), Fraction(abs(S.imag))
    pole = proved_values({"F": F, **labels._asdict()}, ["S_R", "S_I"], MAX_DIGITS + 1, _QUICK)
    return fraction(pole["S_R"].rational()), Fraction(abs(float(pole["S_I"])))


# Resonances


def _states(region: Region, random: Random) -> Iterator[Probe]:
    """The lowest state, and a random one, in turns."""
    while True:
        yield region.draw(random, n_v=0, n_u=0, m=0)
        yield region.draw(random)


def _z_u_at_zero_field(labels: Labels) -> float:
    return (labels.n_u + (labels.mu + 1) / 2) / labels.N


def small_widths(region: Region, random: Random) -> Iterator[Probe]:
    """Where the width leaves the range of a number format; failing that, the weakest field."""
    states = _states(region, random)
    for bits in itertools.cycle(_SMALL_WIDTHS):
        for probe in itertools.islice(states, 2):
            labels, fields = Labels.of(probe.inputs), region.axis("F", probe.inputs)
            ends = max(float(fields.low), 1e-4 / labels.N**3), min(float(fields.high), 0.1 / labels.N**4)
            log_F = _first_true(partial(_is_wider, labels, bits), *map(math.log, ends))
            yield region.probe(probe, F=fields.low if log_F is None else rounded(math.exp(log_F), 4))


def _is_wider(labels: Labels, bits: float, log_F: float) -> bool:
    F, log2_period = math.exp(log_F), math.log2(2 * math.pi * labels.N**3)
    barrier = Motion(_first_order(F, labels), _z_u_at_zero_field(labels), -F, labels.mu).barrier_bits()
    return barrier + log2_period < bits


def barrier_fields(region: Region, random: Random) -> Iterator[Probe]:
    """Where the state reaches the top of the barrier, at F = S_R²/(4 z_u), and well beyond that."""
    for probe in itertools.islice(_states(region, random), _MOST_BARRIERS):
        labels = Labels.of(probe.inputs)
        F = 1 / (16 * labels.N**4 * _z_u_at_zero_field(labels))
        if labels.N <= _LARGEST_SHELL and 2 * region.axes["F"].high > F:
            with contextlib.suppress(StarkError):
                for _ in range(3):
                    pole = locate(rounded(F, 3), labels)
                    # Half a step in ln F, as whole ones can overshoot.
                    top = min(pole.S.real, 0) ** 2 / (4 * abs(1 - pole.z_v.real)) or F / 2
                    F = math.sqrt(F * top)
        yield from (region.probe(probe, F=rounded(F * factor, 3)) for factor in (1, 3, 10))


def extreme_states(region: Region, random: Random) -> Iterator[Probe]:
    """The most uphill, the most downhill and the circular state: one label is large, and the rest least."""
    for name in itertools.cycle(region.labels):
        axis = region.axes[name]
        for label in (max(axis.high, axis.low, key=abs), region.draw(random)[name]):
            yield region.draw(random, **dict.fromkeys(region.labels, 0) | {name: int(label)})


Aims = dict[str, tuple[Callable[[Region, Random], Iterator[Probe]], int]]

# For each kind, each aim with its number of turns in a round. Both also have edges and random places.
_AIMS: dict[str, Aims] = {
    "state": {
        "a resonance": (peaks, 2),
        "W near 0": (near_zero, 1),
        "the top of the barrier": (barrier_energies, 1),
        "large z_u": (large_z_u, 1),
    },
    "resonance": {
        "a width that underflows": (small_widths, 2),
        "the top of the barrier and beyond": (barrier_fields, 2),
        "an extreme state of a shell": (extreme_states, 2),
    },
}


def first_probes(region: Region, random: Random, count: int) -> dict[Probe, str]:
    """Up to `count` different probes, each with its aim. The aims take turns, so a small count has all."""
    aims: Aims = {"the edge of the ranges": (corners, 2), **_AIMS[region.kind.name], ANYWHERE: (anywhere, 4)}
    sources = {aim: source(region, Random(random.random())) for aim, (source, _) in aims.items()}
    probes: dict[Probe, str] = {}
    for _ in range(count):
        for aim, source in sources.items():
            for probe in itertools.islice(source, aims[aim][1]):
                probes.setdefault(probe, aim)
                if len(probes) == count:
                    return probes
    return probes


def neighbour(region: Region, random: Random, probe: Probe) -> Probe:
    """A probe some way from this one, at a scale drawn from several decades."""
    places = random.choice((1, 1, 2, 2, 3, 5))
    step_F, step_W = (Fraction(random.uniform(-1, 1)) / 10**places for _ in range(2))
    moved = {name: probe[name] + random.choice((-1, 0, 0, 0, 1)) for name in region.labels}
    if "W" not in region.axes or random.random() < 0.5:
        moved["F"] = rounded(probe["F"] * (1 + 3 * step_F), places + 2)
    if "W" in region.axes:
        step = step_W * (region.axes["W"].high - region.axes["W"].low)
        digits = MAX_DIGITS if abs(step) < abs(probe["W"]) / 10**7 else places + 3
        moved["W"] = rounded(probe["W"] + step, digits)
    return region.probe(probe, **moved)
