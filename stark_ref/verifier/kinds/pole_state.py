"""A resonance's own state: dS/dF, the outgoing amplitude, a residue, or ψ at a point (x, 0, z)."""

import math
from collections.abc import Callable
from functools import cache, lru_cache

from flint import acb, arb, ctx, fmpq

from stark_ref.verifier.balls import Ball, RecordError
from stark_ref.verifier.kinds.resonance import LABELS, OF_RESIDUE, SCALES, resonance_of
from stark_ref.verifier.pole_state import PoleState
from stark_ref.verifier.poles import Resonance
from stark_ref.verifier.records import Claimed, Encloser, Inputs, Kind, number
from stark_ref.verifier.sources import real_source
from stark_ref.verifier.space import parabolic

# Neighbouring rows of a table often share their pole.
_state = lru_cache(maxsize=2)(PoleState)


def _of_pole(name: str, resonance: Resonance, formula: Callable[[PoleState], Ball]) -> dict[str, Encloser]:
    """The two parts of a formula for the resonance's state. They share the work."""

    @cache
    def enclose(bits: int) -> Ball:
        with ctx.workprec(bits + 64):
            return acb(formula(_state(resonance, bits)))

    return {f"{name}_re": lambda bits: enclose(bits).real, f"{name}_im": lambda bits: enclose(bits).imag}


def _constants(inputs: Inputs, _: Claimed) -> dict[str, Encloser]:
    resonance = resonance_of(inputs)
    scale = resonance.mass * resonance.Z

    def outgoing(state: PoleState) -> Ball:
        if resonance.F == 0:
            raise RecordError("no wave goes out where F = 0")
        return state.amplitude("u") / arb(scale) ** fmpq(2 * resonance.mu + 3, 4)

    slope = _of_pole("dS_dF", resonance, lambda state: state.dS_dF() / scale)
    if resonance.F == 0:
        first_order, zero = fmpq(3 * resonance.N * (resonance.n_v - resonance.n_u), 2) / scale, fmpq(0)
        slope = {"dS_dF_re": lambda _: (first_order, first_order), "dS_dF_im": lambda _: (zero, zero)}
    return slope | _of_pole("outgoing", resonance, outgoing)


def _residue(inputs: Inputs, _: Claimed) -> dict[str, Encloser]:
    """The amplitude and its square Z, for an orbital or z or x times one."""
    resonance, pieces = resonance_of(inputs), real_source(inputs)

    @cache
    def integral(state: PoleState) -> Ball:
        if resonance.F == 0 or resonance.Z != 1 or resonance.mass != 1:
            raise RecordError("the residue is defined for hydrogen in a field F > 0")
        return state.projection(pieces) if pieces else 0

    def residue(state: PoleState) -> Ball:
        return integral(state) * integral(state) * (state.squared_normaliser() if pieces else 1)

    def amplitude(state: PoleState) -> Ball:
        return integral(state) * (state.normaliser() if pieces else 1)

    return _of_pole("Z", resonance, residue) | _of_pole("amplitude", resonance, amplitude)


def _field_free(resonance: Resonance, x: fmpq, z: fmpq) -> Ball:
    mu, N = resonance.mu, resonance.N
    value, point = x**mu / (arb.pi().sqrt() * N ** (mu + 2)), parabolic(x, z)
    for n, rho in ((resonance.n_v, point["v"] / N), (resonance.n_u, point["u"] / N)):
        value *= rho.laguerre_l(n, mu) * (-rho / 2).exp() / arb(math.perm(n + mu, mu)).sqrt()
    return value


def _point(inputs: Inputs, _: Claimed) -> dict[str, Encloser]:
    resonance = resonance_of(inputs)
    scale = resonance.mass * resonance.Z
    x, z = (number(inputs, name) * scale for name in "xz")

    def psi(state: PoleState) -> Ball:
        return (state.psi(x, z) if resonance.F else _field_free(resonance, x, z)) * arb(scale**3).sqrt()

    return _of_pole("psi", resonance, psi)


KINDS = [
    Kind(LABELS, SCALES | OF_RESIDUE, _constants),
    Kind(LABELS, SCALES | OF_RESIDUE, _residue),
    Kind(LABELS | {"x", "z"}, SCALES, _point),
]
