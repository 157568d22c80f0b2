"""A state of real energy at a point (x, 0, z), where it is real."""

from stark_ref.verifier.balls import Ball
from stark_ref.verifier.kinds.state import of_state
from stark_ref.verifier.records import Encloser, Inputs, Kind, number
from stark_ref.verifier.space import on_ball, parabolic
from stark_ref.verifier.states import State


def _enclosers(inputs: Inputs) -> dict[str, Encloser]:
    x, z = number(inputs, "x"), number(inputs, "z")

    def psi(state: State) -> Ball:
        point, value = parabolic(x, z), x**state.mu
        for side, coordinate in ((state.v, point["v"]), (state.u, point["u"])):
            value *= side.amplitude * on_ball(side.equation, side.at, coordinate, state.precision)
        return value

    return of_state(inputs, {"psi": psi})


KIND = Kind({"F", "W", "n", "x", "z"}, {"m"}, _enclosers)
