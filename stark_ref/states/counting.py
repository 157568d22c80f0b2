"""On what side of an eigenvalue a trial z lies, and how many lie below it (Lemmas 3.1 and 3.2)."""

import math
from collections.abc import Iterator
from itertools import pairwise

from gmpy2 import isqrt, mpq, mpz

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import UP
from stark_ref.arithmetic.exact import Rational, shortened
from stark_ref.errors import UndecidedError
from stark_ref.series.equation import Equation
from stark_ref.series.evaluate import evaluate
from stark_ref.series.growth import Cubic
from stark_ref.series.patches import Chain
from stark_ref.states.problem import Problem
from stark_ref.states.wkb import Well

_BELOW_PI_SQUARED = 9.86
_ONE_SERIES_A_POINT = 2e4  # |a| + |b| + |c| up to which a fresh series for each point beats a chain


def decay_rate(equation: Equation, X: Rational) -> int:
    """An integer κ ≥ 2 with r ≥ κ² on all of [X, ∞), for this z and every smaller one (Lemma 3.1)."""
    if not (rate := _decay_rate(equation, X)):
        raise UndecidedError("the end point of V is not past its turning point")
    return rate


def past_turning_point(equation: Equation, well: Well, nats: float) -> Rational:
    """A point where V has decayed by `nats` or more, and where `decay_rate` holds."""
    while not _decay_rate(equation, X := well.reach(nats)):
        nats *= 1.5
    return X


def _decay_rate(equation: Equation, X: Rational) -> int:
    a, b, c = equation.monomials(X)
    r = mpq(equation.mu**2, 4) - a - b + c
    return int(isqrt(mpz(r // 1))) if r >= 4 and 3 * c >= b and 3 * c >= a + 2 * b else 0


def escape_sign(value: Ball, slope: Ball, mu: int) -> int:
    """The sign with which M leaves for infinity, from M and x M′ where `decay_rate` holds; 0 if undecided."""
    sign = value.sign()
    return sign if (2 * slope + mu * value).sign() == sign else 0


def count_zeros(equation: Equation, X: Rational, last_sign: int) -> int:
    """The number of zeros of M in (0, X), given its sign at X (Lemma 3.2)."""
    for attempt in range(8):
        points = [X * mpq(t) for t in _grid(Cubic(equation, X), equation.mu, 1 - attempt / 29)]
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
    problem: Problem, well: Well, z: Rational, nudge: Rational = None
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


def _grid(cubic: Cubic, mu: int, boldness: float) -> Iterator[float]:
    """Points t < 1 that cut (0, 1] into cells with at most one zero each."""
    t = 1.0
    while cubic.force(t) * UP > (mu + 1) / 3:
        t *= 0.75 if cubic.force(t) < mu + 1 else 0.5
    # M > 0 up to here, so the first cell may start at 0.
    while not _holds_one_zero(cubic, t, 1):
        end = t
        while end < 1 and cubic.least(end, farther := min(1, _short(1.5 * end))) >= 0:
            end = farther
        if end == 1:
            return
        if end < 2 * t:
            ratio = min(6, 1 + 5 / math.sqrt(max(-cubic.least(t, t), 0.1))) - 1
            ratio *= boldness
            while (end := _short(t * (1 + ratio), ratio)) >= 1 or not _holds_one_zero(cubic, t, end):
                ratio *= 0.85
        yield (t := end)


def _holds_one_zero(cubic: Cubic, start: float, end: float) -> bool:
    return (end - start) ** 2 / (start * end) * -cubic.least(start, end) < _BELOW_PI_SQUARED


def _short(t: float, ratio: float = 1) -> float:
    return float(shortened(mpq(t), 7 + max(int(-math.log2(ratio)), 0)))
