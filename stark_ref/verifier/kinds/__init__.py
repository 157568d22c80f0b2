"""The kinds of record. A record may hold the values of every kind that fits its inputs."""

from stark_ref.verifier.kinds import approximation, perturbation, pole_state, resonance, spectrum, state

KINDS = [
    *state.KINDS,
    spectrum.KIND,
    resonance.KIND,
    *pole_state.KINDS,
    perturbation.KIND,
    *approximation.KINDS,
]
