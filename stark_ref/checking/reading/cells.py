"""From the cells of a grid to exact inputs and printed values."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from stark_ref.arithmetic.exact import exact, fraction
from stark_ref.atom import HYDROGEN, Atom
from stark_ref.checking.numerals import Numeral, complex_parts, parse_numeral, quoted, real_part
from stark_ref.checking.reading.columns import Columns
from stark_ref.checking.reading.grid import CellGrid, at_line
from stark_ref.checking.reading.hints import Hints
from stark_ref.checking.rows import (
    PrintedRow,
    inputs_of,
    is_atomic,
    is_infinite,
    is_own_value,
    quantity_of,
    validate,
)
from stark_ref.errors import InputError
from stark_ref.quantities import INPUTS
from stark_ref.quantities.inputs import default_m
from stark_ref.records import Inputs
from stark_ref.spectra.orbitals import orbital
from stark_ref.units import ATOMIC, Unit


@dataclass
class CellReader:
    """Reads the grids of one file, and notes what it converts and assumes."""

    hints: Hints
    notes: dict[str, None] = field(default_factory=dict)
    _marks: dict[str, tuple[int, str]] = field(default_factory=dict)  # where each decimal mark is first used

    def rows(self, grid: CellGrid, columns: Columns) -> Iterator[PrintedRow]:
        with at_line(grid.line or grid.rows[0][0]):
            units = dict(self._units(grid, columns))
        has_omega = "W" in columns.inputs and columns.inputs["W"].label.names == ("omega",)
        for index, (line, _) in enumerate(grid.rows):
            inputs: Inputs = {}
            values, level = {}, None
            for name, column in columns.inputs.items():
                with at_line(line, name):
                    if (cell := column.cells[index]) or (name == "m" and inputs.keys() & {"n", "n_v"}):
                        inputs[name] = self._input(name, cell, units.get(name), line)
            owed = {key: x for key, x in columns.values.items() if index not in x.gaps}
            for key, column in (owed or columns.values).items():
                with at_line(line, key):
                    values[key] = self._numeral(column.cells[index], line)
            with at_line(line):
                inputs = self._completed(inputs, columns)
                if has_omega and "W" in inputs:
                    atom = Atom.of(inputs | self.hints.atom.inputs)
                    level = fraction(orbital(inputs["initial"]).level(atom.charge, atom.mass))
                    inputs["W"] += level
            yield PrintedRow(line, inputs, values, units, level, self.hints.atom, columns.obstacle)

    def require_one_decimal_mark(self) -> None:
        point, comma, doubt = map(self._marks.get, ".,?")
        if (first := comma or doubt) and (point or not comma):
            beside = f", beside the point in {quoted(point[1])} on line {point[0]}," if point else ""
            raise InputError(
                f"line {first[0]}: the comma in {quoted(first[1])}{beside} may be a decimal comma or "
                "separate thousands; write every number with a decimal point and no grouping"
            )

    def _units(self, grid: CellGrid, columns: Columns) -> Iterator[tuple[str, Unit]]:
        """Those that are not atomic. Where ω is printed in place of W, its unit is W's."""
        for key, (text, label, cells, stated, *_) in (columns.inputs | columns.values).items():
            name = "omega" if label.names == ("omega",) else quantity_of(key)
            if not text and name in columns.assumed:
                self.notes[f"The file has no {name}, so {cells[0]} was assumed."] = None
            if not is_atomic(
                unit := self.hints.unit_of(name, label, stated, grid.is_export or "" in grid.units)
            ):
                yield key, unit
                factor = "" if label.factor == 1 else "-" if label.factor == -1 else f"{label.factor} times "
                meaning = factor + name + ("" if unit.name == ATOMIC.name else f" in {unit.name}")
                self.notes |= {f"The column {quoted(text)} was read as {meaning}.": None} if text else {}

    def _numeral(self, cell: str, line: int) -> Numeral:
        numeral = parse_numeral(real_part(cell))
        self._marks.setdefault(numeral.decimal_mark, (line, numeral.text))
        return numeral

    def _input(self, name: str, cell: str, unit: Unit | None, line: int) -> Any:
        declared = INPUTS[name]
        if declared.spelling:
            return declared.read(cell)
        if name == "Z" and complex_parts(real_part(cell)):
            raise InputError("beside other values Z is the charge; name a residue with --map Z=residue")
        numeral = self._numeral(cell, line)
        if (value := numeral.value) is None:
            raise InputError(numeral.past_limit or f"an input must be a finite number, not {quoted(cell)}")
        if declared.is_integer and (value.denominator != 1 or abs(value) > 10**18):
            raise InputError(f"{quoted(cell)} is not an integer of at most 18 digits")
        return (
            int(value) if declared.is_integer else fraction(unit.to_atomic(exact(value))) if unit else value
        )

    def _completed(self, inputs: Inputs, columns: Columns) -> Inputs:
        """A row's inputs, checked and in our order, with the m and the labels that it leaves out."""
        inputs.setdefault("m", default_m(inputs) if "W" not in inputs or "n" in inputs else 0)
        if columns.is_resonance and "W" not in inputs:
            order = {"k": inputs.pop("k")} if "E_k" in columns.values and "k" in inputs else {}
            inputs = self._with_labels(inputs, may_assume="n_v" in columns.assumed) | order
        validate(inputs)
        atom = self.hints.atom
        if atom != HYDROGEN and (inputs.get("Z", atom.charge) != atom.charge or "mass" in inputs):
            raise InputError("the row gives the atom, and so does --charge, --mass or --nucleus")
        return {name: inputs[name] for name in INPUTS if name in inputs}

    def _with_labels(self, inputs: Inputs, may_assume: bool) -> Inputs:
        """n_v and n_u from any two of them, N (here n) and k = n_v - n_u; or else the lowest state."""
        given = {name: inputs.pop(name) for name in ("n", "k", "n_v", "n_u") if name in inputs}
        mu, k = abs(inputs["m"]), given.get("k")
        if given.keys() >= {"n_v", "n_u"}:
            n_v, n_u = given["n_v"], given["n_u"]
        elif "n" in given:
            total = given["n"] - 1 - mu
            if len(given) == 1 and total > 0:
                raise InputError(
                    f"N = {given['n']} alone names no one state; give n_v and n_u, or k = n_v - n_u"
                )
            n_v = given.get("n_v", total - given["n_u"] if "n_u" in given else (total + (k or 0)) // 2)
            n_u = total - n_v
            self.notes[
                f"The labels were read as N = n_v + n_u + |m| + 1{' and k = n_v - n_u' * (k is not None)}."
            ] = None
        elif given.keys() - {"k"} or k or not may_assume:
            raise InputError("a resonance needs both n_v and n_u, or one of them or k beside N; see --set")
        else:
            n_v = n_u = 0
            lowest = "lowest state of each m" if mu else "ground state"
            self.notes[f"The file has no labels, so the {lowest} was assumed: n_v = n_u = 0."] = None
        found = {"n": n_v + n_u + mu + 1, "k": n_v - n_u, "n_v": n_v, "n_u": n_u}
        if min(n_v, n_u) < 0 or not given.items() <= found.items():
            labels = ", ".join(f"{name.replace('n', 'N', name == 'n')} = {x}" for name, x in given.items())
            raise InputError(f"no state has {labels}, m = {inputs['m']}; these labels contradict each other")
        return inputs | {"n_v": n_v, "n_u": n_u}


def without_gaps(rows: list[PrintedRow]) -> Iterator[PrintedRow]:
    """The rows without the values that they do not owe.

    A file may mix kinds of row, as of states and of their points. An empty cell is excused if its value
    belongs to another kind of row in the file, and no row of this kind has it.
    """
    kinds = [(tuple(row.inputs), tuple(x for x in row.values if is_own_value(x, row.inputs))) for row in rows]
    paired = list(zip(kinds, rows, strict=True))
    filled = {(kind, name) for kind, row in paired for name, value in row.values.items() if value.text}
    owned = {name for _, own in kinds for name in own}
    for kind, row in paired:
        with at_line(row.line):
            excused = {name for name in owned if name not in kind[1] and (kind, name) not in filled}
            owed = {name: value for name, value in row.values.items() if name not in excused}
            for name in owed or row.values:
                inputs_of(name, row.inputs)
            finite = {
                name: value
                for name, value in owed.items()
                if value.significand is not None or value.past_limit or not is_infinite(name, row.inputs)
            }
            yield replace(row, values=finite or owed or row.values)
