"""A pole's amplitude and its square Z, for an orbital or z or x times one (Lemmas 14.14 and 14.17)."""

from functools import cache

from flint import acb, arb

from stark_ref.verifier.balls import Ball, RecordError
from stark_ref.verifier.kinds.pole_state import of_pole
from stark_ref.verifier.kinds.resonance import LABELS, OF_RESIDUE, SCALES, resonance_of
from stark_ref.verifier.pole_state import PoleState, turn
from stark_ref.verifier.records import Encloser, Inputs, Kind
from stark_ref.verifier.sources import real_source


def _enclosers(inputs: Inputs) -> dict[str, Encloser]:
    resonance, pieces = resonance_of(inputs), real_source(inputs)

    @cache
    def integral(state: PoleState, bits: int) -> Ball:
        if resonance.F == 0 or resonance.Z != 1 or resonance.mass != 1:
            raise RecordError("the residue is defined for hydrogen in a field F > 0")
        if not pieces:
            return acb(0)
        total = acb(0)
        # M is not squared here, so it has to fall twice as far as for its norm.
        with state.rays(2 * bits) as (v, u):
            for piece in pieces:
                beta, count = arb(piece.beta), piece.moment_count
                of_u = [
                    value * turn(resonance.mu + 1 + k)
                    for k, value in enumerate(u.damped(beta * turn(1), count))
                ]
                total += piece.projection(of_u, v.damped(acb(beta), count))
        return total

    def residue(state: PoleState, bits: int) -> Ball:
        total = integral(state, bits)
        return total * total * state.squared_normaliser() if pieces else total

    def amplitude(state: PoleState, bits: int) -> Ball:
        return integral(state, bits) * (state.normaliser() if pieces else 1)

    return of_pole("Z", resonance, residue) | of_pole("amplitude", resonance, amplitude)


KIND = Kind(LABELS, SCALES | OF_RESIDUE, _enclosers)
