"""The master function and the wave function of a state, at a point v or u."""

from stark_ref.verifier.kinds.state import of_state
from stark_ref.verifier.records import Encloser, Inputs, Kind, positive


def _enclosers(inputs: Inputs) -> dict[str, Encloser]:
    if ("v" in inputs) == ("u" in inputs):
        return {}
    axis = "u" if "u" in inputs else "v"
    x = positive(inputs, axis, or_zero=True)
    return of_state(
        inputs,
        {
            "M": lambda state: state.coefficient(axis, x, 0),
            "dM": lambda state: state.coefficient(axis, x, 1),
            axis.upper(): lambda state: state.wave(axis, x, 0),
            "d" + axis.upper(): lambda state: state.wave(axis, x, 1),
        },
    )


KIND = Kind({"F", "W", "n"}, {"m", "v", "u"}, _enclosers)
