"""Entries as CSV, as JSON and as a C header."""

import json
import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from stark_ref.tables.entries import VALUE_FIELDS, Entry
from stark_ref.tables.format import Record
from stark_ref.tables.rows import INTEGER_INPUTS


@dataclass(frozen=True)
class Layout:
    """What a file's rows hold between them, its header if it has one, and the prefix of C names."""

    inputs: list[str]
    values: list[str]
    rows: int
    header: Record | None
    name: str


def csv_lines(layout: Layout, entries: Iterable[Entry]) -> Iterator[str]:
    """No cell needs quoting, so the simplest readers serve. A name alone heads the column of its double."""
    real = [name for name in layout.inputs if name not in INTEGER_INPUTS]
    details = [field for field in VALUE_FIELDS if field != "double"]
    titles = [*layout.inputs, *layout.values, "inputs_are_doubles"]
    titles += [f"{name}_{field}" for name in real for field in ("exact", "hex")]
    titles += [f"{name}_{field}" for name in layout.values for field in details]
    yield ",".join([*titles, "error"])
    for entry in entries:
        cells = [_plain_input(entry, name) for name in layout.inputs]
        cells += [entry.values.get(name, {}).get("double") for name in layout.values]
        cells.append(int(entry.inputs_are_doubles))
        cells += [entry.inputs.get(name, {}).get(field) for name in real for field in ("exact", "hex")]
        cells += [entry.values.get(name, {}).get(field) for name in layout.values for field in details]
        # The leading word keeps a spreadsheet from taking the message for a formula.
        cells.append(entry.error and "unproved: " + re.sub(r'[^ -~]|[,;"#]', " ", entry.error))
        yield ",".join("" if cell is None else str(cell) for cell in cells)


def json_lines(layout: Layout, entries: Iterable[Entry]) -> Iterator[str]:
    """One JSON document. It has no infinity, so a double that overflows is null; `hex` has its sign."""
    yield f'{{"source": {json.dumps(layout.header)},\n "rows": ['
    for number, entry in enumerate(entries, 1):
        fields = {key: value for key, value in vars(entry).items() if value is not None}
        yield "  " + json.dumps(_finite(fields), allow_nan=False) + "," * (number < layout.rows)
    yield "]}"


_C_TOP = """\
/* Reference values from stark-ref, for C99 and C++17. docs/tables.md describes the fields.
 * A number that a row lacks is NAN, a string NULL, an integer 0. */
#ifndef {NAME}_H
#define {NAME}_H

#include <math.h>
#include <stddef.h>

#define {NAME}_ROW_COUNT {rows}
#define {NAME}_COMMAND {command}
#define {NAME}_NONE {none}

struct {name}_value {{
    double value;             /* the true value, rounded to nearest */
    const char *mid, *rad;    /* the decimal interval that holds the true value */
    const char *status;       /* of the interval: "proved" or "estimated" */
    const char *rounding;     /* of value: "proved", "estimated" or "undecided" */
    const char *range;        /* "normal", "subnormal", "zero", "underflow" or "overflow" */
    double residual;          /* true value - value, to within residual_error */
    double residual_error;
    double mantissa;          /* true value ~ (mantissa + mantissa_residual) 2^exponent, at any size */
    double mantissa_residual;
    long exponent;
    double condition;         /* |W (df/dW) / f|; this and the next two are estimates */
    double slope;             /* df/dW */
    double relative_slope;    /* (df/dW) / f */
}};

struct {name}_row {{
{members}
    int inputs_are_doubles;   /* if 0, the inputs above are only the doubles nearest to the true ones */
    const char *inputs;       /* the exact inputs */
    const char *error;        /* why the row has no values */
}};

#ifdef __GNUC__
__attribute__((unused))
#endif
static const struct {name}_row {name}_rows[{NAME}_ROW_COUNT] = {{"""
_C_FIELDS = {field: kind for field, kind in VALUE_FIELDS.items() if field not in ("hex", "condition_status")}


def c_lines(layout: Layout, entries: Iterable[Entry]) -> Iterator[str]:
    """Doubles are hex literals, which every compiler reads exactly, each with its decimal in a comment."""
    name, macro = layout.name, layout.name.upper()
    types = {key: int if key in INTEGER_INPUTS else float for key in layout.inputs}
    members = [f"    {'int' if kind is int else 'double'} {key};" for key, kind in types.items()]
    members += [f"    struct {name}_value {key};" for key in layout.values]
    command = (layout.header or {}).get("command")
    yield _C_TOP.format(
        name=name,
        NAME=macro,
        rows=layout.rows,
        members="\n".join(members),
        command=_c(command, str),
        none=_c_value({}),
    )
    for entry in entries:
        exact = {key: x if key in INTEGER_INPUTS else x["exact"] for key, x in entry.inputs.items()}
        yield "    {" + " ".join(
            f"{_c(_plain_input(entry, key), kind, True)}," for key, kind in types.items()
        )
        for key in layout.values:
            value = _c_value(entry.values[key]) if key in entry.values else f"{macro}_NONE"
            yield f"     /* {key} */ {value},"
        spelled = " ".join(f"{key}={x}" for key, x in exact.items())
        yield f"     {int(entry.inputs_are_doubles)}, {_c(spelled, str)}, {_c(entry.error, str)}}},"
    yield "};\n\n#endif"


def _c_value(value: dict[str, Any]) -> str:
    return "{" + ", ".join(_c(value.get(key), kind, key == "double") for key, kind in _C_FIELDS.items()) + "}"


def _c(item: Any, kind: type, with_decimal: bool = False) -> str:
    if item is None:
        return {float: "NAN", int: "0", str: "NULL"}[kind]
    if kind is str:
        # Octal escapes end after three digits, and an escaped ? cannot start a trigraph.
        text = str(item).encode(errors="replace")
        return '"' + re.sub(rb'[^ -~]|["\\?]', lambda byte: b"\\%03o" % byte[0][0], text).decode() + '"'
    if kind is int:
        return str(item)
    if math.isinf(item):
        return "-INFINITY" if item < 0 else "INFINITY"
    return f"{item.hex()} /* {item!r} */" if with_decimal else str(item.hex())


def _plain_input(entry: Entry, name: str) -> Any:
    value = entry.inputs.get(name)
    return value["double"] if isinstance(value, dict) else value


def _finite(item: Any) -> Any:
    if isinstance(item, dict):
        return {key: _finite(value) for key, value in item.items()}
    return None if isinstance(item, float) and not math.isfinite(item) else item


DIALECTS = {"csv": csv_lines, "json": json_lines, "c": c_lines}
