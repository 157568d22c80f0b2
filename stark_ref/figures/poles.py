"""The resonances that figures need."""

import math
from fractions import Fraction
from functools import partial
from itertools import product

from stark_ref.errors import InputError
from stark_ref.figures.data import DIGITS, Data, Row
from stark_ref.figures.request import MOST_CURVES, Request
from stark_ref.resonances.api import check_inputs, quick_resonance
from stark_ref.resonances.cost import following_cost
from stark_ref.resonances.labels import Labels, shell
from stark_ref.resonances.result import Resonance
from stark_ref.running.budget import Budget

_SMALL_BUDGET_SECONDS = 30
_LEAST_POLE_SECONDS = 0.02


def pole(F: Fraction, labels: Labels, budget: Budget, digits: int = DIGITS) -> Resonance:
    """No picture shows a width of 1e-10000."""
    return quick_resonance(F, labels, digits, _SMALL_BUDGET_SECONDS, budget)


def shells(request: Request) -> dict[int, list[Labels]]:
    """The states of each shell asked for that has any with this m."""
    m, Ns = request.whole("m", least=None), sorted(request.wholes("shell", least=1))
    if Ns[-1] <= abs(m):
        raise InputError(f"no state of these shells has m = {m}: N must be above |m|")
    if sum(max(N - abs(m), 0) for N in Ns) > 5 * MOST_CURVES:
        raise InputError(f"these shells have more than the limit of {5 * MOST_CURVES} states")
    return {N: list(shell(N, m)) for N in Ns if abs(m) < N}


def allow_poles(request: Request, states: list[Labels], strongest: Fraction, points: int) -> None:
    highest = max(states, key=lambda labels: labels.N)
    check_inputs(strongest, highest.N, 1, 1)
    seconds = _LEAST_POLE_SECONDS + following_cost(float(strongest * highest.N**4), highest) / 2
    request.allow(len(states) * points, seconds)


def pole_data(request: Request, grids: list[tuple[list[Labels], list[Fraction]]]) -> Data:
    """Each group of states at its own fields. A width that is only bounded is left empty."""
    work = [pair for states, fields in grids for pair in product(states, fields)]
    rows = request.map(partial(_row, request.budget), work, "poles")
    return Data(("F", "N", "n_v", "n_u", "m", "S_R", "Gamma", "log10_Gamma"), rows)


def _row(budget: Budget, work: tuple[Labels, Fraction]) -> Row:
    labels, F = work
    found = pole(F, labels, budget)
    if found.S_I.absolute:
        return F, labels.N, *labels, found.S_R, None if F else 0, None
    return F, labels.N, *labels, found.S_R, found.Gamma, found.Gamma.log2() * math.log10(2)
