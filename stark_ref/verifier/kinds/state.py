"""The values that belong to a whole state."""

from collections.abc import Callable, Mapping
from functools import partial

from flint import arb, ctx, fmpq

from stark_ref.verifier.balls import Ball
from stark_ref.verifier.eigenvalue import separation
from stark_ref.verifier.moments import Moments
from stark_ref.verifier.records import Encloser, Inputs, Kind, number, positive, whole
from stark_ref.verifier.sources import real_source
from stark_ref.verifier.states import State, fall_for_overlaps, state


def _labels(inputs: Inputs) -> tuple[fmpq, fmpq, int, int]:
    return positive(inputs, "F"), number(inputs, "W"), whole(inputs, "n"), whole(inputs, "m")


def of_state(
    inputs: Inputs, formulas: dict[str, Callable[[State], Ball]], beta: fmpq | None = None
) -> dict[str, Encloser]:
    """Each formula, applied to the state with these inputs. An overlap gives the least β of its source."""
    labels = _labels(inputs)

    def enclose(formula: Callable[[State], Ball], bits: int) -> Ball:
        found = state(*labels, bits, bits if beta is None else fall_for_overlaps(*labels, bits, beta))
        with ctx.workprec(found.precision):
            return formula(found)

    return {name: partial(enclose, formula) for name, formula in formulas.items()}


def _overlap(inputs: Inputs) -> dict[str, Encloser]:
    """A, with an orbital, or with z or x times one (Lemmas 14.6 and 14.10)."""
    pieces = real_source(inputs)
    levels = {piece.shell and fmpq(-1, 2 * piece.shell**2) for piece in pieces}
    if not pieces or (inputs.get("operator") == "z" and levels == {number(inputs, "W")}):
        return {"A": lambda bits: arb(0)}
    beta = min(piece.beta for piece in pieces)
    return of_state(inputs, {"A": lambda state: Moments(state, pieces).overlap(pieces)}, beta)


def _enclosers(inputs: Inputs) -> dict[str, Encloser]:
    """A comes first, since its state serves the others too."""
    return _overlap(inputs) | of_state(
        inputs,
        {
            "z_v": lambda state: state.z_v,
            "z_u": lambda state: 1 - state.z_v,
            "v0": lambda state: state.v.amplitude,
            "u0": lambda state: state.u.amplitude,
            "delta": lambda state: state.u.phase,
            "dz_v_dW": lambda state: -state.v.moments[1] / (2 * state.v.moments[0]),
        },
    )


def _heed(inputs: Inputs, claims: Mapping[str, Ball]) -> None:
    separation(*_labels(inputs)).hint = claims.get("z_v")


KIND = Kind(
    {"F", "W", "n"},
    {"m", "initial", "operator"},
    _enclosers,
    surplus={"z_v": 128, "z_u": 128, "A": -8},
    heed=_heed,
)
