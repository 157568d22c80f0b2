"""The paper's steps as a method of `eigenstate`, and on their own for `trace`."""

from functools import partial

from stark_ref.arithmetic.enclosure import Enclosure
from stark_ref.arithmetic.exact import Number, rational_text
from stark_ref.arithmetic.refinement import bits_for, parse_digits
from stark_ref.errors import UndecidedError
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.states import fast
from stark_ref.states.paper.plan import Plan
from stark_ref.states.paper.settings import Settings
from stark_ref.states.paper.steps import Run, Steps
from stark_ref.states.problem import Problem, Solution
from stark_ref.states.solver import Solver
from stark_ref.states.wkb import Well


def run_steps(
    F: Number, W: Number, n: Number = 0, m: Number = 0, digits: Number = 30, *,
    budget: Budget = DEFAULT_BUDGET, **settings: Number,
) -> Steps:  # fmt: skip
    """The steps of one pass at these settings, whether or not they earn an enclosure.

    >>> steps = run_steps("1/40", "-1/2", digits=5, u_1=20)
    >>> sorted(steps.values), sorted(steps.failures)
    (['dz_v_dW', 'v0', 'z_v'], ['delta', 'u0'])
    """
    problem, digits, parsed = (
        Problem.parse(F, W, n, m, budget),
        parse_digits(digits),
        Settings.parse(**settings),
    )
    well = fast.survey(problem, bits_for(digits))
    bits = bits_for(digits) + _head_start(problem, well, digits, parsed)
    return Run(problem, well, Plan(problem, well, bits, parsed)).steps


def solver(problem: Problem, well: Well, digits: int, settings: Settings) -> Solver:
    method = partial(_solve, settings, _head_start(problem, well, digits, settings))
    return Solver(problem, well, digits, method, settings.is_fixed)


def _head_start(problem: Problem, well: Well, digits: int, settings: Settings) -> int:
    """The bits that cancel in this problem. The fast method finds that out in a moment."""
    Plan(problem, well, bits_for(digits), settings)  # refuses before any work
    return Solver(problem, well, digits, fast.solve, False).bits - bits_for(digits)


def _solve(settings: Settings, head_start: int, problem: Problem, well: Well, bits: int) -> Solution:
    plan = Plan(problem, well, bits + head_start, settings)
    run = Run(problem, well, plan)
    steps = run.steps
    for name, reason in steps.failures.items():
        raise UndecidedError(f"for {name}, {reason}")
    assert run.amplitude is not None
    used, values = steps.settings, steps.values
    details = {
        "precision": used["precision"],
        "terms": {"V": used["o_v"] + 1, "U": used["o_u"] + 1, "envelope": used["envelope_terms"]},
        "end_of_V": rational_text(steps.v_points[-1].x),
        "join": [rational_text(u) for u in plan.joins],
        "patch": {"V": rational_text(used["p_v"]), "U": rational_text(used["p_u"])},
    }
    z_u = Enclosure(1 - values["z_v"], values["z_v"].sources)
    return Solution(
        z_u=z_u, amplitude=run.amplitude, join=max(plan.joins), details=details, steps=steps, **values
    )
