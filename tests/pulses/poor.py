"""Runs in which every choice is made by hand, so that any one source of error can be the largest."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from stark_ref.pulses.basis import Basis
from stark_ref.pulses.mixtures import labels_of, mixture_of
from stark_ref.pulses.proof import amplitudes
from stark_ref.pulses.proof.amplitudes import Crossing, Leg
from stark_ref.pulses.proof.orbitals import expansion, norm, product
from stark_ref.pulses.proof.potential import potential_at, step_of
from stark_ref.pulses.proof.residual import residual_of
from stark_ref.pulses.steps import advance
from stark_ref.spectra.orbitals import orbital


@dataclass(frozen=True)
class Choices:
    """The defaults are good for a short and weak pulse. An orbital may widen the basis."""

    theta: float = 0.3
    kappa: float = 1.0
    L: int = 9
    K: int = 40
    steps: int = 12  # in each segment
    stages: int = 8
    sweeps: float = 1e-12
    field: float = 1e-15
    start: float = 1e-11
    bra: float = 1e-11


def crossings(basis, state, legs, choices, is_backward=False):
    basis = basis.holding(state.shape).holding((choices.L, choices.K))
    for leg in legs[::-1] if is_backward else legs:
        step = leg.step.backward() if is_backward else leg.step
        arc = advance(basis, basis.padded(state), step.length, step.A, choices.stages, choices.sweeps)
        yield Crossing(leg, residual_of(basis, step, arc), arc)
        state = arc.last


def forward_run(shape, initial, choices):
    basis, count = Basis(abs(orbital(initial).m), choices.kappa, choices.theta), choices.steps
    times = [a + (b - a) * i / count for a, b in pairwise(shape.knots) for i in range(count)]
    steps = [step_of(shape, a, b, choices.field) for a, b in pairwise([*times, shape.knots[-1]])]
    start = expansion(basis, mixture_of(orbital(initial)), -potential_at(shape, times[0]), choices.start)
    legs = [Leg(step, 0, np.zeros(1)) for step in steps]
    return amplitudes.forward_of(basis, start, crossings(basis, start.coefficients, legs, choices))


def bra_of(shape, forward, mixture, choices):
    return expansion(forward.basis, mixture, potential_at(shape, shape.knots[-1]), choices.bra)


def backward_run(shape, forward, mixture, choices):
    bra = bra_of(shape, forward, mixture, choices)
    legs = [x._replace(step=step_of(shape, x.step.start, x.step.end, choices.field)) for x in forward.legs]
    run = crossings(forward.basis, bra.coefficients, legs, choices, is_backward=True)
    return amplitudes.second_order(forward, bra, run)


def amplitude(shape, initial, final, choices, backward=None):
    """(value, radius) to first order, and to second."""
    forward, mixture = forward_run(shape, initial, choices), mixture_of(orbital(final))
    bra, phase = bra_of(shape, forward, mixture, choices), complex(forward.phase)
    first = product(forward.basis, bra.coefficients, forward.end.coefficients)
    error = first.radius + norm(forward.basis, bra.coefficients) * forward.end.error + forward.left_out(bra)
    second = backward_run(shape, forward, mixture, backward or choices)
    discs = (first.centre, error), second
    return [(phase * centre, radius + abs(centre) * float(forward.phase.rad)) for centre, radius in discs]


def ionised(shape, initial, shells, choices, backward=None):
    forward, m = forward_run(shape, initial, choices), orbital(initial).m
    labels = [each for N in range(1, shells + 1) for each in labels_of(N, abs(m))]
    mixtures = [mixture_of(orbital(f"parabolic:{n_v},{n_u},{m}")) for n_v, n_u in labels]
    bras = [bra_of(shape, forward, mixture, choices) for mixture in mixtures]
    guesses = [product(forward.basis, bra.coefficients, forward.end.coefficients) for bra in bras]
    weights = {x: y[x] * z.centre.conjugate() for x, y, z in zip(labels, mixtures, guesses, strict=True)}
    mixed = backward_run(shape, forward, weights, backward or choices)
    return 1 - amplitudes.total_population(forward, bras, guesses, mixed)
