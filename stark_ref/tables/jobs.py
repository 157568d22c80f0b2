"""A table that is still to be computed: its inputs, the maker of its rows, and its header."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from stark_ref.arithmetic.binary import BINARY32, BINARY64, Format
from stark_ref.arithmetic.exact import Rational, exact, rational_text
from stark_ref.errors import InputError
from stark_ref.quantities import compute_record, exact_inputs, kind_of
from stark_ref.quantities.declaring import Kind
from stark_ref.records import Record
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.running.files import FileName, whole_file
from stark_ref.tables.columns import APPLIED, PlainTable
from stark_ref.tables.dialects import dialect_of
from stark_ref.tables.exporting import export_table
from stark_ref.tables.format import make_header
from stark_ref.tables.grid import RowInputs
from stark_ref.tables.reading import TableReader
from stark_ref.tables.writing import Summary, write_table


@dataclass(frozen=True)
class RowMaker:
    """Computes one row: the usual values of its kind, those of `also`, and those that its inputs call for."""

    also: Sequence[str]
    options: Mapping[str, Any]  # of `quantities.ask`
    field_factor: Rational | int = 1

    def __call__(self, inputs: Record) -> Record:
        record = compute_record(inputs, self._names(inputs), **self.options)
        if self.field_factor != 1:
            record[APPLIED] = rational_text(exact(inputs["F"]) / self.field_factor)
        return record

    def _names(self, inputs: Record) -> list[str]:
        kind, given = kind_of(inputs), exact_inputs(inputs)
        asked = [name for name in self.also if (value := kind.value(name)) and not value.is_infinite(given)]
        called_for = [value.name for value in kind.values if any(each.name in given for each in value.inputs)]
        return kind.usual(given) + asked + called_for[:1]


@dataclass(frozen=True)
class Job:
    """A checked table that is still to be computed. Its CSV is `plain`, or else an export."""

    inputs: RowInputs
    row: Callable[[Record], Record]
    header: Record
    plain: PlainTable | None = None

    def write(self, path: FileName, **options: Any) -> Summary:
        """Write the table, or the export that the suffix names. `options` are those of `write_table`."""

        def convert(finished: Path) -> None:
            if dialect == "csv" and self.plain:
                with whole_file(path) as file:
                    file.writelines(f"{line}\n".encode() for line in self.plain.csv(TableReader(finished)))
            else:
                export_table(finished, dialect, path, force=True, jobs=options.get("jobs"))

        dialect = dialect_of(path)
        return write_table(
            path, self.inputs, self.row, self.header, convert=convert if dialect else None, **options
        )


def header(arguments: list[str], options: Mapping[str, Any], held: Format | None) -> Record:
    """The header of a job. The options for its budget and its format are added to `arguments`."""
    budget: Budget = options["budget"]
    further = {
        "--binary64": held is BINARY64,
        "--binary32": held is BINARY32,
        "--max-seconds": budget.seconds != DEFAULT_BUDGET.seconds and float(budget.seconds),
        "--max-memory": budget.megabytes != DEFAULT_BUDGET.megabytes and float(budget.megabytes),
    }
    facts = {"digits": options["digits"], "method": options["method"], "binary64": held is BINARY64}
    if held is BINARY32:
        facts["binary32"] = True
    return make_header(arguments + command_words(further), **facts)


def command_words(options: Mapping[str, object]) -> list[str]:
    """Options as they are typed. True is a flag, and None or False is left out.

    >>> command_words({"-n": 0, "--also": None, "--overlap": True})
    ['-n', '0', '--overlap']
    """
    words = []
    for option, value in options.items():
        if value is True:
            words.append(option)
        elif value is not None and value is not False:
            words += [option, str(value)]
    return words


def value_names(also: Iterable[str]) -> list[str]:
    """The names in lists such as "dS_dF,outgoing"."""
    return [
        name.strip() for names in ([also] if isinstance(also, str) else also) for name in names.split(",")
    ]


def require_values(kind: Kind, names: Iterable[str]) -> None:
    for name in names:
        if not kind.value(name):
            known = ", ".join(value.name for value in kind.values)
            raise InputError(f"{name!r:.40} is no value of {kind.meaning}, which has {known}")
