"""Entries as a Fortran 2008 module."""

import math
import textwrap
from collections.abc import Iterable, Iterator
from typing import Any

from stark_ref.errors import InputError
from stark_ref.tables.columns import Column
from stark_ref.tables.entries import VALUE_FIELDS, Entry, Layout, input_type

_LONGEST_NAME = 32
_TAKEN_NAMES = ("dp", "wp", "huge", "iso_fortran_env")
_LEAST_TEXT = 100  # so that most tables have one type of row
_PIECE = 50  # characters of a text on one line; a quote among them is doubled
_TOP = """\
! Reference values from stark-ref. docs/tables.md describes the fields.
! What a row lacks is 0 or blank, and what overflows is huge(). An unknown condition number is -1.
{command}module {name}
  use, intrinsic :: iso_fortran_env, only: dp => real64, wp => {kind}
  implicit none
  private
  integer, parameter, public :: {name}_kind = wp
  integer, parameter, public :: {name}_row_count = {rows}

  type, public :: {name}_value
    real(wp) :: value              ! the true value or, as rounding says, the midpoint, rounded to nearest
    character(9) :: rounding       ! of value: "proved", "midpoint", "estimated" or "undecided"
    character(9) :: range          ! "normal", "subnormal", "zero", "underflow" or "overflow"
    real(dp) :: residual           ! true value - value, to within residual_error
    real(dp) :: residual_error
    real(dp) :: mantissa           ! true value ~ (mantissa + mantissa_residual) 2**exponent, at any size
    real(dp) :: mantissa_residual
    integer :: exponent
    real(dp) :: condition          ! |x (df/dx) / f|, where x is W, or F in a row without W; an estimate
    real(dp) :: total_condition    ! the sum of |x (df/dx) / f| over every real input x
  end type

  type, public :: {name}_row
{members}
    logical :: {exact_inputs}  ! if not, the inputs are only the numbers nearest to the true ones
  end type

  type({name}_row), public, protected :: {name}_rows({rows})

"""
_DETAILS = (
    "rounding", "range", "residual", "residual_error", "mantissa", "mantissa_residual", "exponent",
    "condition", "total_condition",
)  # fmt: skip


def fortran_module(layout: Layout, entries: Iterable[Entry]) -> Iterator[bytes]:
    """A data statement for each row, since one statement may not run past 255 lines."""
    if len(layout.name) > _LONGEST_NAME or layout.name.lower() in _TAKEN_NAMES:
        taken = ", ".join(_TAKEN_NAMES)
        raise InputError(
            f"a Fortran module's name has at most {_LONGEST_NAME} characters, and is not {taken}"
        )
    yield _top(layout).encode()
    for number, entry in enumerate(entries, 1):
        items: list[str] = []
        for column in layout.inputs:
            if input_type(column) is str and (text := entry.cell(column)):
                *declarations, name = _text_constant(f"{layout.name}_{number}_{len(items)}", text)
                yield "".join(declarations).encode()
                items.append(name)
            else:
                items.append(_literal(entry.cell(column), input_type(column), "wp"))
        items += [_value(entry.values.get(each, {}), layout.name) for each in layout.values]
        items.append(".true." if entry.inputs_are_exact else ".false.")
        statement = f"data {layout.name}_rows({number}) / {layout.name}_row({', '.join(items)}) /"
        lines = textwrap.wrap(
            statement, 120, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False
        )
        yield (" &\n".join(lines) + "\n").encode()
    yield b"end module\n"


def _text_constant(name: str, text: str) -> Iterator[str]:
    """The statements that declare a text of any length, each adding up to 200 lines; and last its name."""
    plain = "".join(each if " " <= each <= "~" else "?" for each in text)
    pieces = [plain[j : j + _PIECE].replace("'", "''") for j in range(0, len(plain), _PIECE)]
    earlier: list[str] = []
    for first in range(0, len(pieces), 200):
        terms = " // &\n    ".join([*earlier, *(f"'{piece}'" for piece in pieces[first : first + 200])])
        earlier = [f"{name}_{first}"]
        yield f"  character(*), parameter :: {earlier[0]} = &\n    {terms}\n"
    yield earlier[0]


def _top(layout: Layout) -> str:
    types = {float: "real(wp)", int: "integer", str: f"character({max(layout.longest_text, _LEAST_TEXT)})"}
    members = (
        f"    {types[input_type(column)] if column.is_input else f'type({layout.name}_value)'} :: {member}"
        for column, member in _members([*layout.inputs, *layout.values]).items()
    )
    command = ascii((layout.header or {}).get("command") or "")[1:-1]
    return _TOP.format(
        name=layout.name,
        # A comment that ended in a backslash would swallow the next line under a preprocessor.
        command="".join(f"!   {line} !\n" for line in textwrap.wrap(command.replace("/*", "/ *"), 110)),
        kind={"single": "real32", "double": "real64", "quad": "real128"}[layout.precision],
        rows=layout.rows,
        members="\n".join(members),
        exact_inputs=layout.exact_inputs_title,
    )


def _members(columns: list[Column]) -> dict[Column, str]:
    """Fortran is blind to letter case, so V after v is V_value, and z after Z is z_input."""
    members: dict[Column, str] = {}
    for column in columns:
        members[column] = column.identifier
        if list(map(str.lower, members.values())).count(column.identifier.lower()) > 1:
            members[column] += "_input" if column.is_input else "_value"
    return members


def _value(fields: dict[str, Any], name: str) -> str:
    unknown = {key: -1.0 for key in ("condition", "total_condition") if fields.get(key) is None}
    details = (_literal((fields | unknown).get(key), VALUE_FIELDS[key], "dp") for key in _DETAILS)
    return f"{name}_value({', '.join([_literal(fields.get('value'), float, 'wp'), *details])})"


def _literal(item: Any, kind: type, real: str) -> str:
    if kind is str:
        return f"'{item or ''}'"
    if kind is int:
        return str(item or 0)
    if isinstance(item, float) and math.isinf(item):
        return f"{'-' if item < 0 else ''}huge(1.0_{real})"
    return f"{0.0 if item is None else item}_{real}"
