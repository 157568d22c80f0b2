"""`trace`: one run of the paper method at a user's settings, beside the proved state."""

import math
from dataclasses import dataclass
from typing import Any

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import BITS_PER_NAT
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import proved
from stark_ref.arithmetic.exact import Number, rational_text
from stark_ref.arithmetic.refinement import bits_for, parse_digits
from stark_ref.checking.comparison import LOG10_2
from stark_ref.checking.machine_report import json_number
from stark_ref.checking.tracing.causes import Contribution, Errors, Variations, advice, costs, relative_error
from stark_ref.checking.tracing.report import Report, plain
from stark_ref.eigenstates import Eigenstate, eigenstate
from stark_ref.paper.algorithm.steps import Hyperparameters
from stark_ref.paper.choices import Reach, choose, predicted_cost
from stark_ref.paper.method import run
from stark_ref.paper.record import PatchEnd, Steps
from stark_ref.paper.settings import PAPER_SETTINGS, parse_settings
from stark_ref.records import spelled_inputs
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.states.problem import Problem
from stark_ref.units import ENERGY, FIELD, Unit

_SPARE_DIGITS = 12


@dataclass(frozen=True, repr=False)
class Trace:
    """The `steps` of one run, the proved `state`, and in `causes` the errors of each group of settings.

    `print` shows it as the command does.
    """

    steps: Steps
    fixed: frozenset[str]  # the settings that the user gave
    units: dict[str, Unit | None]  # in which F and W were given
    digits: int
    state: Eigenstate
    causes: list[Contribution]

    @property
    def advice(self) -> list[str]:
        """What to change, the worst first."""
        return advice(self.causes, self.digits)

    def error(self, name: str) -> Ball | None:
        """The relative error of the value that the settings give, or None if they lose it."""
        value = self.steps.estimates.get(name)
        return relative_error(name, None if value is None else Ball.of(value, 64), self.state.values[name])

    def report(self, all: bool = False) -> str:
        """The text that the command prints. With `all`, no list is shortened."""
        return "\n".join(Report(self, all).lines())

    def __repr__(self) -> str:
        return self.report()

    def record(self) -> dict[str, Any]:
        """The trace as `--json` prints it. `values` are the enclosures that the settings earn."""
        steps, proved = self.steps, self.state.record()

        def point(each: PatchEnd) -> dict[str, Any]:
            computed = {"M": plain(each.computed[0], self.digits), "dM": plain(each.computed[1], self.digits)}
            return {
                "x": rational_text(each.x),
                "M": each.M.record(),
                "dM": each.dM.record(),
                "computed": computed,
            }

        return {
            "inputs": proved["inputs"],
            "values": {name: value.record() for name, value in steps.values.items()},
            "shares": {name: value.shares for name, value in steps.values.items()},
            "failures": steps.failures,
            "computed": {name: plain(value, self.digits) for name, value in steps.estimates.items()},
            "proved": proved["values"],
            "errors": {name: json_number(self.error(name)) for name in proved["values"]},
            "settings": spelled_inputs(steps.settings),
            "steps": {
                "brackets": [[rational_text(end) for end in bracket] for bracket in steps.brackets],
                "z": rational_text(steps.z),
                "c_v": [c.record() for c in steps.c_v],
                "c_u": [c.record() for c in steps.c_u],
                "v_points": [point(each) for each in steps.v_points],
                "u_points": [point(each) for each in steps.u_points],
                "h": [_complex(h) for h in steps.h],
                "joins": [
                    point(join.inner)
                    | {"carrier": _complex(join.carrier), "envelope": _complex(join.envelope)}
                    for join in steps.joins
                ],
            },
            "budget": {
                cost.cause: {
                    "settings": cost.settings,
                    "errors": _numbers(cost.errors),
                    "with": {options: _numbers(errors) for options, errors in cost.changes.items()},
                }
                for cost in self.causes
            },
            "advice": self.advice,
        }


def trace(
    F: Number, W: Number, n: Number = 0, m: Number = 0, digits: Number = 21, *, paper_settings: bool = False,
    budget: Budget = DEFAULT_BUDGET, **settings: Any,
) -> Trace:  # fmt: skip
    """Run the paper method step by step, and measure the error that each group of its settings causes.

    The settings are those of `run_steps`. The others are chosen, or with `paper_settings` are the paper's.

    >>> trace("1/20", "-1/10", digits=6, precision=16).advice[0].partition(":")[0]
    'working precision'
    """
    usual = PAPER_SETTINGS if paper_settings else {}
    fixed = parse_settings({**usual, **{name: x for name, x in settings.items() if x is not None}})
    problem, digits = Problem.parse(F, W, n, m, budget), parse_digits(digits)
    # A first choice tells the cost before any work. Near a resonance the run's own settings ask for more.
    _ample_bits(problem, choose(problem, bits_for(digits), fixed))
    traced = run(problem, digits, fixed)
    ample = _ample_bits(problem, traced.settings)
    state = eigenstate(F, W, n, m, digits + _SPARE_DIGITS, budget=budget)
    sharp = eigenstate(F, W, n, m, math.ceil(ample * LOG10_2), budget=budget)
    causes = costs(Variations(problem, traced.settings, sharp, ample), traced.settings, digits)
    units = {"F": FIELD.unit_given(F), "W": ENERGY.unit_given(W)}
    return Trace(traced.steps, frozenset(fixed), units, digits, state, causes)


def _ample_bits(problem: Problem, settings: Hyperparameters) -> int:
    """A precision at which rounding is negligible, if the budget can afford it."""
    V = Reach(problem.v_equation(settings.guess[1]), settings.v_far)
    ample = settings.precision + settings.halvings + 64 + int(V.cancellation(V.end) * 2 * BITS_PER_NAT)
    one_run = predicted_cost(problem, settings._replace(precision=ample))[0]
    problem.budget.allow("measuring the errors by cause", 5 * one_run)  # if it tries every change
    return ample


def _complex(ball: ComplexBall) -> dict[str, Any]:
    return {"re": proved(ball.real).record(), "im": proved(ball.imag).record()}


def _numbers(errors: Errors) -> dict[str, float | None]:
    return {name: json_number(error) for name, error in errors.items()}
