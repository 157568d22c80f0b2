"""The overlap A of a state with an orbital, or with z or x times one (lemma 6)."""

from flint import arb, fmpq

from stark_ref.verifier.kinds.state import of_state
from stark_ref.verifier.moments import Moments
from stark_ref.verifier.records import Encloser, Inputs, Kind, number
from stark_ref.verifier.sources import real_source


def _enclosers(inputs: Inputs) -> dict[str, Encloser]:
    pieces = real_source(inputs)
    enclosers = of_state(
        inputs, {"A": lambda state: Moments(state, pieces).overlap(pieces)}, for_overlaps=True
    )
    levels = {piece.shell and fmpq(-1, 2 * piece.shell**2) for piece in pieces}
    at_its_level = inputs.get("operator") == "z" and levels == {number(inputs, "W")}
    return {"A": lambda bits: arb(0)} if at_its_level or not pieces else enclosers


KIND = Kind({"F", "W", "n"}, {"m", "initial", "operator"}, _enclosers)
