"""Resonances that are chosen by their shell, or by a window of energy, and not by their labels."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from stark_ref.arithmetic.exact import exact
from stark_ref.arithmetic.ranges import Points
from stark_ref.atom import Atom
from stark_ref.errors import InputError
from stark_ref.records import Record
from stark_ref.resonances.labels import MAX_N, Labels, shell
from stark_ref.resonances.window import Window
from stark_ref.running.budget import Budget
from stark_ref.tables.grid import Grid

_MOST_SEARCHES = 1000


@dataclass(frozen=True)
class Shells:
    """An axis whose points are the labels of every state with these N, and these m or else every m ≥ 0."""

    N: Points
    m: Points | None

    def __post_init__(self) -> None:
        for points in filter(None, (self.N, self.m)):
            if max(map(abs, points.ends)) > MAX_N or len(points) > 2 * MAX_N + 1:
                raise InputError(f"--shell and its -m are past the limit of {MAX_N}")
        if not len(self):
            raise InputError("a shell has states only for |m| < N")

    def __len__(self) -> int:
        if self.m is None:
            return int(sum(N * (N + 1) // 2 for N in self.N))
        return sum(max(N - abs(m), 0) for N, m in product(self.N, self.m))

    def __iter__(self) -> Iterator[Record]:
        return (labels._asdict() for N, m in product(self.N, self.m or [None]) for labels in shell(N, m))

    @property
    def corners(self) -> list[Record]:
        return [Labels(max(self.N.ends) - 1, 0, 0)._asdict()]


def in_window(window: Window, searched: Grid, atom: Atom, budget: Budget) -> tuple[list[Record], str]:
    """The states in the window for each field and m of `searched`, and a note on what was looked for."""
    if len(searched) > _MOST_SEARCHES:
        raise InputError(f"--window takes at most {_MOST_SEARCHES} pairs of a field and an m")
    states = [
        each | labels._asdict()
        for each in searched
        for labels in window.labels(exact(each["F"]), each["m"], atom, budget)
    ]
    widths = window.widths_text([corner["F"] for corner in searched.corners()], atom)
    return states, (
        f"{'The resonances' if states else 'There is no resonance'} in the window with Γ {widths}. "
        "That none is missing\n"
        "rests on the usual order of the poles in energy and in width; it is not proved."
    )
