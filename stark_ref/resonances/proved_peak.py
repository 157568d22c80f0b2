"""The method "paper": S from the peak of u0², by the five steps in mpmath, with proved radii (Lemma 5.4)."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.enclosure import Enclosure, combined, fitted, proved
from stark_ref.arithmetic.exact import Rational, exact
from stark_ref.arithmetic.refinement import bits_for
from stark_ref.errors import BudgetError, NotProvedError
from stark_ref.paper.choices import choose
from stark_ref.paper.proof.balls import ball_of, reaching
from stark_ref.resonances.following import locate
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.peak import Channel, PeakPole, polynomial_pole, require_peak, search
from stark_ref.resonances.pole import Pole, check_cost, narrowness, proved_pole
from stark_ref.running.budget import Budget
from stark_ref.states.problem import Problem

_SPARE_DIGITS = 3
_RUNS_PER_STATE = 1.5  # near a peak, the first run of a state only finds how many bits cancel
_GRID = 16  # a hint from the pole is rounded to this part of a step or a width, so that it gives no digits


class _Plan(NamedTuple):
    """Tuning, on which no proof rests."""

    points: int  # that the fit is likely to need
    digits: int  # of each state
    bits: int  # of the energies and the fit


@lru_cache(maxsize=1)  # a claim is judged first, and then the same result is shown
def proved_peak(F: Rational, labels: Labels, digits: int, budget: Budget) -> PeakPole:
    """`digits` digits of S_R and of S_I, at a field F > 0.

    Of the proved pole, the midpoints use only rough places to start from, and when to stop adding points.
    """
    check_cost(F, labels, digits, budget)
    plan = _plan(F, labels, digits, budget)
    pole = proved_pole(F, labels, digits + _SPARE_DIGITS, budget)
    channel = Channel(F, labels, "paper", budget, plan.bits)
    context, grid = channel.context, channel.scale / _GRID
    centre, width = search(channel, context.nint(locate(F, labels).S.real / grid) * grid)

    # The fit of a broad peak has other zeros too.
    meant = context.nint((context.mpc(pole.proof.S.mid) - centre) / width * _GRID) / _GRID
    xs, heights = [], []
    for index in range(2 * plan.points):
        xs.append(context.cospi(_angle(index)))
        heights.append(abs(channel.jost(centre + width * xs[-1], plan.digits)) ** -2)
        if index < 2:
            continue
        S = centre + width * polynomial_pole(context, xs, heights, meant)
        S_R, S_I = around(S.real, pole.proof.S.real, pole), around(S.imag, pole.proof.S.imag, pole)
        if S_R.has_digits(digits + 1) and S_I.has_digits(digits + 1):  # one more, for the lifetime
            return PeakPole(
                S_R, S_I, {}, {"states": "paper", "evaluations": channel.states, "points": len(xs)}
            )
    raise NotProvedError(f"the peak of u0² did not give {digits} digits of {labels}; use the pole method")


def around(estimate: Any, true: Ball, pole: Pole) -> Enclosure:
    """Lemma 5.4: the estimate as the midpoint of a ball that holds all of the true one."""
    computed = ball_of(estimate)
    of_pole = fitted(pole.proof.sources, true.log2_radius())
    return proved(reaching(computed, true), combined({"fit": (true.centre() - computed).log2()}, of_pole))


def _angle(index: int) -> float:
    """0, 1, 1/2, 1/4, 3/4, 1/8, ... half turns. However many are taken, their cosines are well spread."""
    return index if index < 2 else int(f"{index - 1:b}"[::-1], 2) / 2 ** (index - 1).bit_length()


def _plan(F: Rational, labels: Labels, digits: int, budget: Budget) -> _Plan:
    """Refuses a peak that is too broad to exist, or too narrow for the budget."""
    S = (location := locate(F, labels)).S
    require_peak(labels, -S.imag)
    # The bits by which the width is less than the spacing of the levels.
    sharpness = narrowness(location, labels) - math.log2(abs(S) * labels.N**3)
    if sharpness == math.inf:
        raise BudgetError(f"the peak of {labels} is too narrow to be resolved; use the pole method")
    wanted = digits + 1 + math.log10(max(abs(S.imag / S.real), 1))  # against the width
    # A point gains about a digit for a broad peak, and a quarter of a digit for each bit of sharpness.
    points = 4 + int(wanted / max(0.75, sharpness / 4))
    # The fit is carried off the real axis, which costs its data a third of a digit for each point.
    state_digits = int(wanted + points / 3) + _SPARE_DIGITS
    bits, states = bits_for(state_digits) + int(sharpness), points + 4 + math.log2(sharpness)
    choose(Problem(F, exact(S.real), labels.n_v, labels.m, budget), bits, {}, _RUNS_PER_STATE * states)
    return _Plan(points, state_digits, 2 * bits + 128)
