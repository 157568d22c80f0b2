"""The search: aim at what is hard, climb towards larger errors, and simplify what fails."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import cycle, islice
from random import Random

from stark_ref.checking.criteria import Criteria
from stark_ref.checking.hunting.aims import first_probes, neighbour
from stark_ref.checking.hunting.program import Program
from stark_ref.checking.hunting.region import Probe, Region
from stark_ref.checking.judging import Judgement, judge_rows, with_other_meanings
from stark_ref.checking.rows import PrintedRow

_AIMED_SHARE, _CLIMBING_SHARE = 0.6, 0.2  # of the probes; the rest is for simplifying
_CLIMBS = 4
_STARTS = 2
_SIMPLER_TROUBLES = 8  # runs for each input
_LARGEST_BATCH = 64
_EXAMPLES = 3  # of each kind of trouble; later broken batches are not taken apart
_SHORTEST_WAIT = 0.5
_PATIENCE = 5  # times the slowest good run


@dataclass(frozen=True)
class Finding:
    kind: str  # wrong, or a kind of Trouble
    probe: Probe
    aim: str
    message: str
    judgement: Judgement | None = None


@dataclass
class Trials:
    """All that has been tried. At most `most` different probes ever are, in batches."""

    program: Program
    criteria: Criteria
    most: int
    jobs: int | None = None
    advance: Callable[[], None] = lambda: None
    aims: dict[Probe, str] = field(default_factory=dict)
    judgements: dict[Probe, Judgement] = field(default_factory=dict)
    troubles: list[Finding] = field(default_factory=list)
    _batch: int = 1

    def of_kind(self, kind: str) -> list[Finding]:
        """The troubles of one kind, the simplest first."""
        return sorted((each for each in self.troubles if each.kind == kind), key=lambda x: x.probe.complexity)

    @property
    def is_hopeless(self) -> bool:
        """Whether more batches would only cost time: the program hangs, or has never answered."""
        return bool(self.of_kind("hang")) or (not self.program.slowest and len(self.troubles) >= _EXAMPLES)

    @property
    def short_wait(self) -> float:
        """Enough to suspect a hang. Only the full time-out confirms one."""
        return min(self.program.timeout, max(_SHORTEST_WAIT, _PATIENCE * self.program.slowest))

    def run(self, aimed: Iterable[tuple[Probe, str]]) -> None:
        """Try the probes that are new, as far as `most` allows."""
        waiting = [item for item in dict(aimed).items() if item[0] not in self.aims]
        del waiting[self.most - len(self.aims) :]
        while waiting and not self.is_hopeless:
            batch, waiting = dict(waiting[: self._batch]), waiting[self._batch :]
            self.aims |= batch
            self._judge(self._answers(list(batch), self.program.timeout))
            if 0 < 2 * _PATIENCE * self.program.slowest < self.program.timeout:
                self._batch = min(2 * self._batch, _LARGEST_BATCH)

    def run_alone(self, probe: Probe, aim: str, timeout: float) -> str | None:
        """Try one probe by itself, and give the kind of its trouble."""
        if probe not in self.aims and len(self.aims) >= self.most:
            return None
        self.aims.setdefault(probe, aim)
        answers, trouble = self.program.ask([probe], timeout)
        self._judge(answers)
        if trouble and (trouble.kind != "hang" or timeout == self.program.timeout):
            self.troubles.append(Finding(trouble.kind, probe, self.aims[probe], trouble.message))
        return trouble.kind if trouble else None

    def _judge(self, answers: dict[Probe, PrintedRow]) -> None:
        if answers and not self.judgements:
            self.criteria.require_columns(answers.values())
        judgements = judge_rows(list(answers.values()), self.criteria, jobs=self.jobs, label=None)
        for probe, judgement in zip(answers, judgements, strict=True):
            self.judgements[probe] = judgement
            self.advance()

    def _answers(self, probes: Sequence[Probe], timeout: float) -> dict[Probe, PrintedRow]:
        """A batch with trouble is halved until the trouble is pinned on one probe."""
        answers, trouble = self.program.ask(probes, self.program.timeout if len(probes) == 1 else timeout)
        if trouble is None:
            return answers
        (kind, message), known, size = trouble, len(self.of_kind(trouble.kind)), len(probes)
        if size > 1:
            if known >= _EXAMPLES:
                return answers
            answers = {}
            for half in (probes[: size // 2], probes[size // 2 :]):
                if not self.is_hopeless:
                    answers |= self._answers(half, self.short_wait if kind == "hang" else timeout)
            if len(self.of_kind(kind)) > known or len(answers) < size:
                return answers
            if kind == "hang":  # The batch was only too long.
                self._batch = max(1, size // 4)
                return answers
            message = f"in a batch of {size} that starts here, but in neither half, {message}"
        self.troubles.append(Finding(kind, probes[0], self.aims[probes[0]], message))
        return answers


def search(trials: Trials, region: Region, seed: int) -> list[Finding]:
    """The findings: trouble first, then the simplest wrong values, then the worst."""
    random = Random(seed)
    count = max(1, round(_AIMED_SHARE * trials.most))
    trials.run(first_probes(region, random, count).items())
    for _ in range(_CLIMBS):
        starts = [probe for name in _quantities(trials) for probe in _ranked(trials, name)[:_STARTS]]
        steps = round(_CLIMBING_SHARE * trials.most / _CLIMBS)
        chosen = islice(cycle(starts), steps)
        trials.run((neighbour(region, random, start), trials.aims[start]) for start in chosen)
    wrong = _wrong_values(trials, region)
    # A program that has never answered fails at any input, and gives no measure of how long to wait.
    for trouble in _simplest_troubles(trials) if trials.program.slowest else ():
        _simplify_trouble(trials, region, trouble)
    return [*_simplest_troubles(trials), *wrong]


def _quantities(trials: Trials) -> list[str]:
    return list(dict.fromkeys(name for each in trials.judgements.values() for name in each.comparisons))


def _ranked(trials: Trials, name: str) -> list[Probe]:
    """The probes at which the quantity was judged, the worst first."""
    judged = {probe: x.comparisons[name] for probe, x in trials.judgements.items() if name in x.comparisons}
    return sorted(judged, key=lambda probe: judged[probe].badness, reverse=True)


def _by_complexity(probes: Iterable[Probe]) -> list[Probe]:
    return sorted(probes, key=lambda probe: probe.complexity)


def _simplifications(region: Region, probe: Probe, name: str) -> list[Probe]:
    number = probe[name]
    if name in region.labels:
        numbers = [0, 1, 2, -number, int(number / 2), number - (1 if number > 0 else -1)]
    else:
        numbers = list(region.axis(name, probe.inputs).roundings(number))
    candidates = {region.probe(probe, **{name: each}) for each in numbers}
    return _by_complexity(each for each in candidates if each.complexity < probe.complexity)


def _simplified(region: Region, probe: Probe, first_failing: Callable[[list[Probe]], Probe | None]) -> Probe:
    # Simpler labels may let the last real input lose more digits.
    for name in (*reversed(region.reals), *region.labels, region.reals[-1]):
        probe = first_failing(_simplifications(region, probe, name)) or probe
    return probe


def _wrong_values(trials: Trials, region: Region) -> list[Finding]:
    def failing(quantity: str) -> list[Probe]:
        return [probe for probe in _ranked(trials, quantity) if quantity in trials.judgements[probe].failures]

    def simplify(probe: Probe, quantity: str) -> Probe:
        def first_failing(candidates: list[Probe]) -> Probe | None:
            for some in (candidates[:2], candidates[2:]):
                trials.run((each, trials.aims[probe]) for each in some)
                for each in some:
                    if each in trials.judgements and quantity in trials.judgements[each].failures:
                        return each
            return None

        return _simplified(region, probe, first_failing)

    quantities = [name for name in _quantities(trials) if failing(name)]
    simplest = {simplify(_by_complexity(failing(name))[0], name) for name in quantities}
    # The worst failure often has another cause than the simplest one, and then a simplest form of its own.
    simplest |= {simplify(failing(name)[0], name) for name in quantities}
    roles = {probe: ["a simplest failing input"] for probe in _by_complexity(simplest)}
    for name in quantities:
        roles.setdefault(failing(name)[0], []).append(f"the worst {name}")
    judged = {probe: with_other_meanings(trials.judgements[probe], trials.criteria) for probe in roles}
    return [
        Finding("wrong", probe, trials.aims[probe], ", ".join(role), judged[probe])
        for probe, role in roles.items()
    ]


def _simplest_troubles(trials: Trials) -> list[Finding]:
    return [trials.of_kind(kind)[0] for kind in dict.fromkeys(each.kind for each in trials.troubles)]


def _simplify_trouble(trials: Trials, region: Region, trouble: Finding) -> None:
    timeout = trials.short_wait if trouble.kind == "hang" else trials.program.timeout

    def first_failing(candidates: list[Probe]) -> Probe | None:
        untried = [probe for probe in candidates if probe not in trials.judgements][:_SIMPLER_TROUBLES]
        return next((x for x in untried if trials.run_alone(x, trouble.aim, timeout) == trouble.kind), None)

    simpler = _simplified(region, trouble.probe, first_failing)
    if simpler != trials.of_kind(trouble.kind)[0].probe:  # The hang is only suspected so far.
        trials.run_alone(simpler, trouble.aim, trials.program.timeout)
