"""An eigenstate of real energy, its factors at a point, and the coefficients of their series."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any

from stark_ref.arithmetic.enclosure import Enclosure
from stark_ref.arithmetic.exact import integer
from stark_ref.eigenstates import Eigenstate, check_state, eigenstate
from stark_ref.errors import InputError
from stark_ref.quantities.declaring import Input, Kind, Question, Value, always
from stark_ref.quantities.inputs import INITIAL, OPERATOR, F, K, M, N, U, V, W, X, Z
from stark_ref.records import Inputs, Record, build_record
from stark_ref.states.problem import Problem
from stark_ref.units import PER_ENERGY
from stark_ref.waves.factor import check_point

# V falls as exp(-√(F v³)/3), and past this its exponent is more than a record can hold.
_DEEPEST_TAIL = 4 * 10**15

# Neighbouring rows are mostly points of one state, or of the few states that a condition number takes.
_eigenstate = lru_cache(maxsize=8)(eigenstate)


def state_of(question: Question) -> Eigenstate:
    inputs = question.take("F", "W", "n", "m")
    return _eigenstate(*inputs, question.digits, question.method, budget=question.budget, **question.settings)


def _check(question: Question) -> None:
    F, W, n, m = question.take("F", "W", "n", "m")
    problem = Problem.parse(F, W, n, m, question.budget)
    check_state(problem, question.digits, question.method, question.settings)
    for side in question.inputs.keys() & {"v", "u"}:
        check_point(question["F"], side, question[side])
    if question["F"] * question.inputs.get("v", 0) ** 3 > _DEEPEST_TAIL:
        raise InputError(
            f"F v³ is past a table's limit of {_DEEPEST_TAIL:.0e}; in Python, state.V(v) goes farther"
        )


def _constant(name: str, meaning: str, **facts: Any) -> Value:
    return Value(name, meaning, lambda question: getattr(state_of(question), name), **facts)


def _overlap(question: Question) -> Enclosure:
    from stark_ref.spectra.overlap import overlap

    source = {name: question[name] for name in ("m", "initial", "operator")}
    A = overlap(question["F"], question["W"], question["n"], question.digits, question.budget, **source)
    if not isinstance(A, Enclosure):
        raise InputError("a record's A is real: take the real and the imaginary coefficients one at a time")
    return A


STATE = Kind(
    "state",
    "an eigenstate of real energy",
    (F, W, N),
    (M,),
    (
        _constant("z_v", "the separation constant of V", is_usual=always),
        _constant("v0", "the amplitude of V at the origin", aliases=("vn0",), is_usual=always),
        _constant("u0", "the amplitude of U at the origin", aliases=("un0",), is_usual=always),
        _constant(
            "delta",
            "the phase shift δ, in (-π, π]",
            aliases=("δ",),
            is_angle=True,
            is_usual=always,
            convention="U ~ sqrt(2)/(pi F^(1/4)) u^(-3/4) "
            "cos(sqrt(F) u^(3/2)/3 + W sqrt(u/F) + pi/4 + delta), -pi < delta <= pi",
        ),
        _constant("dz_v_dW", "∂z_v/∂W", dimension=PER_ENERGY, is_usual=always),
        _constant("z_u", "the separation constant of U, 1 - z_v", follows=("z_v", lambda z_v, _: 1 - z_v)),
        Value(
            "A",
            "the overlap ⟨Ψ | operator | initial⟩; by default with the 1s state",
            _overlap,
            aliases=("An",),
            inputs=(INITIAL, OPERATOR),
            convention="the overlap of the normalised field-free 1s state with Psi = V U",
        ),
    ),
    methods=("fast", "paper"),
    about=lambda question: {"method": question.method, "details": state_of(question).details},
    check=_check,
    ranges={"F": "0.01:0.05", "W": "-0.6:0.6", "n": "0:4", "m": "0"},
)


@lru_cache(maxsize=2)
def _master(state: Eigenstate, side: str, x: Fraction) -> tuple[Enclosure, Enclosure]:
    return (state.master_u if side == "u" else state.master_v)(x)


def _point_kind(coordinate: Input, convention: str) -> Kind:
    side, factor = coordinate.name, coordinate.name.upper()

    def of_state(name: str) -> Callable[[Question], Any]:
        return lambda question: getattr(state_of(question), name)(question[side])

    def of_master(order: int) -> Callable[[Question], Enclosure]:
        return lambda question: _master(state_of(question), side, question[side])[order]

    def starts_as_a_root(inputs: Inputs) -> bool:
        return not inputs[side] and abs(inputs["m"]) == 1

    values = (
        Value(factor, f"{factor}({side})", of_state(factor), is_usual=always, convention=convention),
        Value(
            f"d{factor}",
            f"d{factor}/d{side}",
            of_state(f"d{factor}"),
            is_usual=always,
            is_infinite=starts_as_a_root,
        ),
        Value(
            "M",
            f"the master function of {factor}",
            of_master(0),
            is_usual=always,
            convention="M(W, z, F | x) solves x M'' + (mu + 1) M' + (z + W x/2 - F x^2/4) M = 0, M(0) = 1",
        ),
        Value("dM", f"dM/d{side}", of_master(1), is_usual=always),
    )
    return STATE.extended(side, f"an eigenstate's factor {factor} at a point", [coordinate], values=values)


@lru_cache(maxsize=8)
def _series(state: Eigenstate, side: str, centre: Fraction | int, count: int) -> list[Enclosure]:
    return (state.coefficients_u if side == "u" else state.coefficients_v)(count, centre)


def _coefficients(side: str) -> tuple[Value, Value]:
    def coefficient(question: Question, centre: Fraction | int) -> Enclosure:
        k = integer(question["k"], "k", minimum=0)
        # Neighbouring rows share a series. Its length, and so its precision, depends on k alone.
        return _series(state_of(question), side, centre, 1 << k.bit_length())[k]

    return (
        Value(
            "c_k",
            "the coefficient of M's series at the origin",
            lambda question: coefficient(question, 0),
            is_usual=lambda inputs: not inputs[side],
        ),
        Value(
            "m_k",
            f"the coefficient of M's series about {side}",
            lambda question: coefficient(question, question[side]),
            is_usual=lambda inputs: bool(inputs[side]),
        ),
    )


def _psi(state: Eigenstate, x: Fraction, z: Fraction) -> Enclosure:
    psi = state.psi(x, 0, z)
    return Enclosure(psi.real, psi.sources, psi.status)


def point_record(state: Eigenstate, x: Fraction, z: Fraction) -> Record:
    """The record of Ψ(x, 0, z), for a state that is at hand."""
    inputs = state.record()["inputs"] | {"x": x, "z": z}
    return build_record(inputs, {"psi": _psi(state, x, z)}, method=state.method)


IN_SPACE = STATE.extended(
    "state in space",
    "an eigenstate at (x, 0, z)",
    (X, Z),
    values=(
        Value(
            "psi",
            "Ψ(x, 0, z), which is real",
            lambda question: _psi(state_of(question), *question.take("x", "z")),
            is_usual=always,
        ),
    ),
)

KINDS = (
    STATE,
    _point_kind(
        V, "V(v) = v0 v^(mu/2) M(W, z_v, F | v) decays, has n zeros in v > 0; V^2 has integral 1; v0 > 0"
    ),
    _point_kind(U, "U(u) = u0 u^(mu/2) M(W, 1 - z_v, -F | u), u0 > 0"),
    STATE.extended("series in v", "a term of V's series", [K], optional=(M, V), values=_coefficients("v")),
    STATE.extended("series in u", "a term of U's series", [U, K], values=_coefficients("u")),
    IN_SPACE,
)
