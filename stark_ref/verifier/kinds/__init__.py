"""One module for each kind of record. A record may hold the values of every kind that fits its inputs."""

from stark_ref.verifier.kinds import (
    approximation,
    coefficient,
    perturbation,
    point,
    pole_state,
    residue,
    resonance,
    space,
    spectrum,
    state,
)

KINDS = [
    state.KIND,
    spectrum.KIND,
    point.KIND,
    coefficient.KIND,
    space.KIND,
    resonance.KIND,
    pole_state.CONSTANTS,
    pole_state.POINT,
    residue.KIND,
    perturbation.KIND,
    *approximation.KINDS,
]
