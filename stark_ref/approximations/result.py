"""The routine that `approximate` returns, and its certificate."""

import math
import os
from bisect import bisect_right
from decimal import ROUND_FLOOR, Context
from numbers import Real
from pathlib import Path
from typing import Any

from stark_ref.approximations.routine import Routine
from stark_ref.approximations.sources import WRITERS, description
from stark_ref.arithmetic.binary import BINARY64, nearest_double
from stark_ref.arithmetic.exact import exact, rational_text
from stark_ref.errors import InputError, needs_extra
from stark_ref.records import Record, build_record
from stark_ref.running.files import FileName, usable_target, write_file
from stark_ref.tables.format import make_header
from stark_ref.tables.jobs import Job


class Approximation(Routine):
    """A routine with a proved error. Call it on a number or an array; outside its interval it gives NaN.

    Its error is at most `bound` times the true value if `is_relative`, and otherwise at most `bound`.
    The input is first rounded to the routine's format, and the true value is that at the rounded input.
    """

    def __call__(self, x: Any) -> Any:
        low, high = self.interval
        if isinstance(x, Real):
            x = nearest_double(self.request.format.nearest(x)) if math.isfinite(x) else math.nan
            x = abs(x) if self.request.takes_modulus else x
            if low <= x <= high:
                return self._evaluate(self.rows[bisect_right(self.joints, x)], x, math.exp)
            return 0.0 if self.request.cutoff and 0 <= x < low else math.nan
        with needs_extra("dynamics"):
            import numpy as np
        real = np.float64 if self.request.format == BINARY64 else np.float32
        if np.asarray(x).dtype.kind not in "fiuO":
            raise InputError(f"{self.request.variable} must be a real number, or an array of them")
        x = np.asarray(x, real)
        x = np.asarray(abs(x)) if self.request.takes_modulus else x
        inside = (x >= low) & (x <= high)
        result = np.where(self.request.cutoff & (x >= 0) & (x < low), real(0), real("nan"))
        rows = np.array(self.rows, real)[np.searchsorted(self.joints, x[inside], side="right")]
        result[inside] = self._evaluate(rows.T, x[inside], np.exp)
        return result

    def _evaluate(self, row: Any, x: Any, exp: Any) -> Any:
        """The order of operations is that of Lemma 10.6."""
        degree, t = len(self.pieces[0].coefficients) - 1, (x - row[0]) * row[1]
        s, even, odd = t * t, row[degree + 1], row[degree + 2]
        for k in range(degree - 3, -1, -2):
            even, odd = row[k + 2] + s * even, row[k + 3] + s * odd
        return even + t * odd if self.pieces[0].factor is None else row[-1] * exp(even + t * odd)

    def record(self) -> Record:
        """The certificate: the claim, in atomic units, and the routine that it is about."""
        request, text = self.request, self.request.text
        ends = {
            f"{request.variable}_{end}": x * request.input_size for end, x in request.span._asdict().items()
        }
        field = {"F": request.atom.effective_field(request.state["F"])} if request.variable == "W" else {}
        output_size = exact(request.output_unit.size)
        # Rounded down, so that it implies the stated bound. The margin of that bound has room for this.
        claim = exact(self.stated_bound) * (1 if self.is_relative else output_size)
        rad = Context(prec=6, rounding=ROUND_FLOOR).divide(int(claim.numerator), int(claim.denominator))
        routine: Record = {
            "name": request.function,
            "quantity": request.quantity,
            "format": request.format.name,
            "takes": request.input_unit.name,
            "gives": request.output_unit.name,
            "input_unit": rational_text(request.input_size),
            "output_unit": rational_text(output_size),
            "ends": [text(piece.span.low) for piece in self.pieces] + [text(request.span.high)],
            "pieces": [[text(exact(number)) for number in row] for row in self.rows],
        }
        if request.atom.field_factor != 1:
            routine["field_factor"] = rational_text(request.atom.field_factor)
        if self.cut_off_rate is not None:
            routine["cutoff"] = {"rate": f"{self.cut_off_rate:e}", "takes_modulus": request.takes_modulus}
        inputs = {**field, **ends, **request.state, **field, **request.atom.inputs}
        error = {"mid": "0", "rad": f"{rad.normalize():e}", "status": "proved"}
        record = build_record(inputs, {}, label=None if field else "followed", routine=routine)
        return record | {"values": {"relative_error" if self.is_relative else "absolute_error": error}}

    def save(self, path: FileName, force: bool = False) -> None:
        """Write the routine as C (.h, .c), Fortran (.f90) or numpy (.py), or its certificate (.jsonl)."""
        suffix = checked_suffix(path, force)
        if suffix == ".jsonl":
            record = self.record()
            Job([record["inputs"]], lambda _: [record], make_header(self.arguments)).write(path, force)
        else:
            write_file(path, WRITERS[suffix](self), force)

    def __str__(self) -> str:
        return "\n".join(description(self))

    def __repr__(self) -> str:
        return f"<Approximation: {self.command}>"


def checked_suffix(path: FileName, force: bool) -> str:
    """The kind of file that `path` asks for, if one can be written there."""
    suffix = Path(path).suffix.lower()
    if suffix not in (*WRITERS, ".jsonl"):
        raise InputError(
            f"cannot tell the language of {os.fspath(path)}: end it in {', '.join(WRITERS)} or .jsonl"
        )
    usable_target(path, force)
    return suffix
