"""The states that the options of `stark-ref resonance` ask for."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from stark_ref import units
from stark_ref.arithmetic.exact import Rational, exact, rational_text
from stark_ref.arithmetic.ranges import Points, integers, numbers
from stark_ref.errors import InputError
from stark_ref.resonances.api import MAX_N, check_inputs
from stark_ref.resonances.labels import Labels, shell
from stark_ref.resonances.pole import check_cost
from stark_ref.running.budget import Budget
from stark_ref.tables.format import Record
from stark_ref.tables.grid import canonical, countable


@dataclass(frozen=True)
class Request:
    """The inputs of every row, made one at a time: the field runs slowest."""

    fields: list[tuple[Points, Rational]]  # each with the factor that gives the effective field in a.u.
    axes: dict[str, Points]
    charge: Rational
    mass: Rational
    field_factor: Rational  # the effective field over the applied one
    arguments: list[str]  # the options, spelled one way

    @staticmethod
    def parse(
        F: str, labels: dict[str, str | None], charge: str, mass: str | None, nucleus: str | None
    ) -> "Request":
        """`labels` holds the text of --n-v, --n-u, -m and --shell, where given."""
        Z, reduced, factor = exact(charge, "the charge"), exact(1 if mass is None else mass, "the mass"), 1
        scaling = ["--charge", rational_text(Z)] if Z != 1 else []
        if nucleus is not None:
            if mass is not None:
                raise InputError("--nucleus sets the reduced mass, so give it or --mass, not both")
            reduced, factor = map(exact, units.finite_nucleus(nucleus, Z))
            scaling += ["--nucleus", nucleus.strip().lower()]
        elif reduced != 1:
            scaling += ["--mass", rational_text(reduced)]
        quantities = _field_quantities(F)
        fields = [(numbers(text, "F"), exact(size) * factor) for text, _, size in quantities]
        texts = _label_texts(labels)
        least = {"--n-v": 0, "--n-u": 0, "-m": None, "--shell": 1}
        axes = {
            option: integers(text, option.lstrip("-").replace("-", "_"), least[option])
            for option, text in texts.items()
        }
        arguments = ["-F", ",".join(canonical(text) + unit for text, unit, _ in quantities)]
        arguments += [word for option, text in texts.items() for word in (option, canonical(text))]
        request = Request(fields, axes, Z, reduced, factor, arguments + scaling)
        request._check()
        return request

    def __len__(self) -> int:
        if "--shell" not in self.axes:
            states = len(self.axes["--n-v"]) * len(self.axes["--n-u"]) * len(self.axes["-m"])
        elif "-m" in self.axes:
            states = sum(max(N - abs(m), 0) for N, m in product(self.axes["--shell"], self.axes["-m"]))
        else:
            states = sum(N * (N + 1) // 2 for N in self.axes["--shell"])
        return countable(states * sum(len(points) for points, _ in self.fields))

    def __iter__(self) -> Iterator[Record]:
        scales = {"Z": self.charge, "mass": self.mass}
        scaling = {name: rational_text(value) for name, value in scales.items() if value != 1}
        for points, factor in self.fields:
            for point in points:
                for labels in self._states():
                    yield {"F": rational_text(point * factor), **labels._asdict(), **scaling}

    def _states(self) -> Iterator[Labels]:
        if "--shell" in self.axes:
            for N in self.axes["--shell"]:
                for m in self.axes.get("-m", [None]):
                    yield from shell(N, m)
        else:
            for n_v in self.axes["--n-v"]:
                for n_u in self.axes["--n-u"]:
                    yield from (Labels(n_v, n_u, m) for m in self.axes["-m"])

    def check_cost(self, digits: int, budget: Budget) -> None:
        """Refuse now if the highest shell is past the budget at an end of the fields."""
        for F in filter(None, self._field_ends):
            check_cost(F / (self.mass**2 * self.charge**3), Labels(self._highest_N - 1, 0, 0), digits, budget)

    @property
    def _largest(self) -> dict[str, int]:
        return {option: max(map(abs, points.ends)) for option, points in self.axes.items()}

    @property
    def _highest_N(self) -> int:
        return self._largest.get("--shell") or sum(self._largest.values()) + 1

    @property
    def _field_ends(self) -> list[Rational]:
        return [end * factor for points, factor in self.fields for end in points.ends]

    def _check(self) -> None:
        """Refuse now what any row would refuse."""
        for F in self._field_ends:
            check_inputs(F, self._highest_N, self.charge, self.mass)
        if "--shell" in self.axes:
            if max(self._largest.values()) > MAX_N or max(map(len, self.axes.values())) > 2 * MAX_N + 1:
                raise InputError(f"--shell and its -m are past the limit of {MAX_N}")
            if not len(self):
                raise InputError("a shell has states only for |m| < N")


def _field_quantities(text: str) -> list[units.Quantity]:
    """The items of a list of fields. A unit on the last one alone holds for them all."""
    items = [units.split_field(item) for item in text.split(",")]
    if not any(item.unit for item in items[:-1]):
        if items[-1].unit and any(_is_thousands(item.numbers) for item in items[1:]):
            raise InputError(
                f"F = {text!r:.40} could be one number or a list: drop the comma, or give each a unit"
            )
        return [items[-1]._replace(numbers=",".join(item.numbers for item in items))]
    if not all(item.unit for item in items):
        raise InputError("in a list of fields, give a unit to each, or to the last one alone")
    return items


def _is_thousands(text: str) -> bool:
    return len(text) > 1 and text[0] == "0" and text[1].isdigit()


def _label_texts(labels: dict[str, str | None]) -> dict[str, str]:
    given = {option: text for option, text in labels.items() if text is not None}
    if "--shell" not in given:
        return {"--n-v": "0", "--n-u": "0", "-m": "0"} | given
    if "--n-v" in given or "--n-u" in given:
        raise InputError("--shell gives every n_v and n_u, so leave out --n-v and --n-u")
    return given
