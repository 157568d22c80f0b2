"""A routine as source text, in C, Fortran and numpy. Each does the operations of Lemma 10.6."""

import textwrap
from collections.abc import Callable, Iterable
from functools import partial

from stark_ref import units
from stark_ref.approximations.pieces import EXP_ULPS, ordinal
from stark_ref.approximations.routine import Routine
from stark_ref.arithmetic.binary import BINARY64
from stark_ref.arithmetic.exact import exact
from stark_ref.version import __version__

_WIDTH = 108
_MEANINGS = {
    "Gamma": "the ionisation rate Gamma, which is the width of the resonance,",
    "S_R": "the energy S_R of the resonance",
    "z_v": "the separation constant z_v, where z_v + z_u = 1,",
}
_FORTRAN_LINES = 250  # a statement may have 256
_INLINE = """\
#if defined(__CUDACC__) || defined(__HIPCC__)
__host__ __device__
#endif
static inline {0}"""
_LINKED = """\
#ifdef __cplusplus
extern "C"
#endif
#ifdef _WIN32
__declspec(dllexport)
#endif
{0};

{0}"""


def description(routine: Routine) -> list[str]:
    """What each file says of itself, in paragraphs."""
    request, x = routine.request, routine.request.variable
    low, high = map(request.text, request.span)
    state = ", ".join(f"{name} = {value}" for name, value in request.state.items())
    options = " ".join(request.atom.arguments)
    atom = f"a hydrogen-like atom ({options})" if options else "hydrogen with an infinitely heavy nucleus"
    takes, gives = (
        each.name.replace("au", "atomic units") for each in (request.input_unit, request.output_unit)
    )

    subject = [
        f"{request.function}({x}) is {_MEANINGS[request.quantity]} for the Stark state {state} of {atom}",
        "in a static electric field F.",
    ]
    in_units = [f"Units: {x} is in {takes}, and {'F' if x == 'W' else 'the result'} is in {gives}."]
    size = "|F|" if request.takes_modulus else x
    interval = [f"Interval: {low} <= {size} <= {high}."]
    bound = [
        f"Bound: the {'relative' if routine.is_relative else 'absolute'} error is at most",
        f"{routine.bound:.1e}, rounding included.",
        f"This is proved for every {request.format.name} number of the interval, with or",
        "without fused multiply-adds or excess precision. It assumes IEEE arithmetic that rounds to nearest",
        "and keeps the order of operations: no -ffast-math, and with Intel's compilers -fp-model=precise.",
    ]
    if request.quantity == "Gamma":
        subject.append("The rate is static: it is not averaged over the cycle of a wave.")
        bound.append(f"It assumes that exp is within {EXP_ULPS} units of the last place.")
    if x == "F":
        bound.append("The labels n_v and n_u are followed from zero field, which is no proof.")
    if {takes, gives} != {"atomic units"} or "--nucleus" in options:
        in_units.append(f"The constants of {units.CODATA} are taken as exact.")
    if request.cutoff:
        interval += [
            f"For 0 <= {size} < {low} the result is 0; that part is a cut-off, and has no bound. The largest",
            f"rate that is cut off, that at {low}, is below {routine.cut_off_rate:.1e} ({gives}).",
        ]
    interval.append("For any other input, and for NaN, the result is NaN.")
    if request.cutoff and not request.takes_modulus:
        interval.append("For F < 0, give -F to the routine that has n_v and n_u exchanged.")
    origin = [f"Made by stark-ref {__version__}: {routine.command}"]
    return [" ".join(paragraph) for paragraph in (subject, in_units, interval, bound, origin)]


