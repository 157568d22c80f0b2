"""The values that belong to a whole state."""

from collections.abc import Callable
from functools import partial

from flint import ctx

from stark_ref.verifier.balls import Ball
from stark_ref.verifier.records import Encloser, Inputs, Kind, number, positive, whole
from stark_ref.verifier.states import State, state


def of_state(
    inputs: Inputs, formulas: dict[str, Callable[[State], Ball]], for_overlaps: bool = False
) -> dict[str, Encloser]:
    """Each formula, applied to the state with these inputs at its working precision."""
    at = partial(state, positive(inputs, "F"), number(inputs, "W"), whole(inputs, "n"), whole(inputs, "m"))

    def enclose(formula: Callable[[State], Ball], bits: int) -> Ball:
        found = at(bits, for_overlaps)
        with ctx.workprec(found.precision):
            return formula(found)

    return {name: partial(enclose, formula) for name, formula in formulas.items()}


def _enclosers(inputs: Inputs) -> dict[str, Encloser]:
    return of_state(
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


KIND = Kind({"F", "W", "n"}, {"m", "initial", "operator"}, _enclosers, surplus={"z_v": 128, "z_u": 128})
