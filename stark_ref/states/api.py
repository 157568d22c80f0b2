"""`eigenstate`: from a user's arguments to a proved state."""

from functools import partial

from stark_ref.arithmetic.exact import Number
from stark_ref.arithmetic.refinement import bits_for, parse_digits
from stark_ref.errors import InputError
from stark_ref.paper.settings import Fixed, parse_settings
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.states import fast
from stark_ref.states.problem import Problem
from stark_ref.states.result import Eigenstate
from stark_ref.states.solver import Solver

__all__ = ["Eigenstate", "check_state", "eigenstate"]


def eigenstate(
    F: Number,
    W: Number,
    n: Number = 0,
    m: Number = 0,
    digits: Number = 30,
    method: str = "fast",
    *,
    budget: Budget = DEFAULT_BUDGET,
    **settings: Number,
) -> Eigenstate:
    """The eigenstate of energy W in the field F > 0 whose V has n zeros, with magnetic number m.

    Inputs are exact: "1/40" and "0.025" are one number, and a float is its binary value.
    Every result is proved, with rad ≤ 10^-digits |mid|.

    `method="paper"` follows the paper's five steps, in mpmath. Its settings are the orders `o_v` and `o_u`,
    the patch sizes `p_v` and `p_u`, the join points `u_1` and `u_2`, `envelope_terms`, and `precision`.
    Fix any of them, and the results are as wide as those settings make them.

    >>> state = eigenstate(F="1/40", W="-1/2", n=0)
    >>> f"{state.z_v:.15f}", f"{state.V(3):.8f}"
    ('0.511871179335736', '0.21329224')
    """
    problem, digits, fixed = _parsed(F, W, n, m, digits, method, budget, settings)
    if method == "paper":
        from stark_ref.paper.method import solve  # late, as the fast method needs none of it

        attempt = partial(solve, problem, digits, fixed)
    else:
        attempt = partial(fast.solve, problem, fast.survey(problem, bits_for(digits)))
    return Eigenstate(Solver(problem, digits, attempt, is_fixed=bool(fixed)), method)


def check_state(
    F: Number, W: Number, n: Number = 0, m: Number = 0, digits: Number = 30, method: str = "fast", *,
    budget: Budget = DEFAULT_BUDGET, **settings: Number,
) -> None:  # fmt: skip
    """Raise whatever `eigenstate` would raise before it starts to work."""
    problem, digits, fixed = _parsed(F, W, n, m, digits, method, budget, settings)
    bits = bits_for(digits)
    if method == "paper":
        from stark_ref.paper.choices import choose

        choose(problem, bits, fixed)
    else:
        budget.allow("this state", *fast.predicted_cost(problem, fast.survey(problem, bits), bits))


def _parsed(
    F: Number, W: Number, n: Number, m: Number, digits: Number, method: str, budget: Budget,
    settings: dict[str, Number],
) -> tuple[Problem, int, Fixed]:  # fmt: skip
    problem, digits, fixed = Problem.parse(F, W, n, m, budget), parse_digits(digits), parse_settings(settings)
    if method not in ("fast", "paper"):
        raise InputError(f"method must be 'fast' or 'paper', not {method!r:.40}")
    if fixed and method == "fast":
        raise InputError(f"only the paper method takes {', '.join(fixed)}: add --method paper")
    return problem, digits, fixed
