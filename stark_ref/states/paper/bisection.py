"""Step 2: z_v by bisection, on the sign with which M leaves for infinity (Lemma 3.1)."""

import math
from collections import deque
from typing import NamedTuple

from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import log2_size
from stark_ref.arithmetic.enclosure import Enclosure, Sources
from stark_ref.arithmetic.exact import Rational
from stark_ref.states.counting import isolate, past_turning_point
from stark_ref.states.paper.continuation import Patch, continued
from stark_ref.states.paper.plan import Plan
from stark_ref.states.problem import Problem
from stark_ref.states.sturm import escape_sign
from stark_ref.states.wkb import Well

# If z_v is too near the middle to tell the side, it is far from the quarter.
_CUTS = (mpq(1, 2), mpq(1, 4))
_SPARE_BITS = 12


class Bisection(NamedTuple):
    z_v: Enclosure  # its midpoint is the value that the settings give
    brackets: list[tuple[Rational, Rational]]  # each holds z_v


def bisect(problem: Problem, well: Well, plan: Plan) -> Bisection:
    low, high = isolate(problem, well)
    brackets = [(low, high)]
    sign_below = (-1) ** (problem.n % 2)
    stalled_by: Sources = {}
    while (known := math.floor(log2_size(well.spacing / (high - low)))) < plan.z_bits:
        for cut in _CUTS:
            z = low + cut * (high - low)
            far = _far_out(problem, well, plan, z, max(known, 0) + _SPARE_BITS)
            # Once errors hide the sign, go on by the computed one, as a floating-point program would.
            sign = far.f.sign() or 1 if stalled_by else escape_sign(*far.sample[:2], problem.mu)
            if sign:
                low, high = (z, high) if sign == sign_below else (low, z)
                break
        else:
            stalled_by = far.sample.sources
        if not stalled_by:
            brackets.append((low, high))
    z, (low, high) = (low + high) / 2, brackets[-1]
    prec = int(z.numerator.bit_length()) + 32
    return Bisection(
        Enclosure(Ball.of(z, prec, max(z - low, high - z)), stalled_by or {"bracket": 0}), brackets
    )


def _far_out(problem: Problem, well: Well, plan: Plan, z: Rational, bits: int) -> Patch:
    """M where an error of 2^-bits in z has outgrown V."""
    equation = problem.v_equation(z)
    end = past_turning_point(equation, well, bits * math.log(2) / 2)
    return deque(continued(equation, [end], plan.v_patching(end, bits, bits // 2)), maxlen=1)[0]
