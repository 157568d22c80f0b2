"""The states that the options of `stark-ref resonance` ask for."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.binary import Format
from stark_ref.arithmetic.exact import Rational, exact, rational_text
from stark_ref.arithmetic.ranges import Points, integers
from stark_ref.errors import InputError
from stark_ref.quantities import INPUTS
from stark_ref.records import Record
from stark_ref.resonances.api import MAX_N, check_inputs
from stark_ref.resonances.labels import Labels, shell
from stark_ref.resonances.pole import check_cost
from stark_ref.resonances.window import labels_in_window, usual_max_width, window_ends
from stark_ref.running.budget import Budget
from stark_ref.tables.axes import axis, held_grid, scaled
from stark_ref.tables.grid import Grid, countable
from stark_ref.units import ENERGY, Atom

_LEAST = {"--n-v": 0, "--n-u": 0, "-m": None, "--shell": 1}
_MOST_SEARCHES = 1000


@dataclass(frozen=True)
class WantedStates:
    """The inputs of every state, made one at a time: the field runs slowest."""

    fields: Grid  # of the effective field, the charge and the mass
    labels: dict[str, Points]  # by option
    atom: Atom
    arguments: list[str]  # the options, spelled one way

    @staticmethod
    def parse(F: str, labels: dict[str, str | None], atom: Atom, held: Format | None) -> "WantedStates":
        """`labels` holds the text of --n-v, --n-u, -m and --shell, where given."""
        applied = INPUTS["F"].points(F)
        axes = {
            option: integers(text, option.lstrip("-").replace("-", "_"), _LEAST[option])
            for option, text in _label_texts(labels).items()
        }
        scales = {name: axis(name, x) for name, x in atom.inputs.items()}
        fields = held_grid({"F": scaled(applied, atom.field_factor), **scales}, held)
        words = (word for option, points in axes.items() for word in (option, str(points)))
        wanted = WantedStates(fields, axes, atom, ["-F", str(applied), *words, *atom.arguments])
        wanted._check()
        return wanted

    def __len__(self) -> int:
        if "--shell" not in self.labels:
            states = len(self.labels["--n-v"]) * len(self.labels["--n-u"]) * len(self.labels["-m"])
        elif "-m" in self.labels:
            states = sum(max(N - abs(m), 0) for N, m in product(self.labels["--shell"], self.labels["-m"]))
        else:
            states = sum(N * (N + 1) // 2 for N in self.labels["--shell"])
        return countable(states * len(self.fields))

    def __iter__(self) -> Iterator[Record]:
        return (
            {"F": None, **labels._asdict(), **field} for field in self.fields for labels in self._states()
        )

    def _states(self) -> Iterator[Labels]:
        if "--shell" in self.labels:
            for N in self.labels["--shell"]:
                for m in self.labels.get("-m", [None]):
                    yield from shell(N, m)
        else:
            for n_v in self.labels["--n-v"]:
                for n_u in self.labels["--n-u"]:
                    yield from (Labels(n_v, n_u, m) for m in self.labels["-m"])

    def check_cost(self, digits: int, budget: Budget) -> None:
        """Refuse now if the highest shell is past the budget at an end of the fields."""
        for F in filter(None, self.field_ends):
            reduced = F / self.atom.field_scale
            check_cost(reduced, Labels(self._highest_N - 1, 0, 0), digits, budget)

    @property
    def _largest(self) -> dict[str, int]:
        return {option: max(map(abs, points.ends)) for option, points in self.labels.items()}

    @property
    def _highest_N(self) -> int:
        return self._largest.get("--shell") or sum(self._largest.values()) + 1

    @property
    def field_ends(self) -> list[Rational]:
        return [exact(corner["F"]) for corner in self.fields.corners()]

    def _check(self) -> None:
        """Refuse now what any row would refuse."""
        for F in self.field_ends:
            check_inputs(F, self._highest_N, self.atom)
        if "--shell" in self.labels:
            if max(self._largest.values()) > MAX_N or max(map(len, self.labels.values())) > 2 * MAX_N + 1:
                raise InputError(f"--shell and its -m are past the limit of {MAX_N}")
            if not len(self):
                raise InputError("a shell has states only for |m| < N")


@dataclass(frozen=True)
class WindowStates:
    """The states that --window finds, for each field and m, and the options that say so."""

    states: list[Record]
    arguments: list[str]
    note: str

    @staticmethod
    def search(
        F: str,
        m: str | None,
        window: str,
        max_width: str | None,
        atom: Atom,
        held: Format | None,
        budget: Budget,
    ) -> "WindowStates":
        searched = WantedStates.parse(F, {"-m": m}, atom, held)
        low, high = window_ends(window)
        limit = None if max_width is None else ENERGY.number(max_width, "--max-width")
        if len(searched) > _MOST_SEARCHES:
            raise InputError(f"--window takes at most {_MOST_SEARCHES} pairs of a field and an m")
        states = [
            each | labels._asdict()
            for each in searched
            for labels in labels_in_window(exact(each["F"]), low, high, each["m"], limit, budget, atom)
        ]
        words = ["-m", str(searched.labels["-m"]), "--window", f"{rational_text(low)}:{rational_text(high)}"]
        words += [] if limit is None else ["--max-width", rational_text(limit)]
        unit = ENERGY.unit_given(max_width) or ENERGY.unit_given(window) or ENERGY.unit("hartree")
        widths = [usual_max_width(F, atom) for F in searched.field_ends] if limit is None else [limit]
        shown = " to ".join(f"{unit.from_atomic(Ball.of(width, 64)):.3g}" for width in sorted(widths))
        found = "The resonances" if states else "There is no resonance"
        note = (
            f"{found} in the window with Γ up to {shown} {unit.name} (--max-width). That none is missing\n"
            "rests on the usual order of the poles in energy and in width; it is not proved."
        )
        return WindowStates(states, [*searched.arguments[:2], *words, *atom.arguments], note)

    def __len__(self) -> int:
        return len(self.states)

    def __iter__(self) -> Iterator[Record]:
        return iter(self.states)


def _label_texts(labels: dict[str, str | None]) -> dict[str, str]:
    given = {option: text for option, text in labels.items() if text is not None}
    if "--shell" not in given:
        return {"--n-v": "0", "--n-u": "0", "-m": "0"} | given
    if "--n-v" in given or "--n-u" in given:
        raise InputError("--shell gives every n_v and n_u, so leave out --n-v and --n-u")
    return given
