"""The fast method: fixed-point series, interpolation for z_v, and the Wronskian at one point."""

from stark_ref.arithmetic.enclosure import proved
from stark_ref.arithmetic.exact import rational_text
from stark_ref.series.envelope import nearest_wave
from stark_ref.series.evaluate import evaluate_near
from stark_ref.series.far_field import delta_of, u0_of, wronskian_amplitude
from stark_ref.states.planning import state_plan
from stark_ref.states.problem import Problem, Solution
from stark_ref.states.separation import separate


def solve(problem: Problem, bits: int, is_counted: bool = True) -> Solution:
    """One attempt at `bits` bits. The balls are proved however wide they turn out."""
    bracket, bits, cost = state_plan(problem, bits)
    problem.budget.allow("this state", *cost)
    z_v, v0, dz_v_dW, v_sample = separate(problem, bracket, is_counted)
    equation, dz = problem.u_equation(z_v.rational()), z_v.radius()
    wave = nearest_wave(equation, dz, bits)
    sample = evaluate_near(equation, dz, wave.x, bits + 4 + equation.sizes(wave.x).smallness_bits(problem.mu))
    amplitude = wronskian_amplitude(equation, sample, wave, bits + 16)
    details = {
        "precision": max(sample.precision, v_sample.precision),
        "terms": {"V": v_sample.terms, "U": sample.terms, "envelope": wave.terms},
        "end_of_V": rational_text(bracket.X),
        "join": [rational_text(wave.x)],
    }
    u0 = proved(u0_of(problem.F, amplitude.value), amplitude.sources)
    delta = proved(delta_of(amplitude.value), amplitude.sources)
    z_u = proved(1 - z_v, z_v.sources)
    return Solution(z_v, z_u, v0, u0, delta, dz_v_dW, amplitude, wave.x, details)
