"""One run of the paper method at a user's settings, beside the proved state."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.enclosure import Enclosure
from stark_ref.arithmetic.exact import Number, fraction
from stark_ref.arithmetic.refinement import bits_for, parse_digits
from stark_ref.checking.comparison import LOG10_2
from stark_ref.checking.tracing.error_budget import Cost, costs, predicted_seconds, relative_error, setup_of
from stark_ref.checking.tracing.port import Port
from stark_ref.running.budget import Budget
from stark_ref.series.equation import Sizes
from stark_ref.series.origin import expected_terms
from stark_ref.states import Eigenstate, eigenstate
from stark_ref.states.counting import past_turning_point
from stark_ref.states.paper import run_steps
from stark_ref.states.paper.steps import Point, Steps
from stark_ref.states.problem import Problem
from stark_ref.states.wkb import Well

PAPER_SETTINGS = {"o_v": 100, "p_v": 20, "o_u": 25, "p_u": 1, "u_1": 2900, "u_2": 2910, "envelope_terms": 4}

_SPARE_DIGITS = 12


@dataclass(frozen=True)
class Trace:
    steps: Steps
    fixed: frozenset[str]  # the settings that the user gave
    digits: int
    state: Eigenstate  # proved, by the fast method
    budget: list[Cost]
    port_end: Fraction  # how far the budget's port carries V

    def error(self, name: str) -> Ball | None:
        """The relative error of the value that the settings give."""
        value = self.steps.estimates.get(name)
        return relative_error(name, None if value is None else Ball.of(value, 64), self.state.values[name])

    def proved_at(self, side: str, point: Point) -> tuple[Enclosure, Enclosure]:
        """M and M′ of the true state."""
        return (self.state.master_v if side == "v" else self.state.master_u)(point.x)


def trace(F: Number, W: Number, n: Number, m: Number, digits: Number, budget: Budget, **given: Any) -> Trace:
    given = {name: value for name, value in given.items() if value is not None}
    steps = run_steps(F, W, n, m, digits, budget=budget, **given)
    problem, digits = Problem.parse(F, W, n, m, budget), parse_digits(digits)
    state = eigenstate(F, W, n, m, digits + _SPARE_DIGITS, budget=budget)

    # A port carries V until it has fallen by the root of the precision; on a resonance z_v needs more bits.
    well, settings = Well(problem), dict(steps.settings)
    needed = bits_for(digits) + 16 + max(math.ceil(-state.z_v.log2_radius()) - bits_for(state.digits) - 48, 0)
    equation = problem.v_equation(state.z_v.rational())
    end = past_turning_point(equation, well, given.get("precision", needed) * math.log(2) / 2)
    if not {"o_v", "p_v"} & given.keys():
        settings["p_v"] = fraction(end)
    if "o_v" not in given:
        # The steps chose their order for a nearer end.
        shrink = float(min(settings["p_v"] / fraction(end), 1)) ** 2
        last_patch = Sizes(*(size * shrink for size in equation.sizes(end)))
        settings["o_v"] = max(settings["o_v"], expected_terms(last_patch, settings["precision"]))

    ample = 2 * settings["precision"] + 64 + int(equation.sizes(end).majorant_bits)
    setup = setup_of(settings)
    budget.allow("the error budget", predicted_seconds(setup, end, ample))
    sharp = eigenstate(F, W, n, m, math.ceil(ample * LOG10_2), budget=budget)
    port = Port(problem, sharp, well.spacing, end, ample)
    measured = costs(port, setup, digits)
    return Trace(steps, frozenset(given), digits, state, measured, fraction(end))
