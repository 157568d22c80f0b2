"""From labelled cells to rows, whatever the file's form."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from stark_ref.checking.numerals import Numeral, parse_numeral, quoted
from stark_ref.checking.rows import INPUTS, Inputs, Row, inputs_of, is_expected, is_infinite, validate
from stark_ref.errors import InputError
from stark_ref.tables.rows import INTEGER_INPUTS


@contextmanager
def at_line(line: int, column: str = "") -> Iterator[None]:
    """Name the place in any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"line {line}{f', column {column}' if column else ''}: {error}") from None


def is_whole_text(cell: str) -> bool:
    """Whether a cell could be a quantum number."""
    try:
        value = parse_numeral(cell).value
    except InputError:
        return False
    return not cell.strip() or (value is not None and value.denominator == 1 and abs(value) < 10**4)


@dataclass
class Results:
    """What a file holds, and what the reader passed over."""

    rows: list[Row] = field(default_factory=list)
    labels: set[str] = field(default_factory=set)
    ignored_columns: dict[str, None] = field(default_factory=dict)
    comment_lines: int = 0
    _first_marks: dict[str, tuple[int, str]] = field(default_factory=dict)

    def add(self, line: int, cells: Mapping[str, str]) -> None:
        """Add a row, given as our name -> the cell's text."""
        inputs: Inputs = {}
        values = {}
        for name, cell in cells.items():
            with at_line(line, name):
                numeral = parse_numeral(cell)
                self._check_mark(line, numeral)
                if name not in INPUTS:
                    values[name] = numeral
                elif numeral.value is None:
                    if numeral.text or name == "m":
                        raise InputError(f"an input must be a finite number, not {quoted(cell)}")
                elif name not in INTEGER_INPUTS:
                    inputs[name] = numeral.value
                elif numeral.value.denominator != 1 or abs(numeral.value) > 10**18:
                    raise InputError(f"{quoted(cell)} is not an integer of at most 18 digits")
                else:
                    inputs[name] = int(numeral.value)
        inputs.setdefault("m", 0)
        owed = {
            name: value
            for name, value in values.items()
            if (value.text or is_expected(name, inputs))
            and not (value.value is None and is_infinite(name, inputs))
        }
        with at_line(line):
            if not values:
                raise InputError("the row has no value to check")
            validate(inputs)
            for name in owed or values:
                inputs_of(name, inputs)
        self.rows.append(Row(line, {name: inputs[name] for name in INPUTS if name in inputs}, owed or values))

    def _check_mark(self, line: int, numeral: Numeral) -> None:
        if not numeral.decimal_mark:
            return
        self._first_marks.setdefault(numeral.decimal_mark, (line, numeral.text))
        other = self._first_marks.get("," if numeral.decimal_mark == "." else ".")
        if other:
            raise InputError(
                f"{quoted(numeral.text)} and {quoted(other[1])} on line {other[0]} mix decimal commas and "
                "points, so one of them may separate thousands; use one mark throughout"
            )
