"""`eigenstate`: from a user's arguments to a proved state."""

from functools import partial
from typing import Any

from stark_ref.arithmetic.exact import Number
from stark_ref.arithmetic.refinement import bits_for, parse_digits
from stark_ref.errors import InputError
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.states import fast
from stark_ref.states.problem import Problem
from stark_ref.states.result import Eigenstate
from stark_ref.states.solver import Method, Solver
from stark_ref.states.wkb import Well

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
    return Eigenstate(Solver(*_prepared(F, W, n, m, digits, method, budget, settings)), method)


def check_state(
    F: Number, W: Number, n: Number = 0, m: Number = 0, digits: Number = 30, method: str = "fast", *,
    budget: Budget = DEFAULT_BUDGET, **settings: Number,
) -> None:  # fmt: skip
    """Raise whatever `eigenstate` would raise before it starts to work."""
    problem, well, digits, _, _ = _prepared(F, W, n, m, digits, method, budget, settings)
    if method == "fast":
        budget.allow("this state", *fast.predicted_cost(problem, well, bits_for(digits)))


def _prepared(
    F: Number, W: Number, n: Number, m: Number, digits: Number, method: str, budget: Budget,
    settings: dict[str, Any],
) -> tuple[Problem, Well, int, Method, bool]:  # fmt: skip
    problem, digits = Problem.parse(F, W, n, m, budget), parse_digits(digits)
    fixed = {name: value for name, value in settings.items() if value is not None}
    if method not in ("fast", "paper"):
        raise InputError(f"method must be 'fast' or 'paper', not {method!r:.40}")
    if method == "fast":
        if fixed:
            raise InputError(
                f"{', '.join(fixed)}: only the paper method has such settings; add --method paper"
            )
        return problem, fast.survey(problem, bits_for(digits)), digits, fast.solve, False

    from stark_ref.states import paper

    parsed = paper.Settings.parse(**fixed)
    well = fast.survey(problem, bits_for(digits))
    paper.allow(problem, well, bits_for(digits), parsed)
    return problem, well, digits, partial(paper.solve, settings=parsed), bool(fixed)
