"""`eigenstate`, the one door to the fast method and to the paper's, and the state that it returns."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any

from stark_ref.arithmetic.bounds import log2_size
from stark_ref.arithmetic.enclosure import Enclosure
from stark_ref.arithmetic.exact import Number, bit_length, exact, fraction, integer
from stark_ref.arithmetic.printing import correct_digits
from stark_ref.arithmetic.refinement import bits_for, parse_digits
from stark_ref.errors import InputError
from stark_ref.paper.settings import Fixed, parse_settings
from stark_ref.records import build_record, inputs_text
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.states import fast
from stark_ref.states.factors import RealFactor, RealU, RealV
from stark_ref.states.planning import state_cost, survey
from stark_ref.states.problem import VALUE_NAMES, Problem
from stark_ref.states.solver import Solver
from stark_ref.waves.values import State

if TYPE_CHECKING:
    from stark_ref.paper.record import Steps


class Eigenstate(State):
    """The state Ψ = V(v) U(u) e^(imφ) of energy W in the field F. Get one from `eigenstate`.

    Its values are `z_v`, `z_u`, `v0`, `u0`, `delta` and `dz_v_dW`. Each is a proved `Enclosure` with the
    digits that were asked for. `F`, `W`, `n` and `m` are the exact inputs. u0 normalises Ψ to δ(W - E).
    Given arrays, `V`, `U`, `dV`, `dU` and `psi` return an `Estimate` in doubles instead.
    """

    def __init__(self, solver: Solver, method: str) -> None:
        self._v, self._u = RealV(solver, "v"), RealU(solver, "u")
        problem, solution = solver.problem, solver.solution
        self.F: Fraction = fraction(problem.F)
        self.W: Fraction = fraction(problem.W)
        self.n, self.m, self.digits, self.method = problem.n, problem.m, solver.digits, method
        self.z_v, self.z_u, self.v0, self.u0, self.delta, self.dz_v_dW = solution.balls()
        self.details = solution.details
        self.steps: Steps | None = solution.steps

    @property
    def values(self) -> dict[str, Enclosure]:
        """The five values of a record, by name."""
        return {name: getattr(self, name) for name in VALUE_NAMES}

    def record(self) -> dict[str, Any]:
        """The state as `--json` prints it."""
        return build_record(self._inputs, self.values, method=self.method)

    def master_v(self, v: Number) -> tuple[Enclosure, Enclosure]:
        """M(W, z_v, F | v) and its derivative."""
        return self._master(self._v, v)

    def master_u(self, u: Number) -> tuple[Enclosure, Enclosure]:
        """M(W, z_u, -F | u) and its derivative."""
        return self._master(self._u, u)

    def coefficients_v(self, count: Number, centre: Number = 0) -> list[Enclosure]:
        """The first Taylor coefficients of V's master function: c_k at 0, m_k at any other centre."""
        return self._coefficients(self._v, count, centre)

    def coefficients_u(self, count: Number, centre: Number = 0) -> list[Enclosure]:
        """The first Taylor coefficients of U's master function: c_k at 0, m_k at any other centre."""
        return self._coefficients(self._u, count, centre)

    def __str__(self) -> str:
        rows = (f"{name:<8} {text if text[0] == '-' else ' ' + text}" for name, text in self._rows())
        return "\n".join((self._title(), *rows))

    def __repr__(self) -> str:
        return f"<Eigenstate {self._title()}>"

    def _repr_html_(self) -> str:
        rows = (
            f'<tr><th>{name}</th><td style="text-align:left">{text}</td></tr>' for name, text in self._rows()
        )
        return f"<table><caption>{self._title()}</caption>{''.join(rows)}</table>"

    @property
    def _inputs(self) -> dict[str, Any]:
        return {"F": self.F, "W": self.W, "n": self.n, "m": self.m}

    def _title(self) -> str:
        return f"{inputs_text(self._inputs)} (atomic units; {self.method} method; proved)"

    def _rows(self) -> list[tuple[str, str]]:
        names = ("z_v", "z_u", *VALUE_NAMES[1:])
        return [(name, correct_digits(getattr(self, name), self.digits)) for name in names]

    def _master(self, factor: RealFactor, at: Number) -> tuple[Enclosure, Enclosure]:
        x = factor.point(at)
        return factor.refined(partial(factor.master, x), self.digits, 4 * bit_length(x))

    def _coefficients(self, factor: RealFactor, count: Number, centre: Number) -> list[Enclosure]:
        count, a = min(integer(count, "count", 0), 10**18), factor.point(centre)
        lost = count * (count.bit_length() + abs(log2_size(exact(self.F))) + bit_length(a))
        return factor.refined(partial(factor.coefficients, count, a), self.digits, lost)

    def refined(self, attempt: Callable[[int], Any], cancellation: float = 0) -> Any:
        return self._v.refined(lambda bits: [attempt(bits)], self.digits, cancellation)[0]

    @property
    def _factors(self) -> tuple[RealFactor, RealFactor]:
        return self._v, self._u


