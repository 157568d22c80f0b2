"""One problem, solved to the digits asked for, and again wherever a wave function needs more."""

import math
from collections.abc import Callable

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import log2_size
from stark_ref.arithmetic.refinement import bits_for, refine
from stark_ref.errors import NotProvedError, UndecidedError
from stark_ref.states import fast
from stark_ref.states.planning import bracket_plan
from stark_ref.states.problem import Problem, Solution
from stark_ref.states.separation import separate

Method = Callable[[int], Solution]  # one attempt at so many bits

# Precisions are rounded up to a multiple of this, so that nearby requests share one solution.
_BIT_STEP = 32


class Solver:
    """What it returns depends on the request alone, never on earlier requests.

    If `is_fixed`, the user has set hyper-parameters: there is one solution, as wide as they make it.
    """

    def __init__(self, problem: Problem, digits: int, method: Method, is_fixed: bool) -> None:
        self.problem, self.digits, self.is_fixed = problem, digits, is_fixed
        self._better: dict[int, Solution] = {}
        self._brackets: dict[int, Ball] = {}

        def attempt(bits: int) -> tuple[int, Solution]:
            return bits, method(bits)

        if not is_fixed:
            self.bits, self.solution = refine(
                attempt, lambda pair: pair[1].balls(), digits, problem.cancellation
            )
            return
        try:
            self.bits, self.solution = attempt(bits_for(digits))
        except UndecidedError as error:
            raise NotProvedError(
                f"these settings earn no enclosure: {error}; `stark-ref trace` shows what they give"
            ) from None

    def at(self, bits: int) -> Solution:
        """The solution; or, if `bits` exceeds the digits asked for, the fast method's, as much better."""
        extra = _rounded_up(bits - bits_for(self.digits))
        if self.is_fixed or extra <= 0:
            return self.solution
        if extra not in self._better:
            self._better[extra] = fast.solve(self.problem, self.bits + extra)
        return self._better[extra]

    def z_v(self, bits: int) -> Ball:
        """z_v to 2^-bits of the distance between eigenvalues, or better."""
        z_v = self.solution.z_v
        if self.is_fixed or not bits or bits <= log2_size(self.problem.well.spacing) - z_v.log2_radius():
            return z_v
        z_bits = _rounded_up(bits)
        if z_bits not in self._brackets:
            plan = bracket_plan(self.problem, z_bits, 8)
            self.problem.budget.allow("V at this point", *plan.cost)
            self._brackets[z_bits] = separate(self.problem, plan).z_v
        return self._brackets[z_bits]


def _rounded_up(bits: float) -> int:
    return math.ceil(bits / _BIT_STEP) * _BIT_STEP
