"""From the residuals of a forward and a backward run to amplitudes and populations (Lemmas 13.2, 13.8)."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import size
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.estimate import Array
from stark_ref.arithmetic.functions import cos_sin, exp
from stark_ref.pulses.basis import Arc, Basis, applied, padded
from stark_ref.pulses.proof.doubles import UP, Bounded, squares
from stark_ref.pulses.proof.orbitals import Expanded, norm, product
from stark_ref.pulses.proof.potential import Step
from stark_ref.pulses.proof.residual import Residual
from stark_ref.pulses.shapes import ball


class Leg(NamedTuple):
    """A step, with what is known there of the solution that runs the other way.

    For a backward run these are bounds. A forward run has only guesses, which steer it, and enter no bound.
    """

    step: Step
    error: float  # of that solution, in norm, at any time of the step
    sizes: Array  # bounds on the lengths of its Legendre coefficients

    def halves(self, first: Step, second: Step) -> list["Leg"]:
        """The same knowledge, for each half of the step."""
        sizes = _on_a_half(len(self.sizes)) @ self.sizes * UP
        return [Leg(first, self.error, sizes), Leg(second, self.error, sizes)]

    def pairing(self, residual: Residual) -> float:
        """The mean of |forward solution × backward residual|, but for rounding."""
        terms = zip(self.sizes, residual.inside, strict=False)
        return float(sum(mine * theirs / (2 * j + 1) for j, (mine, theirs) in enumerate(terms)))

    def charge(self, residual: Residual) -> float:
        """What a backward step with this residual adds to the error of the amplitude."""
        rounding = float(self.sizes.sum()) * residual.slack
        return self.step.length * (self.pairing(residual) + rounding + self.error * residual.mean) * UP


class Crossing(NamedTuple):
    """One step of a run."""

    leg: Leg
    residual: Residual
    arc: Arc


class Forward(NamedTuple):
    """The forward run, of which no more than this is kept."""

    basis: Basis
    start: Expanded
    end: Expanded
    legs: list[Leg]
    phase: ComplexBall  # exp(-i ∫ A² dt / 2)

    def left_out(self, bra: Expanded) -> float:
        """A bound on the part of the amplitude that the bra's expansion misses."""
        return bra.error * (norm(self.basis, self.end.coefficients) + self.end.error)


def growth(basis: Basis, step: Step) -> float:
    """The most by which a norm can grow over the step (Lemma 13.2)."""
    tangent = basis.rotation.imag / basis.rotation.real
    return size(exp(tangent * (step.square + step.length * UP) / 4))


def forward_of(basis: Basis, start: Expanded, crossings: Iterable[Crossing]) -> Forward:
    error, last, legs = start.error, start.coefficients, []
    for (step, _, _), residual, arc in _joined(last, crossings, 0):
        last = arc.last
        error = growth(basis, step) * (error + step.length * residual.mean) * UP
        legs.append(Leg(step, error, residual.sizes))
    phase = ComplexBall(*cos_sin(sum((leg.step.square for leg in legs), ball(0)) / -2))
    return Forward(basis.holding(last.shape), start, Expanded(last, error), legs, phase)


def second_order(forward: Forward, bra: Expanded, crossings: Iterable[Crossing]) -> Bounded:
    """The amplitude without its phase, from a backward run whose basis holds that of the forward one."""
    error, last = forward.left_out(bra), bra.coefficients
    for leg, residual, arc in _joined(last, crossings, 1):
        last = arc.last
        assert len(last) >= forward.basis.L and last.shape[1] >= forward.basis.K
        error += leg.charge(residual)
    error += norm(forward.basis, last) * forward.start.error
    value = product(forward.basis, last, forward.start.coefficients)
    return Bounded(value.centre, (value.radius + error) * UP)


def _joined(state: Array, crossings: Iterable[Crossing], origin: int) -> Iterator[Crossing]:
    """The lemmas need a solution without jumps, from t/T = `origin` to the other end."""
    time = mpq(origin)
    for crossing in crossings:
        (step, _, _), _, arc = crossing
        here, there = (step.end, step.start) if origin else (step.start, step.end)
        assert here == time and np.array_equal(arc.first, padded(state, arc.first.shape))
        time, state = there, arc.last
        yield crossing
    assert time == 1 - origin


def gram_bound(basis: Basis, bras: Sequence[Expanded]) -> float:
    """A number λ for which Σ |bra · ψ|² ≤ λ ‖ψ‖², with the bras as they are expanded."""
    for bra in bras:
        basis = basis.holding(bra.coefficients.shape)
    columns = np.stack([basis.padded(bra.coefficients).ravel() for bra in bras], axis=-1)
    gram = columns.conj().T @ applied(basis.r, columns)
    norms = np.array([norm(basis, bra.coefficients) for bra in bras])
    return (math.sqrt(squares(gram).sum()) + (UP - 1) * float(norms @ norms)) * UP


def total_population(
    forward: Forward, bras: Sequence[Expanded], guesses: Sequence[Bounded], mixed: Bounded
) -> Ball:
    """Σ |a|² over the bras. `guesses` are their products with the end, and `mixed` holds Σ conj(guess) a."""
    known = sum((ball(each.centre.real) ** 2 + ball(each.centre.imag) ** 2 for each in guesses), ball(0))
    apart = np.array([guess.radius + forward.left_out(bra) for bra, guess in zip(bras, guesses, strict=True)])
    miss = math.sqrt(gram_bound(forward.basis, bras)) * forward.end.error + math.sqrt(apart @ apart)
    half = ball(miss * miss * UP / 2)
    return (2 * ball(mixed.centre.real).widened(ball(mixed.radius)) - known + half).widened(half)


@cache
def _on_a_half(count: int) -> Array:
    """[j, i] is the modulus of the coefficient of P_j(x) in P_i((x ± 1)/2)."""
    shift = np.eye(count, dtype=object) * mpq(1, 2)
    for j in range(count - 1):
        shift[j + 1, j], shift[j, j + 1] = mpq(j + 1, 4 * j + 2), mpq(j + 1, 4 * j + 6)
    columns = [np.zeros(count, object), np.eye(count, dtype=object)[0]]
    for i in range(count - 1):
        columns.append((shift @ columns[-1] * (2 * i + 1) - columns[-2] * i) * mpq(1, i + 1))
    return abs(np.array(columns[1:]).astype(float).T)
