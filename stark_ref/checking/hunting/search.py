"""The hunt: aim at what is hard, climb towards larger errors, and simplify what fails."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from random import Random

from stark_ref.checking.hunting.aims import first_points, neighbour
from stark_ref.checking.hunting.region import Point, Region
from stark_ref.checking.hunting.trials import Trials
from stark_ref.checking.judging import Judgement
from stark_ref.checking.rows import QUANTITIES

_AIMED_SHARE, _CLIMBING_SHARE = 0.6, 0.2  # of the budget; the rest is for simplifying
_CLIMBS = 4
_STARTS = 2
_SIMPLER_TROUBLES = 8  # runs for each of n, F and W


@dataclass(frozen=True)
class Finding:
    kind: str  # wrong, or a kind of Trouble
    point: Point
    aim: str
    message: str
    verdict: Judgement | None = None


def hunt(trials: Trials, region: Region, seed: int) -> list[Finding]:
    """The findings: trouble first, then the simplest wrong values, then the worst."""
    random = Random(seed)
    count = max(1, round(_AIMED_SHARE * trials.budget))
    trials.run(first_points(region, random, count).items())
    for _ in range(_CLIMBS):
        starts = [point for name in _quantities(trials) for point in _ranked(trials, name)[:_STARTS]]
        steps = round(_CLIMBING_SHARE * trials.budget / _CLIMBS) if starts else 0
        chosen = (starts[step % len(starts)] for step in range(steps))
        trials.run((neighbour(region, random, start), trials.aims[start]) for start in list(chosen))
    wrong = _wrong_values(trials, region)
    return [*_troubles(trials, region), *wrong]


def _quantities(trials: Trials) -> list[str]:
    return [name for name in QUANTITIES if any(name in each.comparisons for each in trials.verdicts.values())]


def _ranked(trials: Trials, quantity: str) -> list[Point]:
    """The points at which the quantity was judged, the worst first."""
    judged = {
        point: each.comparisons for point, each in trials.verdicts.items() if quantity in each.comparisons
    }
    return sorted(judged, key=lambda point: judged[point][quantity].badness, reverse=True)


def _simplest(points: Iterator[Point] | list[Point]) -> Point:
    return min(points, key=lambda point: point.complexity)


def _simplifications(region: Region, point: Point, axis: str) -> list[Point]:
    if axis == "n":
        labels = {int(region.n.snap(n)) for n in (0, 1, 2, point.n // 2, point.n - 1)}
        candidates = {point._replace(n=n) for n in labels}
    else:
        numbers = getattr(region, axis).roundings(getattr(point, axis))
        candidates = {point._replace(**{axis: number}) for number in numbers}
    return sorted(
        (each for each in candidates if each.complexity < point.complexity), key=lambda x: x.complexity
    )


def _simplified(region: Region, point: Point, first_failing: Callable[[list[Point]], Point | None]) -> Point:
    for axis in ("W", "F", "n", "W"):
        point = first_failing(_simplifications(region, point, axis)) or point
    return point


def _wrong_values(trials: Trials, region: Region) -> list[Finding]:
    def failing(quantity: str) -> list[Point]:
        return [point for point in _ranked(trials, quantity) if quantity in trials.verdicts[point].failures]

    def simplify(point: Point, quantity: str) -> Point:
        def first_failing(candidates: list[Point]) -> Point | None:
            for some in (candidates[:2], candidates[2:]):
                trials.run((each, trials.aims[point]) for each in some)
                for each in some:
                    if each in trials.verdicts and quantity in trials.verdicts[each].failures:
                        return each
            return None

        return _simplified(region, point, first_failing)

    quantities = [name for name in _quantities(trials) if failing(name)]
    simplest = {simplify(_simplest(failing(name)), name) for name in quantities}
    # The worst failure often has another cause than the simplest one, and then a simplest form of its own.
    simplest |= {simplify(failing(name)[0], name) for name in quantities}
    roles = {point: ["a simplest failing input"] for point in sorted(simplest, key=lambda x: x.complexity)}
    for name in quantities:
        roles.setdefault(failing(name)[0], []).append(f"the worst {name}")
    return [
        Finding("wrong", point, trials.aims[point], ", ".join(role), trials.verdicts[point])
        for point, role in roles.items()
    ]


def _troubles(trials: Trials, region: Region) -> Iterator[Finding]:
    for kind in dict.fromkeys(trouble.kind for trouble in trials.troubles.values()):
        yield _simplest_trouble(trials, region, kind)


def _simplest_trouble(trials: Trials, region: Region, kind: str) -> Finding:
    found = _simplest(point for point, trouble in trials.troubles.items() if trouble.kind == kind)
    aim, timeout = trials.aims[found], trials.program.timeout

    def first_failing(candidates: list[Point]) -> Point | None:
        for each in [point for point in candidates if point not in trials.verdicts][:_SIMPLER_TROUBLES]:
            trouble = trials.run_alone(each, aim, trials.short_wait if kind == "hang" else timeout)
            if trouble and trouble.kind == kind:
                return each
        return None

    # A program that has never answered fails at any input, and gives no measure of how long to wait.
    simpler = _simplified(region, found, first_failing) if trials.program.slowest else found
    if simpler != found and (trouble := trials.run_alone(simpler, aim, timeout)) and trouble.kind == kind:
        return Finding(kind, simpler, aim, trouble.message)
    return Finding(kind, found, aim, trials.troubles[found].message)
