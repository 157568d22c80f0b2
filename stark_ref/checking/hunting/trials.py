"""Trying probes on a program, in batches, and pinning a broken batch on one of its inputs."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from stark_ref.checking.criteria import Criteria
from stark_ref.checking.hunting.program import Program, Trouble
from stark_ref.checking.hunting.region import Probe
from stark_ref.checking.judging import Judgement, judge_rows
from stark_ref.checking.rows import PrintedRow

_LARGEST_BATCH = 64
_EXAMPLES = 3  # of each kind of trouble; later broken batches are not taken apart
_SHORTEST_WAIT = 0.5
_PATIENCE = 5  # times the slowest good run


@dataclass
class Trials:
    """All that has been tried. At most `budget` different probes ever are."""

    program: Program
    criteria: Criteria
    budget: int
    jobs: int | None = None
    advance: Callable[[], None] = lambda: None
    aims: dict[Probe, str] = field(default_factory=dict)
    judgements: dict[Probe, Judgement] = field(default_factory=dict)
    troubles: dict[Probe, Trouble] = field(default_factory=dict)
    _batch: int = 1

    @property
    def is_hopeless(self) -> bool:
        """Whether more batches would only cost time: the program hangs, or has never answered."""
        kinds = Counter(trouble.kind for trouble in self.troubles.values())
        return kinds["hang"] > 0 or (not self.program.slowest and kinds.total() >= _EXAMPLES)

    @property
    def short_wait(self) -> float:
        """Enough to suspect a hang. Only the full time-out confirms one."""
        return min(self.program.timeout, max(_SHORTEST_WAIT, _PATIENCE * self.program.slowest))

    def run(self, aimed: Iterable[tuple[Probe, str]]) -> None:
        """Try the probes that are new, as far as the budget goes."""
        waiting = [item for item in dict(aimed).items() if item[0] not in self.aims]
        del waiting[self.budget - len(self.aims) :]
        while waiting and not self.is_hopeless:
            batch, waiting = dict(waiting[: self._batch]), waiting[self._batch :]
            self.aims |= batch
            self._judge(self._answers(list(batch), self.program.timeout))
            if 2 * _PATIENCE * self.program.slowest < self.program.timeout and self.program.slowest:
                self._batch = min(2 * self._batch, _LARGEST_BATCH)

    def run_alone(self, probe: Probe, aim: str, timeout: float) -> Trouble | None:
        """Try one probe by itself, without recording its trouble."""
        if probe not in self.aims and len(self.aims) >= self.budget:
            return None
        self.aims.setdefault(probe, aim)
        answers, trouble = self.program.ask([probe], timeout)
        self._judge(answers)
        return trouble

    def _judge(self, answers: dict[Probe, PrintedRow]) -> None:
        judgements = judge_rows(list(answers.values()), self.criteria, jobs=self.jobs, label=None)
        for probe, judgement in zip(answers, judgements, strict=True):
            self.judgements[probe] = judgement
            self.advance()

    def _answers(self, probes: Sequence[Probe], timeout: float) -> dict[Probe, PrintedRow]:
        answers, trouble = self.program.ask(probes, self.program.timeout if len(probes) == 1 else timeout)
        if trouble is None:
            return answers
        if len(probes) == 1:
            self.troubles[probes[0]] = trouble
            return answers
        known = len(self.troubles)
        if sum(each.kind == trouble.kind for each in self.troubles.values()) >= _EXAMPLES:
            return answers
        answers = {}
        for half in (probes[: len(probes) // 2], probes[len(probes) // 2 :]):
            if not self.is_hopeless:
                answers |= self._answers(half, self.short_wait if trouble.kind == "hang" else timeout)
        if len(self.troubles) == known and len(answers) == len(probes):
            if trouble.kind == "hang":
                self._batch = max(1, len(probes) // 4)
            else:
                message = (
                    f"in a batch of {len(probes)} that starts here, but in neither half, {trouble.message}"
                )
                self.troubles[probes[0]] = Trouble(trouble.kind, message)
        return answers
