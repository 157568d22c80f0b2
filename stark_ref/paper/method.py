"""The paper's steps as a method of `eigenstate`, and on their own for `trace`."""

from stark_ref.arithmetic.enclosure import proved
from stark_ref.arithmetic.exact import Number, rational_text
from stark_ref.arithmetic.refinement import bits_for, parse_digits, refine
from stark_ref.errors import UndecidedError
from stark_ref.paper.choices import choose
from stark_ref.paper.record import PaperRun, Steps
from stark_ref.paper.settings import Fixed, parse_settings
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.states.problem import Problem, Solution


def run_steps(
    F: Number,
    W: Number,
    n: Number = 0,
    m: Number = 0,
    digits: Number = 30,
    *,
    budget: Budget = DEFAULT_BUDGET,
    **settings: Number,
) -> Steps:
    """The paper's five steps at these settings, as `Steps`, even where no error bound can be proved.

    The settings are those of `eigenstate`. Any that are left out are chosen so as to reach `digits` digits.

    >>> steps = run_steps("1/40", "-1/2", digits=5, u_1=20)
    >>> sorted(steps.values), sorted(steps.failures)
    (['dz_v_dW', 'v0', 'z_v'], ['delta', 'u0'])
    """
    return run(Problem.parse(F, W, n, m, budget), parse_digits(digits), parse_settings(settings)).steps


def run(problem: Problem, digits: int, fixed: Fixed) -> PaperRun:
    """The steps at the fixed settings. A run with none fixed comes first: it finds the bits that cancel."""
    choose(problem, bits_for(digits), fixed)  # refuses before any work

    def attempt(bits: int) -> tuple[int, PaperRun, Solution]:
        free = PaperRun(problem, choose(problem, bits, {}))
        return bits, free, solution_of(free)

    if "precision" in fixed:
        digits = min(digits, fixed["precision"] // 3)
    bits, free, solution = refine(attempt, lambda result: result[2].balls(), digits, problem.cancellation)
    return PaperRun(problem, choose(problem, bits, fixed), solution.z_v) if fixed else free


def solve(problem: Problem, digits: int, fixed: Fixed, bits: int) -> Solution:
    """The one solution that fixed settings give; or, with none fixed, an attempt at `bits` bits."""
    return solution_of(run(problem, digits, fixed) if fixed else PaperRun(problem, choose(problem, bits, {})))


def solution_of(run: PaperRun) -> Solution:
    """UndecidedError unless every value has earned an enclosure."""
    steps, settings = run.steps, run.settings
    for name, reason in steps.failures.items():
        raise UndecidedError(f"for {name}, {reason}")
    assert run.amplitude is not None
    details = {
        "precision": settings.precision,
        "terms": {"V": settings.o_v + 1, "U": settings.o_u + 1, "envelope": settings.envelope_terms},
        "end_of_V": rational_text(settings.v_far),
        "join": [rational_text(settings.u_1), rational_text(settings.u_2)],
        "patch": {"V": rational_text(settings.p_v), "U": rational_text(settings.p_u)},
    }
    z_v, join = steps.values["z_v"], max(settings.u_1, settings.u_2)
    z_u = proved(1 - z_v, z_v.sources)
    return Solution(z_u=z_u, amplitude=run.amplitude, join=join, details=details, steps=steps, **steps.values)