def eigenstate(
    F: Number,
    W: Number,
    n: Number = 0,
    m: Number = 0,
    digits: Number = 30,
    method: str = "fast",
    *,
    budget: Budget = DEFAULT_BUDGET,
    o_v: Number | None = None,
    p_v: Number | None = None,
    o_u: Number | None = None,
    p_u: Number | None = None,
    u_1: Number | None = None,
    u_2: Number | None = None,
    envelope_terms: Number | None = None,
    precision: Number | None = None,
) -> Eigenstate:
    """The eigenstate of energy W in the field F > 0 whose V has n zeros, with magnetic number m.

    Inputs are exact: "1/40" and "0.025" are one number, and a float is its binary value.
    Every result is proved, with rad ≤ 10^-digits |mid|. The atom is hydrogen: for a charge Z and a reduced
    mass M, divide F by M² Z³ and W by M Z², and multiply the points by M Z.

    `method="paper"` follows the paper's five steps, in mpmath. Its settings are the orders `o_v` and `o_u`,
    the patch sizes `p_v` and `p_u`, the join points `u_1` and `u_2`, `envelope_terms`, and `precision`.
    Fix any of them, and the results are as wide as those settings make them.

    >>> state = eigenstate(F="1/40", W="-1/2", n=0)
    >>> f"{state.z_v:.15f}", f"{state.V(3):.8f}"
    ('0.511871179335736', '0.21329224')
    """
    problem, digits = Problem.parse(F, W, n, m, budget), parse_digits(digits)
    of_series = {"o_v": o_v, "p_v": p_v, "o_u": o_u, "p_u": p_u, "precision": precision}
    fixed = _fixed(method, of_series | {"u_1": u_1, "u_2": u_2, "envelope_terms": envelope_terms})
    if method == "paper":
        from stark_ref.paper.method import solve  # late, as the fast method needs none of it

        attempt = partial(solve, problem, digits, fixed)
    else:
        survey(problem, bits_for(digits))
        attempt = partial(fast.solve, problem)
    return Eigenstate(Solver(problem, digits, attempt, is_fixed=bool(fixed)), method)


def check_state(problem: Problem, digits: Number, method: str, settings: Mapping[str, Any]) -> None:
    """Raise whatever `eigenstate` would raise before it starts to work."""
    bits, fixed = bits_for(parse_digits(digits)), _fixed(method, settings)
    if method == "paper":
        from stark_ref.paper.choices import choose

        choose(problem, bits, fixed)
    else:
        problem.budget.allow("this state", *state_cost(problem, bits))


def _fixed(method: str, settings: Mapping[str, Any]) -> Fixed:
    fixed = parse_settings(settings)
    if method not in ("fast", "paper"):
        raise InputError(f"method must be 'fast' or 'paper', not {method!r:.40}")
    if fixed and method == "fast":
        raise InputError(f"only the paper method takes {', '.join(fixed)}: add --method paper")
    return fixed
