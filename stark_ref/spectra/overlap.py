"""A_n(W), the overlap of the 1s state with the eigenstate Ψ_nW, proved (Lemma 6.6)."""

import math
from typing import NamedTuple

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.enclosure import Enclosure, amplified, combined
from stark_ref.arithmetic.exact import Number, exact, integer
from stark_ref.arithmetic.functions import pi, sqrt
from stark_ref.errors import BudgetError
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.series.equation import Equation
from stark_ref.series.integrals import moments
from stark_ref.states.api import Eigenstate, eigenstate

_BITS_PER_DIGIT = math.log2(10)
_GUARD_BITS = 24
_GUARD_DIGITS = 16  # of the first state: at low digits, enough for its z_v to serve


class Plans(NamedTuple):
    V: moments.Plan
    U: moments.Plan

    @staticmethod
    def of(state: Eigenstate, bits: int) -> "Plans":
        of_V, of_U = _equations(state)
        return Plans(moments.plan_for_V(of_V, state.v0, bits), moments.plan_for_U(of_U, bits))


def overlap(
    F: Number, W: Number, n: Number = 0, digits: int = 30, budget: Budget = DEFAULT_BUDGET
) -> Enclosure:
    """The spectral amplitude A_n(W) = ⟨Ψ_nW | 1s⟩, proved to `digits` significant digits.

    >>> f"{overlap(F='1/40', W='-1/10', n=0, digits=20):.15f}"
    '0.074969593417384'
    """
    return state_and_overlap(F, W, n, digits, budget)[1]


def state_and_overlap(
    F: Number, W: Number, n: Number, digits: int, budget: Budget = DEFAULT_BUDGET
) -> tuple[Eigenstate, Enclosure]:
    """A_n(W), and the state, of at least as many digits, that it was computed from."""
    digits = integer(digits, "digits", 1)
    state_digits = digits + _GUARD_DIGITS
    state = eigenstate(F, W, n, digits=state_digits, budget=budget)
    wanted = math.ceil(digits * _BITS_PER_DIGIT)
    # The two products in A cancel as z_v grows.
    bits, A = wanted + _GUARD_BITS + 4 * max(int(state.z_v.log2()), 0), None
    while True:
        try:
            plans = Plans.of(state, bits)
            budget.allow("the overlap", plans.V.seconds + plans.U.seconds)
            z_bits = max(plan.z_bits for plan in plans)
            if state.z_v.log2_radius() > -z_bits:
                state_digits = max(math.ceil((z_bits + state.z_v.log2()) / _BITS_PER_DIGIT), state_digits) + 1
                state = eigenstate(F, W, n, digits=state_digits, budget=budget)
        except BudgetError:
            if A is None or A.sign():
                raise
            return state, Enclosure(A, A.sources, absolute=True)
        A = amplitude(state, plans)
        if A.has_digits(digits):
            return state, A
        bits += math.ceil(wanted + A.log2_radius() - A.log2()) + _GUARD_BITS if A.sign() else bits


def _equations(state: Eigenstate) -> tuple[Equation, Equation]:
    F, W, z = exact(state.F), exact(state.W), state.z_v.rational()
    return Equation(W, z, F, 0), Equation(W, 1 - z, -F, 0)


def amplitude(state: Eigenstate, plans: Plans) -> Enclosure:
    """A_n(W), as narrow as this state and these plans allow."""
    of_V, of_U = _equations(state)
    dz = state.z_v.radius()
    V = moments.moments_of_V(of_V, dz, state.v0, plans.V)
    U = moments.moments_of_U(of_U, dz, plans.U)
    integral = U.second * V.first + U.first * V.second
    factor: Ball = sqrt(pi(state.v0.prec + 8)).scaled(-1) * state.v0 * state.u0
    sources = combined(
        amplified(V.sources, factor.log2() + max(U.first.log2(), U.second.log2())),
        amplified(U.sources, factor.log2() + max(V.first.log2(), V.second.log2())),
        {"normalisation": factor.log2_radius() + integral.log2()},
    )
    return Enclosure(factor * integral, sources)
