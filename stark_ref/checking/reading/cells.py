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
from stark_ref.checking.reading.own_files import is_export
from stark_ref.checking.rows import (
    PrintedRow,
    is_atomic,
    is_infinite,
    is_own_value,
    kind_for,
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
            for name, column in columns.inputs.items():
                # An empty cell is an input that this kind of row does not have; but a state has an m.
                if (cell := column.cells[index]) or (name == "m" and inputs.keys() & {"n", "n_v"}):
                    with at_line(line, name):
                        inputs[name] = self._input(name, cell, units.get(name), line)
            values, level = {}, None
            owed = {key: column for key, column in columns.values.items() if index not in column.gaps}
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
        """A comma is a decimal one only in a file with no point, where one at least cannot group digits."""
        point, comma = self._marks.get("."), self._marks.get(",") or self._marks.get("?")
        if comma and (point or "," not in self._marks):
            beside = f", beside the point in {quoted(point[1])} on line {point[0]}," if point else ""
            raise InputError(
                f"line {comma[0]}: the comma in {quoted(comma[1])}{beside} may be a decimal comma or "
                "separate thousands; write every number with a decimal point and no grouping"
            )

    def _note(self, text: str) -> None:
        self.notes[text] = None

    def _units(self, grid: CellGrid, columns: Columns) -> Iterator[tuple[str, Unit]]:
        """Those that are not atomic. Where ω is printed in place of W, its unit is W's."""
        all_atomic = is_export(grid.labels) or "" in grid.units
        for key, column in (columns.inputs | columns.values).items():
            name = "omega" if column.label.names == ("omega",) else quantity_of(key)
            if not column.text and name in columns.assumed:
                self._note(f"The file has no {name}, so {column.cells[0]} was assumed.")
            unit = self.hints.unit_of(name, column.label, column.unit, all_atomic)
            if is_atomic(unit):
                continue
            yield key, unit
            if column.text:
                factor = {"1": "", "-1": "-"}.get(str(column.label.factor), f"{column.label.factor} times ")
                in_unit = "" if unit.name == ATOMIC.name else f" in {unit.name}"
                self._note(f"The column {quoted(column.text)} was read as {factor}{name}{in_unit}.")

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
        if not declared.is_integer:
            return fraction(unit.to_atomic(exact(value))) if unit else value
        if value.denominator != 1 or abs(value) > 10**18:
            raise InputError(f"{quoted(cell)} is not an integer of at most 18 digits")
        return int(value)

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
            if "n_v" in given:
                n_v = given["n_v"]
            elif "n_u" in given:
                n_v = total - given["n_u"]
            elif k is not None or total <= 0:
                n_v = (total + (k or 0)) // 2
            else:
                advice = "give n_v and n_u, or k = n_v - n_u"
                raise InputError(f"N = {given['n']} alone names no one state; {advice}")
            n_u = total - n_v
            and_k = "" if k is None else " and k = n_v - n_u"
            self._note(f"The labels were read as N = n_v + n_u + |m| + 1{and_k}.")
        elif given.keys() - {"k"} or k or not may_assume:
            raise InputError("a resonance needs both n_v and n_u, or one of them or k beside N; see --set")
        else:
            n_v = n_u = 0
            lowest = "lowest state of each m" if mu else "ground state"
            self._note(f"The file has no labels, so the {lowest} was assumed: n_v = n_u = 0.")
        found = {"n": n_v + n_u + mu + 1, "k": n_v - n_u, "n_v": n_v, "n_u": n_u}
        if min(n_v, n_u) < 0 or not given.items() <= found.items():
            labels = ", ".join(f"{'N' if name == 'n' else name} = {x}" for name, x in given.items())
            raise InputError(f"no state has {labels}, m = {inputs['m']}; these labels contradict each other")
        return inputs | {"n_v": n_v, "n_u": n_u}


def without_gaps(rows: list[PrintedRow]) -> Iterator[PrintedRow]:
    """The rows without the values that they do not owe.

    A file may mix kinds of row, as of states and of their points. An empty cell is excused if its value
    belongs to another kind of row in the file, and no row of this kind has it.
    """
    filled = {(tuple(row.inputs), key) for row in rows for key, value in row.values.items() if value.text}
    own_keys = [{key for key in row.values if is_own_value(key, row.inputs)} for row in rows]
    owned = set().union(*own_keys)
    for row, own in zip(rows, own_keys, strict=True):
        excused = {key for key in owned - own if (tuple(row.inputs), key) not in filled}
        owed = {key: value for key, value in row.values.items() if key not in excused} or row.values
        with at_line(row.line):
            for key in owed:
                kind_for(key, frozenset(row.inputs))  # refuses a row that lacks an input
        # No number is right for a value that is infinite.
        blank = [key for key, value in owed.items() if value.significand is None and not value.past_limit]
        finite = {key: x for key, x in owed.items() if not (key in blank and is_infinite(key, row.inputs))}
        yield replace(row, values=finite or owed)
