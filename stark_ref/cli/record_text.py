"""Any record as text."""

from collections.abc import Iterator

from stark_ref.arithmetic.printing import correct_digits
from stark_ref.quantities import read_row
from stark_ref.records import Record, inputs_text


def record_lines(record: Record, digits: int) -> Iterator[str]:
    """The inputs as they were taken, in atomic units, and then the right digits of each value."""
    row = read_row(record)
    yield inputs_text({name: row.inputs[name] for name in record["inputs"]}, "  ")
    for name, value in row.values.items():
        yield f"{name} = {correct_digits(value.ball(), digits)}  ({value.status})"
    if row.error:
        yield f"no value, as {row.error}"