class _Parts:
    """What the languages share. `suffix` marks a literal's type, and `entry` spells an entry of a row."""

    def __init__(self, routine: Routine, suffix: str, entry: Callable[[int], str], exp: str) -> None:
        request, degree = routine.request, len(routine.pieces[0].coefficients) - 1

        def literals(numbers: Iterable[float]) -> list[str]:
            return [request.text(exact(number)) + suffix for number in numbers]

        def horner(lowest: int) -> str:
            *outer, inner, last = map(entry, range(lowest + 2, degree + 3, 2))
            return "".join(f"{each} + s * (" for each in outer) + f"{inner} + s * {last}" + ")" * len(outer)

        self.x, self.name, self.is_double = request.variable, request.function, request.format == BINARY64
        self.low, self.high = literals(routine.interval)
        self.rows, self.joints = [literals(row) for row in routine.rows], literals(routine.joints)
        self.first, self.last = (ordinal(end, request.format) for end in request.span)
        self.taken = f"abs({self.x})" if request.takes_modulus else self.x
        self.even, self.odd = horner(0), horner(1)
        self.result = "even + t * odd"
        self.layout = f"For each piece of the interval: centre, scale, coefficients of t^0 to t^{degree}"
        if request.quantity == "Gamma":
            self.result = f"{entry(degree + 3)} * {exp}({self.result})"
            self.layout += ", factor"


def c_source(routine: Routine, is_linked: bool = False) -> str:
    """A header with an inline function, or a file whose function other languages can link to."""
    real, f, bits = ("double", "", 64) if routine.request.format == BINARY64 else ("float", "f", 32)
    p = _Parts(routine, f, "c[{}]".format, f"exp{f}")
    if routine.stride:
        lookup = f"""\
    /* The bits of a positive number rise with it, and each piece holds equally many numbers. */
    uint{bits}_t bits;
    memcpy(&bits, &{p.x}, sizeof bits);
    bits -= UINT{bits}_C({p.first:#x}); /* those of {p.low} */
    if (bits > UINT{bits}_C({p.last - p.first})) return NAN; /* also below the interval, and for NaN */
    const {real} *c = pieces[bits / UINT{bits}_C({routine.stride})];"""
    else:
        lookup = f"""\
    static const {real} ends[] = {{
{_filled(", ".join([*p.joints, p.high]), " " * 8)}
    }};
    if (!({p.x} >= low && {p.x} <= ends[{len(p.joints)}])) return NAN;
    int first = 0, last = {len(p.joints)};
    while (first < last) {{
        const int middle = (first + last) / 2;
        if ({p.x} < ends[middle]) last = middle; else first = middle + 1;
    }}
    const {real} *c = pieces[first];"""
    rows = "\n".join(_filled("{" + ", ".join(row) + "},", " " * 8, " " * 9) for row in p.rows)
    # With excess precision, as on the x87, a literal is not rounded to its type until it is stored.
    start = f"    const {real} low = {p.low};\n" if routine.request.cutoff or not routine.stride else ""
    if routine.request.takes_modulus:
        start += f"    F = fabs{f}(F);\n    if (F < low) return 0;\n"
    elif routine.request.cutoff:
        start += "    if (F >= 0 && F < low) return 0;\n"
    head = (_LINKED if is_linked else _INLINE).format(f"{real} {p.name}({real} {p.x})")
    return f"""\
/*
{_comment(routine, " * ")}
 */
#ifndef {p.name}_H
#define {p.name}_H

#include <math.h>
#include <stdint.h>
#include <string.h>

{head}
{{
    /* {p.layout}. */
    static const {real} pieces[{len(p.rows)}][{len(p.rows[0])}] = {{
{rows}
    }};
{start}{lookup}
    const {real} t = ({p.x} - c[0]) * c[1], s = t * t;
    const {real} even = {p.even};
    const {real} odd = {p.odd};
    return {p.result};
}}

#endif
"""


