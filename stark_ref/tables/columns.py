"""The columns that a user chooses, each in its unit, and a plain table of them."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.printing import decimal_text, interval_text, rounded_text
from stark_ref.atom import APPLIED, HYDROGEN, Atom
from stark_ref.errors import InputError
from stark_ref.quantities import COLUMNS, INPUTS, dimension_of, implied_values, kind_of
from stark_ref.records import Inputs, Row
from stark_ref.running.text import aligned
from stark_ref.units import ATOMIC, IN_SECONDS, Unit

LABORATORY_DIGITS = 12  # CODATA's constants have no more
_FILED_DIGITS = 17  # A file is for programs, which may hold the same constants.
_WITH_UNIT = re.compile(r"(.*?)\s*[\[(](.*)[\])]")


class Column(NamedTuple):
    """An input or a value, in a unit. A `field`, such as "rad", picks what is told of it.

    A name such as omega, which is an input of one kind of record and a value of another, means the value
    unless the column takes it `as_input`.
    """

    name: str
    unit: Unit = ATOMIC
    field: str | None = None
    as_input: bool = False

    @staticmethod
    def parse(text: str, fields: Iterable[str] = ()) -> "Column":
        """A column as in "F[kV/cm]", "rate [1/s]" or "Gamma_rad"."""
        label, unit = found.groups() if (found := _WITH_UNIT.fullmatch(text.strip())) else (text.strip(), "")
        meanings = [(label, None), *((label.removesuffix(f"_{field}"), field) for field in fields)]
        for name, field in meanings:
            if name in (*INPUTS, APPLIED, *COLUMNS):
                dimension = dimension_of(name)
                if unit and dimension is None:
                    raise InputError(f"{name} takes no unit; it is in atomic units")
                return Column(name, dimension.unit(unit) if dimension and unit else ATOMIC, field)
        raise InputError(
            f"no column is named {label!r:.40}; there are {', '.join([*INPUTS, APPLIED, *COLUMNS])}"
        )

    @property
    def is_input(self) -> bool:
        return self.as_input or self.name not in COLUMNS

    @property
    def title(self) -> str:
        label = f"{self.name}_{self.field}" if self.field else self.name
        return label if self.unit == ATOMIC else f"{label} [{self.unit.name}]"

    @property
    def heading(self) -> str:
        """The title in a CSV, where a bare rate or lifetime would be taken to be in seconds."""
        return f"{self.name} [{ATOMIC.name}]" if self.title in IN_SECONDS else self.title

    @property
    def identifier(self) -> str:
        """The title as a name in a program: rate_per_s."""
        words = re.findall(
            r"\w+", self.title.replace("[1/", "[/").replace("/", " per ").replace("cm-1", "per cm")
        )
        return "_".join(words)

    def given(self, row: Row) -> Any:
        """The row's input in this unit, or None."""
        x = given_inputs(row).get(self.name)
        if x is None and self.name in row.values:
            exactly = kind_of(row.inputs).columns[self.name].exactly
            x = exactly and exactly(row.inputs)
        return x if x is None or self.unit == ATOMIC else self.unit.as_given(x)


def typed_units(options: Mapping[str, Any]) -> dict[str, Unit]:
    """The unit in which each input was typed, where the options of a command name one."""
    points = ",".join(each for each in options.get("at", ()) if isinstance(each, str))
    typed = {**options, APPLIED: options.get("F"), "x": points, "z": points}
    typed["omega"] = options.get("photon_energy") or options.get("omega")
    dimensions = {name: dimension_of(name) for name in typed if name in (*INPUTS, APPLIED)}
    return {
        name: unit for name, each in dimensions.items() if each and (unit := each.unit_given(typed[name]))
    }


def input_columns(names: Iterable[str], units: Mapping[str, Unit], atom: Atom = HYDROGEN) -> list[Column]:
    """A column for each of these inputs. An ion's F never stands without the applied field."""
    shown = list(names)
    if "F" in shown and atom.field_factor != 1:
        shown.insert(shown.index("F"), APPLIED)
    return [Column(name, units.get(name, ATOMIC), as_input=True) for name in shown]


def given_inputs(row: Row) -> Inputs:
    """The row's inputs, and the applied field where that is not F."""
    stated = row.record if APPLIED in row.record else {}
    if not stated and {"F", "field_factor"} <= row.inputs.keys():
        stated = Atom.of(row.inputs).applied_fact(row.inputs["F"])
    return row.inputs | ({APPLIED: INPUTS["F"].read(stated[APPLIED])} if stated else {})


class PlainTable(NamedTuple):
    """A heading, and a line for each row. A value has about `digits` digits, or as many as are known.

    One that has a column for its radius stands as in its record, in atomic units.
    """

    columns: Sequence[Column]
    digits: int

    def csv(self, rows: Iterable[Row]) -> Iterator[str]:
        yield csv_line(column.heading for column in self.columns)
        yield from (csv_line(self._cells(row, _FILED_DIGITS)) for row in rows)

    def aligned(self, rows: Iterable[Row]) -> Iterator[str]:
        rows = list(rows)
        cells = ([cell or "-" for cell in self._cells(row, LABORATORY_DIGITS)] for row in rows)
        heading, *lines = aligned([[column.title for column in self.columns], *cells], right=True)
        yield heading
        for line, row in zip(lines, rows, strict=True):
            yield line + (f"  no value, as {row.error}" if row.error else "")

    def _cells(self, row: Row, converted_digits: int) -> Iterator[str]:
        values = implied_values(row)
        with_radius = {each.name for each in self.columns if each.field == "rad"} & row.values.keys()
        for column in self.columns:
            if column.is_input:
                x = column.given(row)
                yield decimal_text(x) if isinstance(x, Fraction) else "" if x is None else str(x)
            elif column.name in with_radius:
                yield row.record["values"][column.name][column.field or "mid"]
            elif column.name in values:
                digits = self.digits if column.unit.size == 1 else min(self.digits, converted_digits)
                yield _value_text(column.unit.from_atomic(values[column.name]), digits)
            else:
                yield ""


def csv_line(cells: Iterable[object]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(cells)
    return line.getvalue()


def _value_text(ball: Ball, digits: int) -> str:
    if ball.err and not ball.sign():
        return f"0±{interval_text(Ball.of(0, 64).widened(ball))[1]}"
    return rounded_text(ball, digits)
