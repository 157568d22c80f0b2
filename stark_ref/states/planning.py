"""The fast method's choice of points and precisions, and what it will cost. Any choice gives valid balls."""

import math
from typing import NamedTuple

from stark_ref.arithmetic.bounds import BITS_PER_NAT, NATS_PER_BIT, log2_size
from stark_ref.arithmetic.exact import Rational, exact
from stark_ref.series.cost import Cost, cost
from stark_ref.series.envelope import nearest_point
from stark_ref.series.growth import excess_bits
from stark_ref.series.wkb import Well
from stark_ref.states.problem import Problem

_GUARD = 3
_BRACKET_GUARD = 21
_SPARE_IN_BRACKET = 8  # of its guard, which the envelope may use up
_SUM_GUARD = 7
_SUMS_OF_V = 8  # what the search and the proof of z_v cost together, in sums out to V's end point
_SECONDS_PER_ZERO = 3e-4
_HUGE_FIELD_BITS, _HUGE_BITS = 1000, 10**7


class BracketPlan(NamedTuple):
    """For z_v to 2^-z_bits of the distance between eigenvalues."""

    z_bits: int
    X: Rational  # where an error of that size has outgrown V itself
    sum_bits: int  # the absolute accuracy of the sums at X
    cost: Cost


class StatePlan(NamedTuple):
    bracket: BracketPlan
    bits: int  # of the wave at the join
    cost: Cost


def survey(problem: Problem, bits: int) -> Well:
    """The WKB picture of a problem, unless it is so far past the budget that doubles could not plan it."""
    field = log2_size(problem.F)
    phase = max(1.5 * log2_size(problem.W) - field, -field / 2, log2_size(max(problem.n, problem.mu, 1)))
    problem.budget.allow("this state", 2e-7 * 2**phase if phase < 200 else math.inf, is_floor=True)
    if bits > _HUGE_BITS:
        one_sum = cost(problem.v_equation(exact(1)), exact(1), bits, bits)
        problem.budget.allow("this state", *one_sum, is_floor=True)
    if field > _HUGE_FIELD_BITS:  # δ can be as small as F^(-1/3)
        problem.budget.allow("this state", *state_plan(problem, bits + int(field / 2)).cost)
    return problem.well


def state_cost(problem: Problem, bits: int) -> Cost:
    survey(problem, bits)
    return state_plan(problem, bits).cost


def state_plan(problem: Problem, bits: int) -> StatePlan:
    """z_v needs more bits than U, by as many as the bounds on U's series and on its envelope overshoot."""
    equation, bits = problem.u_equation(problem.well.z), bits + _GUARD
    join = nearest_point(equation, bits)
    sizes = equation.sizes(join)
    # The envelope's terms, all made positive, sum to about e^nats.
    ratio = math.sqrt(min(sizes.b / sizes.c, 1))
    nats = sizes.a / math.sqrt(sizes.c) * math.asin(ratio) / ratio
    lost = max(9 / 8 * excess_bits(sizes), BITS_PER_NAT * nats - _SPARE_IN_BRACKET)
    bracket = bracket_plan(problem, bits + _BRACKET_GUARD + _overshoot_bits(bits) + int(lost), bits)
    return StatePlan(bracket, bits, bracket.cost.then(cost(equation, join, bits, bracket.z_bits).times(1.5)))


def bracket_plan(problem: Problem, z_bits: int, bits: int) -> BracketPlan:
    """With `bits` bits for v0 and ∂z_v/∂W."""
    well = problem.well
    equation, X = problem.v_equation(well.z), well.reach((z_bits + 3) * NATS_PER_BIT / 2)
    # The difference of two sums is only about 2^(-z_bits/2), and must keep `bits` bits.
    kept, decay_rate_bits = bits + z_bits // 2, int(log2_size(problem.F * X**3) / 2)
    sum_bits = kept + _SUM_GUARD + _overshoot_bits(z_bits) + decay_rate_bits + well.sum_bits(equation, X)
    sums = cost(equation, X, kept, z_bits).times(_SUMS_OF_V)
    return BracketPlan(z_bits, X, sum_bits, sums.then(Cost(_SECONDS_PER_ZERO * problem.n, 0)))


def _overshoot_bits(bits: int) -> int:
    """What v0 loses, beyond the usual guard, because the end point lies about 1% farther than it must."""
    return max(bits - 256, 0) // 64
