"""The solver's way to `Problem.well`."""

from stark_ref.series import wkb
from stark_ref.states.problem import Problem


def Well(problem: Problem) -> wkb.Well:
    return problem.well
