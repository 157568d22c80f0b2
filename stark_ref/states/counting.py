"""The fast method's count of V's zeros, and a bracket on z_v from counts alone (Lemmas 3.1 and 3.2)."""

import math
from collections.abc import Iterator
from itertools import pairwise

from gmpy2 import mpq

from stark_ref.arithmetic.exact import Rational
from stark_ref.errors import UndecidedError
from stark_ref.series.equation import Equation
from stark_ref.series.evaluate import evaluate
from stark_ref.series.growth import Cubic
from stark_ref.series.patches import Chain
from stark_ref.states.problem import Problem
from stark_ref.states.sturm import counting_grid, escape_sign, least_decay_rate
from stark_ref.states.wkb import Well

_ONE_SERIES_A_POINT = 2e4  # |a| + |b| + |c| up to which a fresh series for each point beats a chain


def past_turning_point(equation: Equation, well: Well, nats: float) -> Rational:
    """A point where V has decayed by `nats` or more, and where `decay_rate` holds."""
    while not least_decay_rate(equation, X := well.reach(nats)):
        nats *= 1.5
    return X


def count_zeros(equation: Equation, X: Rational, last_sign: int) -> int:
    """The number of zeros of M in (0, X), given its sign at X (Lemma 3.2)."""
    for attempt in range(8):
        points = [X * mpq(t) for t in counting_grid(Cubic(equation, X), equation.mu, 1 - attempt / 29)]
        signs = [1, *_signs(equation, points, 16 << attempt), last_sign]
        if all(signs):
            return sum(left != right for left, right in pairwise(signs))
    raise UndecidedError("the zeros of V could not be counted")


def isolate(problem: Problem, well: Well, halvings: int = 0) -> tuple[Rational, Rational]:
    """A bracket with n eigenvalues below one end and n + 1 below the other, by counting alone."""
    centre = (well.z / well.spacing * 64 // 1) * well.spacing / 64
    low, high = centre - well.spacing / 2, centre + well.spacing / 2
    while (below := _eigenvalues_below(problem, well, low))[1] > problem.n:
        low -= high - low
    while (above := _eigenvalues_below(problem, well, high))[1] <= problem.n:
        high += high - low
    while above[1] - below[1] > 1 or (above[0] - below[0]) * 2**halvings > 2 * well.spacing:
        middle = _eigenvalues_below(problem, well, (below[0] + above[0]) / 2, (above[0] - below[0]) / 16)
        below, above = (below, middle) if middle[1] > problem.n else (middle, above)
    return below[0], above[0]


def _eigenvalues_below(
    problem: Problem, well: Well, z: Rational, nudge: Rational | None = None
) -> tuple[Rational, int]:
    """A number at or next to z, and how many eigenvalues lie below it."""
    for attempt in range(6):
        trial = z + attempt * (nudge or well.spacing / 64)
        equation = problem.v_equation(trial)
        X = past_turning_point(equation, well, 12 << attempt)
        sample = evaluate(equation, X, 16 + well.sum_bits(equation, X))
        if sign := escape_sign(sample.value, sample.slope, problem.mu):
            return trial, count_zeros(equation, X, sign)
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
