"""`eigenstate`: from a user's arguments to a proved state."""

from typing import TYPE_CHECKING, Any

from stark_ref.arithmetic.exact import Number
from stark_ref.arithmetic.refinement import bits_for, parse_digits
from stark_ref.errors import InputError
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.states import fast
from stark_ref.states.problem import Problem
from stark_ref.states.result import Eigenstate
from stark_ref.states.solver import Solver
from stark_ref.states.wkb import Well

if TYPE_CHECKING:
    from stark_ref.states.paper.settings import Settings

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
    o_v: Number = None,
    p_v: Number = None,
    o_u: Number = None,
    p_u: Number = None,
    u_1: Number = None,
    u_2: Number = None,
    envelope_terms: Number = None,
    precision: Number = None,
) -> Eigenstate:
    """The eigenstate of energy W in the field F > 0 whose V has n zeros, with magnetic number m.

    Inputs are exact: "1/40" and "0.025" are one number, and a float is its binary value.
    Every result is proved, with rad ≤ 10^-digits |mid|.

    `method="paper"` follows the paper's five steps. It takes the paper's hyper-parameters: the orders and
    patch sizes of V and U, the join points, the envelope's terms and the precision in bits.
    Fix any of them, and the results are as wide as those settings make them.

    >>> state = eigenstate(F="1/40", W="-1/2", n=0)
    >>> f"{state.z_v:.15f}", f"{state.V(3):.8f}"
    ('0.511871179335736', '0.21329224')
    """
    settings = {
        "o_v": o_v, "p_v": p_v, "o_u": o_u, "p_u": p_u, "u_1": u_1, "u_2": u_2,
        "envelope_terms": envelope_terms, "precision": precision,
    }  # fmt: skip
    problem, well, digits, parsed = _prepared(F, W, n, m, digits, method, budget, settings)
    if parsed is None:
        return Eigenstate(Solver(problem, well, digits, fast.solve, is_fixed=False), method)

    from stark_ref.states.paper.method import solver

    return Eigenstate(solver(problem, well, digits, parsed), method)


def check_state(
    F: Number, W: Number, n: Number = 0, m: Number = 0, digits: Number = 30, method: str = "fast", *,
    budget: Budget = DEFAULT_BUDGET, **settings: Number,
) -> None:  # fmt: skip
    """Raise whatever `eigenstate` would raise before it starts to work."""
    problem, well, digits, parsed = _prepared(F, W, n, m, digits, method, budget, settings)
    budget.allow("this state", *fast.predicted_cost(problem, well, bits_for(digits)))
    if parsed is not None:
        from stark_ref.states.paper.plan import Plan

        Plan(problem, well, bits_for(digits), parsed)


def _prepared(
    F: Number, W: Number, n: Number, m: Number, digits: Number, method: str, budget: Budget,
    settings: dict[str, Any],
) -> "tuple[Problem, Well, int, Settings | None]":  # fmt: skip
    problem, digits, parsed = Problem.parse(F, W, n, m, budget), parse_digits(digits), None
    if method == "paper":
        from stark_ref.states.paper.settings import Settings

        parsed = Settings.parse(**settings)
    elif method != "fast":
        raise InputError(f"method must be 'fast' or 'paper', not {method!r:.40}")
    elif fixed := [name for name, value in settings.items() if value is not None]:
        raise InputError(f"only the paper method takes {', '.join(fixed)}: add --method paper")
    return problem, fast.survey(problem, bits_for(digits)), digits, parsed
