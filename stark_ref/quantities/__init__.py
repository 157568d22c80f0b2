"""Each input, value and kind of record, declared once.

Tables, exports, checks, the schema and the manual follow from this. A new value is one `Value` in the module
of its kind. A new kind is one module, named in KINDS below.
"""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from typing import Any

from stark_ref.arithmetic.enclosure import Enclosure, error_shares
from stark_ref.atom import APPLIED
from stark_ref.errors import InputError, UndecidedError
from stark_ref.quantities import approximations, evolution, perturbation, pulses, resonances, spectra, states
from stark_ref.quantities.declaring import Input, Kind, Question, Value
from stark_ref.quantities.inputs import IN_ORDER, default_m
from stark_ref.records import Inputs, Record, Row, build_record, read_interval, real_parts
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.units import Dimension

KINDS: tuple[Kind, ...] = (
    *states.KINDS,
    *resonances.KINDS,
    *spectra.KINDS,
    *perturbation.KINDS,
    *evolution.KINDS,
    *approximations.KINDS,
    *pulses.KINDS,
)

INPUTS: dict[str, Input] = {each.name: each for each in IN_ORDER} | {
    name: each for kind in KINDS for name, each in kind.inputs.items()
}
COLUMNS: dict[str, Value] = {name: value for kind in KINDS for name, value in kind.columns.items()}
"""Each name that a value can have in a record. Where kinds share a name, they share its dimension."""

_VALUES = [value for kind in KINDS for value in kind.values]
_DECLARED: list[Kind | Input | Value] = [*INPUTS.values(), *_VALUES, *KINDS]
CONVENTIONS = {
    "units": "atomic; infinitely heavy nucleus of charge 1 unless a row has mass or Z",
    "hamiltonian": "H = -Laplacian/2 - 1/r - F z, F > 0, z = (u - v)/2, mu = |m|",
    **{each.name: each.convention for each in _DECLARED if each.convention},
    "intervals": "inputs are exact; a proved value lies in [mid - rad, mid + rad]",
}


def find_kind(names: Collection[str]) -> Kind | None:
    return next((kind for kind in KINDS if kind.accepts(names)), None)


def kind_of(names: Iterable[str]) -> Kind:
    """The kind of record whose inputs have these names.

    >>> list(kind_of(["F", "W", "n", "u"]).columns)
    ['U', 'dU', 'M', 'dM']
    """
    given = list(names)
    if kind := find_kind(given):
        return kind
    needs = (
        f"{kind.name}: {', '.join(each.name for each in kind.required)}" for kind in KINDS if not kind.parent
    )
    raise InputError(
        f"no kind of record has the inputs {', '.join(given):.200}; they start from {'; '.join(needs)}"
    )


def dimension_of(name: str) -> Dimension | None:
    """The dimension of an input, of a value or a part of one, or of the applied field."""
    declared = INPUTS.get("F" if name == APPLIED else name) or COLUMNS.get(name) or COLUMNS[f"{name}_re"]
    return declared.dimension


def exact_inputs(inputs: Mapping[str, Any]) -> Inputs:
    """The inputs as fractions, integers and text, with m added where a state's labels leave it out."""
    declared = [INPUTS.get(name) or Input(name, "a number of the user's own") for name in inputs]
    parsed = {each.name: each.read(inputs[each.name]) for each in declared}
    if "m" not in parsed and any(each.is_integer for each in declared if each is not pulses.SHELLS):
        parsed["m"] = default_m(parsed)
    return parsed


def read_row(record: Record, line: int = 0) -> Row:
    """A record as exact numbers.

    >>> row = read_row({"inputs": {"F": "0.025", "n": 0}, "values": {"z_v": {"mid": "0.5", "rad": "0.1"}}})
    >>> row.inputs, row["z_v"].rad
    ({'F': Fraction(1, 40), 'n': 0, 'm': 0}, Fraction(1, 10))
    """
    for key in ("inputs", "values"):
        if not isinstance(record.get(key), dict):
            raise InputError(f'a record needs "{key}", a JSON object')
    values = {name: read_interval(value, name) for name, value in record["values"].items()}
    error = record.get("error")
    return Row(line, exact_inputs(record["inputs"]), values, None if error is None else str(error), record)


def ask(
    inputs: Mapping[str, Any],
    *,
    digits: int = 30,
    method: str | None = None,
    budget: Budget = DEFAULT_BUDGET,
    **settings: Any,
) -> tuple[Kind, Question]:
    """The kind of these inputs, and what its computations are given."""
    exact = exact_inputs(inputs)
    kind = kind_of(exact)
    if kind.made_by:
        raise InputError(f"{kind.meaning} is made by `stark-ref {kind.made_by}`")
    if not kind.methods:
        raise InputError(f"{kind.meaning} is only estimated, and has no proved value")
    if method not in (None, *kind.methods):
        raise InputError(f"the method for {kind.meaning} is {' or '.join(kind.methods)}, not {method!r:.40}")
    return kind, Question(kind.with_defaults(exact), digits, method or kind.methods[0], budget, settings)


def compute_values(
    inputs: Mapping[str, Any], names: Iterable[str] | None = None, **options: Any
) -> dict[str, Enclosure]:
    """The named values, by default the usual ones; a complex one in its parts. `options` are those of `ask`.

    >>> values = compute_values({"F": "1/40", "W": "-1/2", "n": 0}, ["z_v"])
    >>> f"{values['z_v']:.10f}"
    '0.5118711793'
    """
    return _values(*ask(inputs, **options), names)


def compute_record(inputs: Mapping[str, Any], names: Iterable[str] | None = None, **options: Any) -> Record:
    """Like `compute_values`, as a table's row, which also says how the values were obtained.

    >>> list(compute_record({"F": "0.025", "W": 0, "n": 0, "v": 3}))
    ['inputs', 'values', 'method', 'details', 'shares']
    """
    kind, question = ask(inputs, **options)
    values = _values(kind, question, names)
    return build_record(
        exact_inputs(inputs), values, **kind.about(question) | {"shares": error_shares(values)}
    )


def _values(kind: Kind, question: Question, names: Iterable[str] | None) -> dict[str, Enclosure]:
    computed: dict[Value, dict[str, Enclosure]] = {}
    wanted: dict[str, Enclosure] = {}
    for name in kind.usual(question.inputs) if names is None else names:
        value = kind.require(name)
        assert value.compute  # as `ask` takes only the kinds that have a method
        if value not in computed:
            computed[value] = real_parts({value.name: value.compute(question)})
        wanted |= computed[value] if name == value.name else {name: computed[value][name]}
    return wanted


def implied_values(row: Row) -> dict[str, Enclosure]:
    """A row's values as balls, and those that follow from them, such as the lifetime from the width."""
    values = {name: interval.ball() for name, interval in row.values.items()}
    kind = find_kind(row.inputs)
    if kind is None:
        return values
    for value in kind.values:
        if value.follows and value.name not in values and value.follows[0] in values:
            source, formula = values[value.follows[0]], value.follows[1]
            with suppress(UndecidedError, ZeroDivisionError):  # A width that may be 0 has no lifetime.
                ball = formula(source, kind.with_defaults(row.inputs))
                values[value.name] = Enclosure(ball, status=source.status)
    return values
