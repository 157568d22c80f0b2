"""Entries as a header for C99, C++17 and CUDA."""

import math
import re
import textwrap
from collections.abc import Iterable, Iterator
from typing import Any

from stark_ref.arithmetic.binary import BINARY80
from stark_ref.tables.entries import VALUE_FIELDS, Entry, Layout, input_type
from stark_ref.tables.rounding import Quad

_LONGEST_STRING = 4095  # that C99 asks a compiler to take
_TOP = """\
/* Reference values from stark-ref, for C99, C++17 and CUDA. docs/tables.md describes the fields.
 * A number that a row lacks is NAN, an integer 0, and a string NULL, as is one that is too long for C99. */
#ifndef {NAME}_H
#define {NAME}_H

#include <math.h>
#include <stddef.h>
{preamble}
#ifdef __GNUC__
#define {NAME}_MAYBE_UNUSED __attribute__((unused))
#else
#define {NAME}_MAYBE_UNUSED
#endif
#define {NAME}_ROW_COUNT {rows}
#define {NAME}_COMMAND {command}
#define {NAME}_NONE {none}

struct {name}_value {{
    {value_member:<25} /* the true value or, as rounding says, the midpoint, rounded to nearest */
    const char *mid, *rad;    /* the decimal interval that holds the true value */
    const char *status;       /* of the interval: "proved" or "estimated" */
    const char *rounding;     /* of value: "proved", "midpoint", "estimated" or "undecided" */
    const char *range;        /* "normal", "subnormal", "zero", "underflow" or "overflow" */
    double residual;          /* true value - value, to within residual_error */
    double residual_error;
    double mantissa;          /* true value ~ (mantissa + mantissa_residual) 2^exponent, at any size */
    double mantissa_residual;
    long exponent;
    double condition;         /* |x (df/dx) / f|, where x is W, or F in a row without W; an estimate */
    double slope;             /* df/dx */
    double relative_slope;    /* (df/dx) / f */
    double total_condition;   /* the sum of |x (df/dx) / f| over every real input x */
}};

struct {name}_row {{
{members}
    int {exact_inputs};   /* if 0, the inputs above are only the numbers nearest to the true ones */
    const char *inputs;       /* the exact inputs */
    const char *error;        /* why the row has no values */
}};

/* Within a function, the rows are compiled both for the host and for a GPU. */
#if {for_gpu}
typedef const struct {name}_row {name}_table[{NAME}_ROW_COUNT];
{NAME}_MAYBE_UNUSED __host__ __device__ static inline {name}_table &{name}_get_rows() {{
#endif
{NAME}_MAYBE_UNUSED static const struct {name}_row {name}_rows[{NAME}_ROW_COUNT] = {{
"""
_BOTTOM = """\
}};
#if {for_gpu}
return {name}_rows;
}}
#define {name}_rows ({name}_get_rows())
#endif

#endif
"""
_OPERATOR = """\
#ifdef __cplusplus
    const char *operator_;
#else
    const char *operator;
#endif"""
# Compilers spell a quad's literal in different ways, but all add two long doubles exactly.
_QUAD = """#include <float.h>

#if LDBL_MANT_DIG == 113
typedef long double {name}_quad;
#else
__extension__ typedef __float128 {name}_quad;
#endif
#define {NAME}_QUAD(high, low) (({name}_quad)(high) + ({name}_quad)(low) * 0x1p-64L)
"""
_FIELDS = {field: kind for field, kind in VALUE_FIELDS.items() if field not in ("hex", "condition_status")}


def c_header(layout: Layout, entries: Iterable[Entry]) -> Iterator[bytes]:
    """Numbers are hex literals, which every compiler reads exactly, each with its decimal in a comment."""
    yield _top(layout).encode()
    for entry in entries:
        inputs = (_rounded(entry.cell(each), input_type(each), layout) for each in layout.inputs)
        lines = ["    {" + " ".join(f"{literal}," for literal in inputs)]
        for column in layout.values:
            fields = entry.values.get(column)
            value = _value(fields, layout) if fields else f"{layout.name.upper()}_NONE"
            lines.append(f"     /* {column.identifier} */ {value},")
        exact = (f"{each.identifier}={entry.cell(each._replace(field='exact'))}" for each in entry.inputs)
        texts = (_literal(text, str) for text in (" ".join(exact), entry.error))
        lines.append(f"     {int(entry.inputs_are_exact)}, {', '.join(texts)}}},\n")
        yield "\n".join(lines).encode()
    yield _BOTTOM.format(name=layout.name, for_gpu=_for_gpu(layout)).encode()


def _for_gpu(layout: Layout) -> str:
    is_quad = layout.precision == "quad"
    return "0 /* GPUs lack quads */" if is_quad else "defined(__CUDACC__) || defined(__HIPCC__)"


def _top(layout: Layout) -> str:
    name, macro = layout.name, layout.name.upper()
    real = {"single": "float", "double": "double", "quad": f"{name}_quad"}[layout.precision]
    types = {float: f"{real} ", int: "int ", str: "const char *"}
    members = [f"    {types[input_type(each)]}{each.identifier};" for each in layout.inputs]
    members += [f"    struct {name}_value {each.identifier};" for each in layout.values]
    command = (layout.header or {}).get("command")
    literal = _literal(command, str)
    if command is not None and literal == "NULL":  # An array, unlike a string, may have any length.
        codes = ", ".join(f"'\\{byte:o}'" for byte in (*str(command).encode(errors="replace"), 0))
        literal = f"{name}_command\n{macro}_MAYBE_UNUSED static const char {name}_command[] = {{\n"
        literal += f"{textwrap.fill(codes, 110)}}};"
    return _TOP.format(
        name=name,
        NAME=macro,
        preamble=_QUAD.format(name=name, NAME=macro) if layout.precision == "quad" else "",
        rows=layout.rows,
        value_member=f"{real} value;",
        members="\n".join(members).replace("    const char *operator;", _OPERATOR),
        for_gpu=_for_gpu(layout),
        exact_inputs=layout.exact_inputs_title,
        command=literal,
        none=_value({}, layout),
    )


def _value(fields: dict[str, Any], layout: Layout) -> str:
    details = (_literal(fields.get(key), kind) for key, kind in _FIELDS.items() if key != "value")
    return "{" + ", ".join([_rounded(fields.get("value"), float, layout), *details]) + "}"


def _rounded(item: Any, kind: type, layout: Layout) -> str:
    """An input or a value, in the layout's precision."""
    if isinstance(item, Quad):
        high = BINARY80.nearest(item.number)
        parts = (f"{Quad(part).hex()}L" if part else "0" for part in (high, (item.number - high) * 2**64))
        return f"{layout.name.upper()}_QUAD({', '.join(parts)}) /* {item} */"
    if kind is float and item is not None and math.isfinite(item):
        return f"{item.hex()}{'f' if layout.precision == 'single' else ''} /* {item!r} */"
    return _literal(item, kind)


def _literal(item: Any, kind: type) -> str:
    if item is None:
        return {float: "NAN", int: "0", str: "NULL"}[kind]
    if kind is str:
        text = str(item).encode(errors="replace")
        # Octal escapes end after three digits, and an escaped ? cannot start a trigraph.
        escaped = re.sub(rb'[^ -~]|["\\?]', lambda byte: b"\\%03o" % byte[0][0], text).decode()
        return f'"{escaped}"' if len(text) <= _LONGEST_STRING else "NULL"
    if kind is int:
        return str(item)
    return str(item.hex()) if math.isfinite(item) else "-INFINITY" if item < 0 else "INFINITY"
