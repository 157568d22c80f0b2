"""A resonance's own state: dS/dF and the outgoing amplitude, or ψ at a point (x, 0, z)."""

import math
from collections.abc import Callable
from functools import lru_cache

from flint import acb, arb, ctx, fmpq

from stark_ref.verifier.balls import Ball, RecordError
from stark_ref.verifier.kinds.resonance import LABELS, OF_RESIDUE, SCALES, Resonance, resonance_of
from stark_ref.verifier.pole_state import PoleState
from stark_ref.verifier.records import Encloser, Inputs, Kind, number, real_and_imaginary
from stark_ref.verifier.space import parabolic

# Neighbouring rows of a table often share their pole.
_state = lru_cache(maxsize=2)(PoleState)


def of_pole(
    name: str, resonance: Resonance, formula: Callable[[PoleState, int], Ball]
) -> dict[str, Encloser]:
    """The two parts of a formula for the resonance's state, which is also given the bits."""

    def enclose(bits: int) -> Ball:
        with ctx.workprec(bits + 64):
            return acb(formula(_state(resonance, bits), bits))

    return real_and_imaginary(name, enclose)


def _constants(inputs: Inputs) -> dict[str, Encloser]:
    resonance = resonance_of(inputs)
    n_v, n_u, mu, scale = resonance.n_v, resonance.n_u, resonance.mu, resonance.mass * resonance.Z

    def outgoing(state: PoleState, bits: int) -> Ball:
        if resonance.F == 0:
            raise RecordError("no wave goes out where F = 0")
        return state.amplitude("u") / arb(scale) ** fmpq(2 * mu + 3, 4)

    slope = of_pole("dS_dF", resonance, lambda state, _: state.dS_dF() / scale)
    if resonance.F == 0:
        first_order, zero = fmpq(3 * (n_v + n_u + mu + 1) * (n_v - n_u), 2) / scale, fmpq(0)
        slope = {"dS_dF_re": lambda _: (first_order, first_order), "dS_dF_im": lambda _: (zero, zero)}
    return slope | of_pole("outgoing", resonance, outgoing)


def _field_free(resonance: Resonance, x: fmpq, z: fmpq) -> Ball:
    mu, N = resonance.mu, resonance.n_v + resonance.n_u + resonance.mu + 1
    value, point = x**mu / (arb.pi().sqrt() * N ** (mu + 2)), parabolic(x, z)
    for n, rho in ((resonance.n_v, point["v"] / N), (resonance.n_u, point["u"] / N)):
        value *= rho.laguerre_l(n, mu) * (-rho / 2).exp() / arb(math.perm(n + mu, mu)).sqrt()
    return value


def _point(inputs: Inputs) -> dict[str, Encloser]:
    resonance = resonance_of(inputs)
    scale = resonance.mass * resonance.Z
    x, z = (number(inputs, name) * scale for name in "xz")

    def psi(state: PoleState, bits: int) -> Ball:
        return (state.psi(x, z) if resonance.F else _field_free(resonance, x, z)) * arb(scale**3).sqrt()

    return of_pole("psi", resonance, psi)


CONSTANTS = Kind(LABELS, SCALES | OF_RESIDUE, _constants)
POINT = Kind(LABELS | {"x", "z"}, SCALES, _point)
