"""The fast method's count of V's zeros, and a bracket on z_v from counts alone (Lemmas 3.1 and 3.2)."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import Rational, dyadic
from stark_ref.errors import UndecidedError
from stark_ref.series.equation import Equation
from stark_ref.series.evaluate import evaluate
from stark_ref.series.growth import Cubic
from stark_ref.series.patches import Chain
from stark_ref.series.wkb import Well
from stark_ref.states.problem import Problem
from stark_ref.states.sturm import counting_grid, escape_sign, least_decay_rate

_ONE_SERIES_A_POINT = 2e4  # |a| + |b| + |c| up to which a fresh series for each point beats a chain


def past_turning_point(equation: Equation, well: Well, nats: float) -> Rational:
    """A point where V has decayed by `nats` or more, and where `decay_rate` holds."""
    while not least_decay_rate(equation, X := well.reach(nats)):
        nats *= 1.5
    return X


def count_zeros(equation: Equation, X: Rational, last_sign: int) -> int:
    """The number of zeros of M in (0, X), given its sign at X (Lemma 3.2)."""
    for attempt in range(8):  # a point may fall on a zero: then shift the grid, and take more bits
        points = [X * mpq(t) for t in counting_grid(Cubic(equation, X), equation.mu, 1 - attempt / 29)]
        signs = [1, *_signs(equation, points, 16 << attempt), last_sign]
        if all(signs):
            return sum(left != right for left, right in pairwise(signs))
    raise UndecidedError("the zeros of V could not be counted")


class _Count(NamedTuple):
    z: Rational
    eigenvalues_below: int


def isolate(problem: Problem, halvings: int = 0) -> tuple[Rational, Rational]:
    """A bracket that holds z_v and no other eigenvalue, of 2^(1 - halvings) spacings, by counting alone."""
    spacing = problem.well.spacing
    centre = (problem.well.z / spacing * 64 // 1) * spacing / 64
    start, end = centre - spacing / 2, centre + spacing / 2
    while (low := _count(problem, start, spacing / 64)).eigenvalues_below > problem.n:
        start -= end - start
    while (high := _count(problem, end, spacing / 64)).eigenvalues_below <= problem.n:
        end += end - start
    widest = spacing * dyadic(1, 1 - halvings)
    while high.eigenvalues_below - low.eigenvalues_below > 1 or high.z - low.z > widest:
        middle = _count(problem, (low.z + high.z) / 2, (high.z - low.z) / 16)
        low, high = (low, middle) if middle.eigenvalues_below > problem.n else (middle, high)
    return low.z, high.z


def are_the_lowest(last: Problem, brackets: Sequence[Ball]) -> bool:
    """Whether these, which each hold an eigenvalue, hold z_v of n = 0 to `last.n` in turn (Lemma 7.4)."""
    step = last.well.spacing / 64
    above = _count(last, (brackets[-1].upper().rational() // step + 16) * step, step)
    are_apart = all(low.upper() < high.lower() for low, high in pairwise(brackets))
    return are_apart and above.eigenvalues_below == len(brackets)


def _count(problem: Problem, z: Rational, nudge: Rational) -> _Count:
    """At z; or a few nudges above it, if z is too near an eigenvalue to tell."""
    for attempt in range(6):
        equation = problem.v_equation(z + attempt * nudge)
        X = past_turning_point(equation, problem.well, 12 << attempt)
        sample = evaluate(equation, X, 16 + problem.well.sum_bits(equation, X))
        if sign := escape_sign(sample.value, sample.slope, problem.mu):
            return _Count(equation.z, count_zeros(equation, X, sign))
    raise UndecidedError("the eigenvalues below a trial z_v could not be counted")


def _signs(equation: Equation, points: list[Rational], bits: int) -> Iterator[int]:
    if not points:
        return
    sizes = equation.sizes(points[-1])
    if sizes.total < _ONE_SERIES_A_POINT:
        bits += sizes.smallness_bits(equation.mu)
        yield from (evaluate(equation, x, bits).value.sign() for x in points)
    else:
        chain = Chain(equation, points[-1], 4 * bits + 5 * int(math.log2(sizes.total)), points[0])
        yield from (chain.sample(x).value.sign() for x in points)
