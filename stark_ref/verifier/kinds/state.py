"""A state of real energy: its own values, those at a point, and the Taylor coefficients of M."""

from collections.abc import Callable
from functools import cache, lru_cache, partial

from flint import arb, ctx, fmpq

from stark_ref.verifier.balls import Ball, Ends
from stark_ref.verifier.moments import Moments
from stark_ref.verifier.records import Claimed, Encloser, Inputs, Kind, number, positive, whole
from stark_ref.verifier.sources import real_source
from stark_ref.verifier.space import on_ball, parabolic
from stark_ref.verifier.states import State

Formulas = dict[str, Callable[[State], Ball]]

# Neighbouring rows of a table often share their state.
_state = lru_cache(maxsize=2)(State)


def _of_state(
    inputs: Inputs, formulas: Formulas, beta: fmpq | None = None, hint: Ends | None = None
) -> dict[str, Encloser]:
    """Each formula, applied to the state with these inputs."""
    labels = positive(inputs, "F"), number(inputs, "W"), whole(inputs, "n"), whole(inputs, "m")
    state_at = cache(lambda bits: _state(*labels, bits, beta, hint))

    def enclose(formula: Callable[[State], Ball], bits: int) -> Ball:
        state = state_at(bits)
        with ctx.workprec(state.precision):
            return formula(state)

    return {name: partial(enclose, formula) for name, formula in formulas.items()}


def _own_values(inputs: Inputs, claimed: Claimed) -> dict[str, Encloser]:
    """A is the overlap with an orbital, or with z or x times one (Lemmas 14.6 and 14.10)."""
    pieces = real_source(inputs)
    formulas: Formulas = {
        "z_v": lambda state: state.z_v,
        "z_u": lambda state: 1 - state.z_v,
        "v0": lambda state: state.v.amplitude,
        "u0": lambda state: state.u.amplitude,
        "delta": lambda state: state.u.phase,
        "dz_v_dW": lambda state: -state.v.squares[1] / (2 * state.v.squares[0]),
        "A": lambda state: Moments(state, pieces).overlap(pieces),
    }
    levels = {piece.shell and fmpq(-1, 2 * piece.shell**2) for piece in pieces}
    if not pieces or (inputs.get("operator") == "z" and levels == {number(inputs, "W")}):
        return _of_state(inputs, formulas, hint=claimed.get("z_v")) | {"A": lambda bits: arb(0)}
    beta = min(piece.beta for piece in pieces) if "A" in claimed else None
    return _of_state(inputs, formulas, beta, claimed.get("z_v"))


def _on_axis(inputs: Inputs, _: Claimed) -> dict[str, Encloser]:
    axis = "u" if "u" in inputs else "v"
    x = positive(inputs, axis, or_zero=True)
    formulas: Formulas = {
        "M": lambda state: state.coefficient(axis, x, 0),
        "dM": lambda state: state.coefficient(axis, x, 1),
        axis.upper(): lambda state: state.wave(axis, x, 0),
        "d" + axis.upper(): lambda state: state.wave(axis, x, 1),
    }
    return _of_state(inputs, formulas)


def _coefficients(inputs: Inputs, _: Claimed) -> dict[str, Encloser]:
    axis = "u" if "u" in inputs else "v"
    centre, k = positive(inputs, axis, or_zero=True), whole(inputs, "k")
    formulas: Formulas = {
        "c_k": lambda state: state.coefficient(axis, fmpq(0), k),
        "m_k": lambda state: state.coefficient(axis, centre, k),
    }
    return _of_state(inputs, formulas)


def _in_space(inputs: Inputs, _: Claimed) -> dict[str, Encloser]:
    """Ψ at (x, 0, z), where it is real."""
    x, z = number(inputs, "x"), number(inputs, "z")

    def psi(state: State) -> Ball:
        point, value = parabolic(x, z), x**state.mu
        for side, coordinate in ((state.v, point["v"]), (state.u, point["u"])):
            value *= side.amplitude * on_ball(side.equation, side.at, coordinate, state.precision)
        return value

    return _of_state(inputs, {"psi": psi})


_LABELS = {"F", "W", "n"}
KINDS = [
    Kind(_LABELS, {"m", "initial", "operator"}, _own_values, surplus={"z_v": 128, "z_u": 128, "A": -8}),
    Kind(_LABELS | {"v"}, {"m"}, _on_axis),
    Kind(_LABELS | {"u"}, {"m"}, _on_axis),
    Kind(_LABELS | {"k"}, {"m", "v"}, _coefficients),
    Kind(_LABELS | {"k", "u"}, {"m"}, _coefficients),
    Kind(_LABELS | {"x", "z"}, {"m"}, _in_space),
]
