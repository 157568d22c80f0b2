"""One run of the paper method at a user's settings, beside the proved state."""

import math
from dataclasses import dataclass
from typing import Any

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import BITS_PER_NAT
from stark_ref.arithmetic.exact import Number
from stark_ref.arithmetic.refinement import bits_for, parse_digits
from stark_ref.checking.comparison import LOG10_2
from stark_ref.checking.tracing.error_budget import Contribution, costs, relative_error
from stark_ref.checking.tracing.variations import Variations
from stark_ref.eigenstates import Eigenstate, eigenstate
from stark_ref.paper.algorithm.steps import Hyperparameters
from stark_ref.paper.choices import Reach, choose, predicted_cost
from stark_ref.paper.method import run
from stark_ref.paper.record import Steps
from stark_ref.paper.settings import parse_settings
from stark_ref.running.budget import Budget
from stark_ref.states.problem import Problem

_SPARE_DIGITS = 12


@dataclass(frozen=True)
class Trace:
    steps: Steps
    fixed: frozenset[str]  # the settings that the user gave
    digits: int
    state: Eigenstate  # proved, by the fast method
    budget: list[Contribution]

    def error(self, name: str) -> Ball | None:
        """The relative error of the value that the settings give."""
        value = self.steps.estimates.get(name)
        return relative_error(name, None if value is None else Ball.of(value, 64), self.state.values[name])


def trace(F: Number, W: Number, n: Number, m: Number, digits: Number, budget: Budget, **given: Any) -> Trace:
    problem, digits, fixed = Problem.parse(F, W, n, m, budget), parse_digits(digits), parse_settings(given)
    # A first choice tells the cost before any work. Near a resonance the run's own settings ask for more.
    _ample_bits(problem, choose(problem, bits_for(digits), fixed))
    traced = run(problem, digits, fixed)
    ample = _ample_bits(problem, traced.settings)
    state = eigenstate(F, W, n, m, digits + _SPARE_DIGITS, budget=budget)
    sharp = eigenstate(F, W, n, m, math.ceil(ample * LOG10_2), budget=budget)
    measured = costs(Variations(problem, traced.settings, sharp, ample), traced.settings, digits)
    return Trace(traced.steps, frozenset(fixed), digits, state, measured)


def _ample_bits(problem: Problem, settings: Hyperparameters) -> int:
    """A precision at which rounding is negligible, if the error budget can afford it."""
    V = Reach(problem.v_equation(settings.guess[1]), settings.v_far)
    ample = settings.precision + settings.halvings + 64 + int(V.cancellation(V.end) * 2 * BITS_PER_NAT)
    one_run = predicted_cost(problem, settings._replace(precision=ample))[0]
    problem.budget.allow("the error budget", 5 * one_run)  # if it tries every change
    return ample
