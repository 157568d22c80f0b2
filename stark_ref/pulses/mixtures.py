"""A field-free state as a sum of parabolic orbitals, which a boost along z keeps as products."""

from collections.abc import Mapping
from functools import lru_cache
from typing import TypeAlias

from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.functions import sqrt
from stark_ref.errors import InputError
from stark_ref.pulses.shapes import PREC, ball
from stark_ref.spectra.orbitals import Orbital, orbital

ONE = ComplexBall.of(1, PREC)
Mixture: TypeAlias = Mapping[tuple[int, int], ComplexBall]
"""The weight of each parabolic orbital of one m, by (n_v, n_u)."""


@lru_cache(maxsize=64)
def mixture_of(state: Orbital) -> Mixture:
    """The state must have one m, and norm 1, or its populations would be no probabilities."""
    weights: dict[tuple[int, int], ComplexBall] = {}
    if len(state.m_values) != 1 or not state.squared_norm().widened(ball(1e-30)).overlaps(1):
        raise InputError(f"a pulse takes a state of one m and of norm 1, and {state!s:.80} is none")
    for name, coefficient in state.terms:
        if (N := shell_of(orbital(name))) is None:
            raise InputError(f"a pulse takes hydrogenic and parabolic orbitals, not {name}")
        (piece,) = orbital(name).source(state.m)
        for n_v, n_u in labels_of(N, abs(state.m)):
            (other,) = orbital(f"parabolic:{n_v},{n_u},{state.m}").source(state.m)
            if share := piece.bare_product(other):
                weight = sqrt(ball(piece.radicand * other.radicand)) * share
                weights[n_v, n_u] = ComplexBall.of(coefficient, PREC) * weight + weights.get((n_v, n_u), 0)
    return weights


def shell_of(state: Orbital) -> int | None:
    return None if state.energy is None else round((-2 * state.energy) ** -0.5)


def labels_of(N: int, mu: int) -> list[tuple[int, int]]:
    return [(n_v, N - mu - 1 - n_v) for n_v in range(N - mu)]


def highest_shell(state: Orbital) -> int:
    return max(map(sum, mixture_of(state))) + abs(state.m) + 1