def fortran_source(routine: Routine) -> str:
    p = _Parts(routine, "_wp", "pieces({}, i)".format, "exp")
    bits = 64 if p.is_double else 32
    tables = _fortran_array("numbers", p.rows)
    if routine.stride:
        lookup = f"""\
      ! The bits of a positive number rise with it, and each piece holds equally many numbers.
      i = int((transfer(x, 0_ip) - {p.first}_ip) / {routine.stride}_ip) + 1"""
    else:
        tables += "\n" + _fortran_array("starts", [[p.low, *p.joints]])
        lookup = "      i = count(x >= starts)"
    even, odd = (_filled(line, " " * 6, " " * 8) for line in (f"even = {p.even}", f"odd = {p.odd}"))
    sums = "\n".join(statement.replace("\n", " &\n") for statement in (even, odd))
    cutoff = f"    else if (x >= 0 .and. x < {p.low}) then\n      y = 0\n" if routine.request.cutoff else ""
    width, count = len(p.rows[0]), len(p.rows)
    return f"""\
{_comment(routine, "! ")}
module {p.name}_module
  use, intrinsic :: iso_fortran_env, only: wp => real{bits}, ip => int{bits}
  implicit none
  private
  public :: {p.name}

  ! {p.layout}.
{tables}
  real(wp), parameter :: pieces(0:{width - 1}, {count}) = reshape(numbers, [{width}, {count}])

contains

  elemental function {p.name}({p.x}) result(y)
    real(wp), intent(in) :: {p.x}
    real(wp) :: y, x, t, s, even, odd
    integer :: i
    x = {p.taken}
    if (x >= {p.low} .and. x <= {p.high}) then
{lookup}
      t = (x - pieces(0, i)) * pieces(1, i)
      s = t * t
{sums}
      y = {p.result}
{cutoff}    else
      y = transfer(-1_ip, y)  ! NaN
    end if
  end function {p.name}

end module {p.name}_module
"""


def numpy_source(routine: Routine) -> str:
    p = _Parts(routine, "", "c[{}]".format, "np.exp")
    real = "np.float64" if p.is_double else "np.float32"
    rows = "\n".join(_filled("[" + ", ".join(row) + "],", " " * 4, " " * 5) for row in p.rows)
    cutoff = "    y[(x >= 0) & (x < _STARTS[0])] = 0\n" if routine.request.cutoff else ""
    rounding = (
        "" if p.is_double else " A double is first rounded to a float, and the bound is for that float."
    )
    return f'''\
"""
{_comment(routine, "")}
"""

import numpy as np

# fmt: off
# {p.layout}.
_PIECES = np.array([
{rows}
], {real})
_STARTS = np.array([
{_filled(", ".join([p.low, *p.joints]), " " * 4)}
], {real})


def {p.name}({p.x}):
    """Takes a number or an array.{rounding}"""
    {p.x} = np.asarray({p.x}, {real})
    x = np.asarray({p.taken})
    y = np.full(x.shape, np.nan, {real})
{cutoff}    inside = (x >= _STARTS[0]) & (x <= {real}({p.high}))
    c = _PIECES[np.searchsorted(_STARTS, x[inside], side="right") - 1].T
    t = (x[inside] - c[0]) * c[1]
    s = t * t
    even = {p.even}
    odd = {p.odd}
    y[inside] = {p.result}
    return y[()]
'''


WRITERS: dict[str, Callable[[Routine], str]] = {
    **dict.fromkeys((".h", ".hpp", ".cuh"), c_source),
    ".c": partial(c_source, is_linked=True),
    ".f90": fortran_source,
    ".py": numpy_source,
}


def _fortran_array(name: str, rows: list[list[str]]) -> str:
    """A constant array, in which each row starts a line. A long one is joined from parts."""
    lines = [line for row in rows for line in _filled(", ".join(row) + ",", " " * 4, " " * 6).splitlines()]

    def statement(name: str, lines: list[str]) -> str:
        return " &\n".join([f"  real(wp), parameter :: {name}(*) = [", *lines]).removesuffix(",") + "]"

    if len(lines) <= _FORTRAN_LINES:
        return statement(name, lines)
    parts = {f"{name}{j}": lines[j : j + _FORTRAN_LINES] for j in range(0, len(lines), _FORTRAN_LINES)}
    return "\n".join([*(statement(*part) for part in parts.items()), _fortran_array(name, [list(parts)])])


def _comment(routine: Routine, margin: str) -> str:
    return f"\n{margin.rstrip()}\n".join(_filled(paragraph, margin) for paragraph in description(routine))


def _filled(text: str, first: str, later: str | None = None) -> str:
    return textwrap.fill(
        text,
        _WIDTH,
        initial_indent=first,
        subsequent_indent=later or first,
        break_long_words=False,
        break_on_hyphens=False,
    )
