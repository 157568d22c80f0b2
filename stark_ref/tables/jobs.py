"""A table that is still to be computed: its inputs, the maker of its rows, and its header."""

from collections.abc import Generator, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from stark_ref.arithmetic.binary import BINARY32, BINARY64, Format
from stark_ref.arithmetic.exact import exact
from stark_ref.atom import HYDROGEN, Atom
from stark_ref.errors import NotProvedError
from stark_ref.quantities import ask, compute_record, exact_inputs
from stark_ref.records import Record
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.running.files import FileName, new_file
from stark_ref.tables.columns import PlainTable
from stark_ref.tables.dialects import dialect_of
from stark_ref.tables.exporting import export_table
from stark_ref.tables.format import make_header
from stark_ref.tables.grid import RowInputs
from stark_ref.tables.reader import TableReader
from stark_ref.tables.writing import RowFunction, Summary, Together, computed, write_table

_BESIDE_DIGITS = 7


@dataclass(frozen=True)
class RowMaker:
    """Computes a row: the usual values of its kind, those of `also`, and one that its inputs call for."""

    also: Sequence[str]
    options: Mapping[str, Any]  # of `quantities.ask`
    atom: Atom = HYDROGEN
    extras: Sequence[str] = ()  # names in `Kind.extras`
    beside: Sequence[str] = ()  # values that nobody asked for: they get few digits, and may be missing

    def __call__(self, inputs: Record) -> Record:
        inputs = exact_inputs(inputs)
        kind, question = ask(inputs, **self.options)
        values = (kind.value(name) for name in self.also)
        asked = [
            n for n, x in zip(self.also, values, strict=True) if x and not x.is_infinite(question.inputs)
        ]
        called_for = [
            value.name for value in kind.values if any(each.name in inputs for each in value.inputs)
        ]
        record = compute_record(inputs, kind.usual(question.inputs) + asked + called_for[:1], **self.options)
        if beside := [name for name in self.beside if kind.value(name) and name not in asked]:
            with suppress(NotProvedError):
                digits = min(question.digits, _BESIDE_DIGITS)
                record["values"] |= compute_record(inputs, beside, digits=digits, budget=question.budget)[
                    "values"
                ]
        extras = {name: kind.extras[name](question) for name in self.extras if name in kind.extras}
        return record | self.atom.applied_fact(exact(inputs.get("F", 0))) | extras


@dataclass(frozen=True)
class Job:
    """A checked table that is still to be computed. Its CSV is `plain`, or else an export."""

    inputs: RowInputs
    row: RowFunction | Together
    header: Record
    plain: PlainTable | None = None
    note: str = ""  # what its user should know of how the inputs were chosen

    def records(self, **running: Any) -> Generator[Record, None, None]:
        """The records in order, without a file. `running` are options of `ordered_map`, such as `jobs`."""
        return computed(self.row, self.inputs, self.header.get("method"), len(self.inputs), **running)

    def write(self, path: FileName, **options: Any) -> Summary:
        """Write the table, or the export that the suffix names. `options` are those of `write_table`."""
        dialect, force = dialect_of(path), options.get("force", False)

        def convert(finished: Path) -> None:
            if dialect == "csv" and self.plain:
                with new_file(path, force) as file:
                    file.writelines(f"{line}\n".encode() for line in self.plain.csv(TableReader(finished)))
            else:
                export_table(finished, dialect, path, force=force, jobs=options.get("jobs"))

        return write_table(
            path, self.inputs, self.row, self.header, convert=convert if dialect else None, **options
        )


def header(arguments: list[str], budget: Budget, held: Format | None = None, **facts: Any) -> Record:
    """The header of a job, with `facts` such as its method. The budget and the format join `arguments`."""
    further = {
        "--binary64": held is BINARY64,
        "--binary32": held is BINARY32,
        "--max-seconds": budget.seconds != DEFAULT_BUDGET.seconds and float(budget.seconds),
        "--max-memory": budget.megabytes != DEFAULT_BUDGET.megabytes and float(budget.megabytes),
    }
    facts |= {"binary64": held is BINARY64} | ({"binary32": True} if held is BINARY32 else {})
    return make_header(arguments + command_words(further), **facts)


def command_words(options: Mapping[str, object]) -> list[str]:
    """Options as they are typed. True is a flag, and None or False is left out.

    >>> command_words({"-n": 0, "--also": None, "--overlap": True})
    ['-n', '0', '--overlap']
    """
    given = ((option, x) for option, x in options.items() if x is not None and x is not False)
    return [word for option, x in given for word in ([option] if x is True else [option, str(x)])]


def value_names(also: Iterable[str]) -> list[str]:
    """The names in lists such as "dS_dF,outgoing"."""
    return [
        name.strip() for names in ([also] if isinstance(also, str) else also) for name in names.split(",")
    ]
