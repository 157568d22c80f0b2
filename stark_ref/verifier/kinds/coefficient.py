"""Taylor coefficients of the master function, at the origin and at a centre v or u."""

from flint import fmpq

from stark_ref.verifier.kinds.state import of_state
from stark_ref.verifier.records import Encloser, Inputs, Kind, positive, whole


def _enclosers(inputs: Inputs) -> dict[str, Encloser]:
    if "v" in inputs and "u" in inputs:
        return {}
    axis = "u" if "u" in inputs else "v"
    centre, k = positive(inputs, axis, or_zero=True), whole(inputs, "k")
    return of_state(
        inputs,
        {
            "c_k": lambda state: state.coefficient(axis, fmpq(0), k),
            "m_k": lambda state: state.coefficient(axis, centre, k),
        },
    )


KIND = Kind({"F", "W", "n", "k"}, {"m", "v", "u"}, _enclosers)
