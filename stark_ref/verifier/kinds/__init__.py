"""One module for each kind of record. A record may hold the values of every kind that fits its inputs."""

from stark_ref.verifier.kinds import (
    approximation,
    coefficient,
    overlap,
    perturbation,
    point,
    resonance,
    state,
)

KINDS = [
    state.KIND,
    overlap.KIND,
    point.KIND,
    coefficient.KIND,
    resonance.KIND,
    perturbation.KIND,
    *approximation.KINDS,
]
