"""The values and the record that belong to any kind of inputs."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache, lru_cache
from typing import Any

from stark_ref.arithmetic.enclosure import Enclosure, error_shares
from stark_ref.arithmetic.exact import Number, integer
from stark_ref.errors import InputError, NotProvedError
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.states.api import Eigenstate, eigenstate
from stark_ref.tables.format import Record
from stark_ref.tables.grid import spelled
from stark_ref.tables.kinds import COEFFICIENT, RESONANCE, STATE, Kind, kind_of
from stark_ref.tables.rows import LARGEST_EXPONENT, Inputs, exact_inputs

Values = dict[str, Enclosure]

# Neighbouring rows are mostly points of one state, or of three when a slope in W is taken.
_state = lru_cache(maxsize=8)(eigenstate)


def compute_values(
    inputs: Mapping[str, Any],
    names: Iterable[str] | None = None,
    *,
    digits: int = 30,
    method: str | None = None,
    budget: Budget = DEFAULT_BUDGET,
    **settings: Any,
) -> Values:
    """The named values at these inputs; by default the usual ones of their kind.

    `settings` are the hyper-parameters of the paper method.

    >>> values = compute_values({"F": "1/40", "W": "-1/2", "n": 0}, ["z_v"])
    >>> f"{values['z_v']:.10f}"
    '0.5118711793'
    """
    return _compute(exact_inputs(inputs), names, digits, method, budget, settings)[0]


def compute_record(
    inputs: Mapping[str, Any],
    names: Iterable[str] | None = None,
    *,
    digits: int = 30,
    method: str | None = None,
    budget: Budget = DEFAULT_BUDGET,
    **settings: Any,
) -> Record:
    """Like `compute_values`, as a table's row, which also says how the values were obtained.

    >>> list(compute_record({"F": "0.025", "W": 0, "n": 0, "v": 3}))
    ['inputs', 'values', 'method', 'details', 'shares']
    """
    exact = exact_inputs(inputs)
    values, origin = _compute(exact, names, digits, method, budget, settings)
    return {
        "inputs": {name: spelled(name, value) for name, value in exact.items()},
        "values": {name: _readable(name, value.record()) for name, value in values.items()},
        **origin,
        "shares": error_shares(values),
    }


def _readable(name: str, value: Record) -> Record:
    """One value that no reader takes would spoil the whole file."""
    if any(abs(int(value[key].partition("e")[2] or 0)) > LARGEST_EXPONENT for key in ("mid", "rad")):
        raise NotProvedError(f"the decimal exponent of {name} is past a table's limit of ±{LARGEST_EXPONENT}")
    return value


def _compute(
    inputs: Inputs,
    names: Iterable[str] | None,
    digits: int,
    method: str | None,
    budget: Budget,
    settings: dict[str, Any],
) -> tuple[Values, Record]:
    kind = kind_of(inputs)
    wanted = _wanted(kind, inputs, names)
    if kind is RESONANCE:
        return _of_resonance(inputs, wanted, digits, method or "pole", budget)

    labels = [inputs[name] for name in ("F", "W", "n", "m")]
    state = _state(*labels, digits=digits, method=method or "fast", budget=budget, **settings)
    if kind is STATE:
        values = {
            name: getattr(state, name) if name != "A" else _overlap(inputs, digits, budget) for name in wanted
        }
    elif kind is COEFFICIENT:
        values = {name: _coefficient(state, inputs, name) for name in wanted}
    else:
        values = _at_point(state, kind.name, inputs[kind.name], wanted)
    return values, {"method": state.method, "details": state.details}


def _wanted(kind: Kind, inputs: Inputs, names: Iterable[str] | None) -> list[str]:
    if names is None:
        if kind is COEFFICIENT:
            return ["m_k" if inputs.get("u") or inputs.get("v") else "c_k"]
        if kind.name in ("v", "u") and not inputs[kind.name] and abs(inputs["m"]) == 1:
            return [name for name in kind.usual if name not in ("dV", "dU")]  # Infinite there.
        return list(kind.usual)
    wanted = list(names)
    for name in wanted:
        if name not in kind.values:
            raise InputError(
                f"{name!r:.40} is no value of the inputs {', '.join(inputs)}; "
                f"they have {', '.join(kind.values)}"
            )
    return wanted


def _of_resonance(
    inputs: Inputs, wanted: list[str], digits: int, method: str, budget: Budget
) -> tuple[Values, Record]:
    from stark_ref.resonances.api import resonance

    F, n_v, n_u, m = (inputs[name] for name in ("F", "n_v", "n_u", "m"))
    charge, mass = inputs.get("Z", 1), inputs.get("mass", 1)
    pole = resonance(F, n_v, n_u, m, digits, method, charge=charge, mass=mass, budget=budget)
    origin = {key: value for key, value in pole.record().items() if key not in ("inputs", "values")}
    return {name: pole.values[name] for name in wanted}, origin


def _overlap(inputs: Inputs, digits: int, budget: Budget) -> Enclosure:
    from stark_ref.spectra.overlap import overlap

    if inputs["m"]:
        raise InputError("the overlap A with the 1s state is defined for m = 0 only")
    return overlap(inputs["F"], inputs["W"], inputs["n"], digits, budget=budget)


def _coefficient(state: Eigenstate, inputs: Inputs, name: str) -> Enclosure:
    side = "u" if "u" in inputs else "v"
    k = integer(inputs["k"], "k", minimum=0)
    centre = inputs.get(side, 0) if name == "m_k" else 0
    # Neighbouring rows share a series. Its length, and so its precision, depends on k alone.
    return _series(state, side, centre, 1 << k.bit_length())[k]


@lru_cache(maxsize=8)
def _series(state: Eigenstate, side: str, centre: Number, count: int) -> list[Enclosure]:
    return (state.coefficients_u if side == "u" else state.coefficients_v)(count, centre)


def _at_point(state: Eigenstate, side: str, x: Number, wanted: list[str]) -> Values:
    master: Callable[[], tuple[Enclosure, Enclosure]] = cache(lambda: getattr(state, f"master_{side}")(x))
    return {
        name: master()[name == "dM"] if name in ("M", "dM") else getattr(state, name)(x) for name in wanted
    }
