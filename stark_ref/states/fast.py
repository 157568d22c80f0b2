"""The fast method: fixed-point series, interpolation for z_v, and the Wronskian at one point."""

import math

from stark_ref.arithmetic.bounds import BITS_PER_NAT, log2_size
from stark_ref.arithmetic.enclosure import proved
from stark_ref.arithmetic.exact import Rational, bit_length, dyadic, rational_text
from stark_ref.series.envelope import nearest_point, nearest_wave
from stark_ref.series.evaluate import Cost, cost, evaluate_near
from stark_ref.series.far_field import delta_of, u0_of, wronskian_amplitude
from stark_ref.series.growth import excess_bits
from stark_ref.states.problem import Problem, Solution
from stark_ref.states.separation import Separation, end_point, overshoot_bits, separate
from stark_ref.states.wkb import Well

_GUARD = 8
_BRACKET_GUARD = 20
_SUMS_OF_V = 8  # what the search and the proof of z_v cost together, in sums out to V's end point
_HUGE_FIELD_BITS = 1000
_MOST_PLANNED_BITS = 10**8


def survey(problem: Problem, bits: int) -> Well:
    """The WKB picture of a problem, unless even a floor on its cost is past the budget."""
    field = log2_size(problem.F)
    scale = max(1.5 * log2_size(problem.W) - field, -field / 2, log2_size(problem.n), log2_size(problem.mu))
    floor = 2e-7 * 2**scale if scale < 200 else math.inf
    problem.budget.allow("this state", max(floor, _least_seconds(bits)), is_floor=True)
    well = Well(problem)
    if field > _HUGE_FIELD_BITS:  # δ can be as small as F^(-1/3)
        problem.budget.allow("this state", *predicted_cost(problem, well, bits + int(field / 2)))
    return well


def _least_seconds(bits: int) -> float:
    """A floor on the cost of so many bits, where they are too many to plan for."""
    if bits < _MOST_PLANNED_BITS:
        return 0.0
    return 7e-10 * float(bits) ** 2.5 if bits < 1e100 else math.inf


def bracket_bits(problem: Problem, well: Well, bits: int) -> int:
    """The bits of z_v that should give U `bits` bits, allowing for what the bounds overshoot."""
    equation = problem.u_equation(well.z)
    sizes = equation.sizes(nearest_point(equation, bits))
    # The envelope's terms, all made positive, sum to about e^nats.
    ratio = math.sqrt(min(sizes.b / sizes.c, 1))
    nats = sizes.a / math.sqrt(sizes.c) * math.asin(ratio) / ratio
    lost_by_series, lost_by_envelope = 9 / 8 * excess_bits(sizes), BITS_PER_NAT * nats - _GUARD
    return bits + _BRACKET_GUARD + overshoot_bits(bits) + int(max(lost_by_series, lost_by_envelope))


def predicted_cost(problem: Problem, well: Well, bits: int) -> Cost:
    z_bits = bracket_bits(problem, well, bits)
    v_side = separation_cost(problem, well, z_bits, bits)
    equation = problem.u_equation(_stand_in(well, z_bits))
    u_side = cost(equation, nearest_point(equation, bits), bits)
    return Cost(v_side.seconds + 1.5 * u_side.seconds, max(v_side.megabytes, u_side.megabytes))


def separation_cost(problem: Problem, well: Well, z_bits: int, bits: int) -> Cost:
    if z_bits >= _MOST_PLANNED_BITS:
        return Cost(_least_seconds(z_bits), z_bits / 1e4)
    one = cost(problem.v_equation(_stand_in(well, z_bits)), end_point(well, z_bits), bits + z_bits // 2)
    return Cost(_SUMS_OF_V * one.seconds + 3e-4 * problem.n, one.megabytes)


def solve_v(problem: Problem, well: Well, z_bits: int, bits: int) -> Separation:
    """The V side alone, for V far in its tail."""
    problem.budget.allow("V at this point", *separation_cost(problem, well, z_bits, bits))
    return separate(problem, well, z_bits, bits)


def solve(problem: Problem, well: Well, bits: int) -> Solution:
    """One attempt at `bits` bits. The balls are proved however wide they turn out."""
    if not _is_plainly_cheap(problem, bits):
        problem.budget.allow("this state", *predicted_cost(problem, well, bits))
    bits += _GUARD
    z_v, v0, dz_v_dW, end, v_sample = separate(problem, well, bracket_bits(problem, well, bits), bits)
    equation, dz = problem.u_equation(z_v.rational()), z_v.radius()
    wave = nearest_wave(equation, dz, bits)
    sample = evaluate_near(equation, dz, wave.x, bits + 4 + equation.sizes(wave.x).smallness_bits(problem.mu))
    amplitude = wronskian_amplitude(equation, sample, wave, bits + 16)
    details = {
        "precision": max(sample.precision, v_sample.precision),
        "terms": {"V": v_sample.terms, "U": sample.terms, "envelope": wave.terms},
        "end_of_V": rational_text(end),
        "join": [rational_text(wave.x)],
    }
    u0 = proved(u0_of(problem.F, amplitude.value), amplitude.sources)
    delta = proved(delta_of(amplitude.value), amplitude.sources)
    z_u = proved(1 - z_v, z_v.sources)
    return Solution(z_v, z_u, v0, u0, delta, dz_v_dW, amplitude, wave.x, details)


def _is_plainly_cheap(problem: Problem, bits: int) -> bool:
    """Whether the state is so far inside the budget that predicting its cost would be a good part of it."""
    W, F, budget = problem.W, problem.F, problem.budget
    return bool(
        min(budget.seconds, budget.megabytes / 100) >= 1
        and max(problem.n, problem.mu, bits // 16, bit_length(W) // 4, bit_length(F) // 4) <= 20
        and abs(W) ** 3 <= (100 * F) ** 2
        and F >= 1e-5
    )


def _stand_in(well: Well, z_bits: int) -> Rational:
    """A number as large and as long as z_v will be."""
    return well.z + well.spacing * dyadic(1, -min(z_bits, 10**8))
