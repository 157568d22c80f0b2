"""Tables of eigenstates, with their wave functions and series at chosen points."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from itertools import product
from typing import Any

from stark_ref.arithmetic.exact import Number, Rational, exact, integer
from stark_ref.arithmetic.ranges import Points, integers, numbers
from stark_ref.errors import InputError, NotProvedError
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.states.api import check_state
from stark_ref.states.problem import check_point
from stark_ref.tables.doubles import as_double
from stark_ref.tables.format import Record, budget_arguments, make_header
from stark_ref.tables.grid import Grid, canonical, countable
from stark_ref.tables.kinds import STATE, kind_of
from stark_ref.tables.records import compute_record
from stark_ref.tables.writing import MAX_ROWS, Summary, write_table

# V falls as exp(-√(F v³)/3), and past this its exponent is more than a table can hold.
_DEEPEST_TAIL = 4 * 10**15

_SETTING_OPTIONS = {
    "o_v": "--o-v", "p_v": "--p-v", "o_u": "--o-u", "p_u": "--p-u", "u_1": "--u1", "u_2": "--u2",
    "envelope_terms": "--envelope-terms", "precision": "--precision",
}  # fmt: skip
_AXIS_OPTIONS = {
    "F": "-F", "W": "-W", "n": "-n", "m": "-m", "v": "-v", "u": "-u", "k": "-k",
    "centre_v": "--centre-v", "centre_u": "--centre-u",
}  # fmt: skip


def build_table(
    path: str | os.PathLike[str],
    F: Number,
    W: Number,
    n: Number = 0,
    m: Number = 0,
    *,
    force: bool = False,
    jobs: int | None = None,
    executor: Executor | None = None,
    max_rows: int = MAX_ROWS,
    **options: Any,
) -> Summary:
    """Write the table that `stark-ref table` writes, or carry it on. Returns the count of its rows.

    F, W, n and m are numbers, lists, or text such as "0:1:11". `options` are those of the command: digits,
    method, v, u, k, centre_v, centre_u, overlap, binary64, budget, and the paper method's settings.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     build_table(f"{folder}/golden.jsonl", F="1/40", W="-1/2,0", n=range(2), u=[10], jobs=1)
    Summary(rows=8, unproved=0, resumed=0, first_error=None)
    """
    job = StateTable(F, W, n, m, **options)
    return write_table(
        path, job, job.row, job.header, force=force, jobs=jobs, executor=executor, max_rows=max_rows
    )


class StateTable:
    """The checked plan of a table: the inputs of its rows, its header, and `row`, which computes one."""

    def __init__(
        self,
        F: Number,
        W: Number,
        n: Number = 0,
        m: Number = 0,
        *,
        digits: int = 30,
        method: str = "fast",
        v: Number = None,
        u: Number = None,
        k: Number = None,
        centre_v: Number = None,
        centre_u: Number = None,
        overlap: bool = False,
        binary64: bool = False,
        budget: Budget = DEFAULT_BUDGET,
        **settings: Any,
    ) -> None:
        if k is None and (centre_v is not None or centre_u is not None):
            raise InputError("a centre is for Taylor coefficients; say which with -k, as in -k 0:10")
        if k is not None and centre_v is None and centre_u is None:
            centre_v = centre_u = 0
        every_axis = dict(F=F, W=W, n=n, m=m, v=v, u=u, k=k, centre_v=centre_v, centre_u=centre_u)  # noqa: C408
        given = {name: points for name, points in every_axis.items() if points is not None}
        axes = {name: _axis(name, points, binary64) for name, points in given.items()}
        if overlap and any(axes["m"].ends):
            raise InputError("the overlap A with the 1s state is defined for m = 0 only")
        digits = integer(digits, "digits", minimum=1)
        options: dict[str, Any] = {"digits": digits, "method": method, "budget": budget, **_fixed(settings)}

        self._states = Grid(**{name: axes[name] for name in "FWnm"})
        self._extras = [Grid(**{side: axes[side]}) for side in "vu" if side in axes]
        self._extras += [
            Grid(**{side: axes[f"centre_{side}"], "k": axes["k"]})
            for side in "vu"
            if f"centre_{side}" in axes
        ]
        self._size = countable(len(self._states) * (1 + sum(map(len, self._extras))))
        for corner in product(*({min(axes[name].ends), max(axes[name].ends)} for name in "FWnm")):
            check_state(*corner, **options)
        for name in axes.keys() & {"v", "u", "centre_v", "centre_u"}:
            strongest, farthest = max(axes["F"].ends), max(axes[name].ends)
            check_point(strongest, name[-1], farthest)
            if name[-1] == "v" and strongest * farthest**3 > _DEEPEST_TAIL:
                raise InputError(
                    f"F v³ is past a table's limit of {_DEEPEST_TAIL:.0e}; in Python, state.V(v) goes farther"
                )

        self.row = _RowFunction(overlap, options)
        arguments = ["table"]
        for name, points in given.items():
            arguments += [_AXIS_OPTIONS[name], canonical(points)]
        arguments += ["--digits", str(digits), "--method", method]
        for name, option in _SETTING_OPTIONS.items():
            arguments += [option, canonical(options[name])] if name in options else []
        arguments += (
            ["--overlap"] * bool(overlap) + ["--binary64"] * bool(binary64) + budget_arguments(budget)
        )
        self.header = make_header(arguments, digits=digits, method=method, binary64=bool(binary64))

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[Record]:
        for state in self._states:
            yield state
            for grid in self._extras:
                for point in grid:
                    yield state | point


class _RowFunction:
    def __init__(self, overlap: bool, options: dict[str, Any]) -> None:
        self._overlap = overlap
        self._options = options

    def __call__(self, inputs: Record) -> Record:
        names = (*STATE.usual, "A") if self._overlap and kind_of(inputs) is STATE else None
        try:
            return compute_record(inputs, names, **self._options)
        except InputError as error:  # One bad row must not keep the table from ever finishing.
            raise NotProvedError(str(error)) from None


class _Doubles(Sequence[Rational]):
    """The doubles nearest to some points."""

    def __init__(self, points: Points, name: str) -> None:
        self._points = points
        self._name = name
        self.ends = [as_double(point, name) for point in points.ends]

    def __len__(self) -> int:
        return len(self._points)

    def __getitem__(self, index: Any) -> Any:
        return as_double(self._points[index], self._name)


def _axis(name: str, points: Number, binary64: bool) -> Points | _Doubles:
    if name in ("n", "m", "k"):
        return integers(points, name, minimum=None if name == "m" else 0)
    axis = numbers(points, name)
    if name not in ("F", "W") and min(axis.ends) < 0:
        raise InputError(f"{name} must not be negative")
    return _Doubles(axis, name) if binary64 else axis


def _fixed(settings: dict[str, Any]) -> dict[str, Any]:
    for name in settings:
        if name not in _SETTING_OPTIONS:
            raise InputError(f"a table has no option {name!r}")
    numbers_given = {name: exact(value, name) for name, value in settings.items() if value is not None}
    return {name: int(value) if value.denominator == 1 else value for name, value in numbers_given.items()}
