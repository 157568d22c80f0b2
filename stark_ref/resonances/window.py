"""The resonances in a window of energy. Each is proved; that none is missing rests on the order of the poles.

Taken as given, for one m:
- within a shell, a state with a larger n_u is lower and broader;
- the highest state of a shell, n_u = 0, rises with n_v;
- at a fixed n_v, the width grows with n_u, and S_R falls back by at most half of what the width gains.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import count

from stark_ref import units
from stark_ref.arithmetic.exact import Number, Rational, exact, integer
from stark_ref.errors import InputError
from stark_ref.resonances.api import MAX_N, check_inputs, resonance
from stark_ref.resonances.following import locate
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.planning import following_cost
from stark_ref.resonances.result import Resonance
from stark_ref.resonances.semiclassical import quantum_number
from stark_ref.running.budget import DEFAULT_BUDGET, Budget

_RESOLUTION = 1e-12  # of a located pole, against |S|
_FARTHEST = 1e30
_WORK = "the search of this window"


def find_resonances(
    F: Number,
    window: Sequence[Number],
    m: Number = 0,
    max_width: Number | None = None,
    digits: int = 30,
    *,
    charge: Number = 1,
    mass: Number = 1,
    budget: Budget = DEFAULT_BUDGET,
) -> list[Resonance]:
    """The resonances of this m with S_R in the window (A, B) and Γ ≤ max_width, by rising S_R.

    `max_width` is B - A unless it is given. Each resonance is proved; that the list is complete is not.

    >>> [tuple(r.labels) for r in find_resonances("1/1000", ("-0.07", "-0.05"), digits=5)]
    [(0, 2, 0), (1, 1, 0)]
    """
    if isinstance(window, str) or not isinstance(window, Sequence) or len(window) != 2:
        raise InputError("the window is a pair of energies, such as (-0.07, -0.05)")
    low, high = (exact(end, "an end of the window") for end in window)
    limit = high - low if max_width is None else exact(max_width, "the largest width")
    field, Z, M = exact(units.field(F)), exact(charge, "the charge"), exact(mass, "the mass")
    digits = integer(digits, "digits", 1)
    check_inputs(field, 1, Z, M)
    unit = M * Z * Z
    found = (
        resonance(field, *labels, digits, charge=Z, mass=M, budget=budget)
        for labels in labels_in_window(
            field / (unit * M * Z), low / unit, high / unit, integer(m, "m"), limit / unit, budget
        )
    )
    return [r for r in found if r.S_R.upper() >= low and r.S_R.lower() <= high and r.Gamma.lower() <= limit]


def labels_in_window(
    F: Rational, low: Rational, high: Rational, m: int, max_width: Rational, budget: Budget = DEFAULT_BUDGET
) -> list[Labels]:
    """Of hydrogen, by rising S_R. They come from doubles, which take a width below 1e-12 |S| for 0."""
    if not F > 0:
        raise InputError("a window needs F > 0; at F = 0 the levels are -1/(2N²)")
    if not low < high:
        raise InputError("the window A:B needs A < B")
    if not max_width > 0:
        raise InputError("the largest width must be positive")
    ends = (float(max(-_FARTHEST, min(energy, _FARTHEST))) for energy in (low, high, max_width))
    poles = _Search(F, m, budget, *ends).inside()
    return [labels for _, labels in sorted(poles)]


class _Search:
    """Goes down in n_v. What one n_v shows to be too low or too broad stays so for all that follow."""

    def __init__(self, F: Rational, m: int, budget: Budget, low: float, high: float, widest: float) -> None:
        self._F, self._m, self._budget = F, m, budget
        self._low, self._high, self._widest = low, high, widest
        self._seconds = 0.0

    def inside(self) -> Iterator[tuple[float, Labels]]:
        least_N, too_broad_N = 1, math.inf
        for n_v in reversed(range(self._first_n_v_above())):
            first_N = n_v + abs(self._m) + 1
            all_below = True
            for N in count(max(least_N, first_N)):
                if too_broad_N <= N:
                    break
                S = self._pole(labels := Labels(n_v, N - first_N, self._m))
                slack = _RESOLUTION * abs(S)
                below = S.real < self._low - slack
                if all_below := all_below and below:
                    least_N = N + 1
                if -2 * S.imag > self._widest + slack:
                    too_broad_N = N
                elif S.real > self._high + self._widest / 2 + slack:
                    break
                elif not below and S.real <= self._high + slack:
                    yield S.real, labels

    def _first_n_v_above(self) -> int:
        """From this n_v on, every pole lies above the window."""
        mu, field = abs(self._m), max(float(self._F), 1e-100)
        guess = max(quantum_number(self._high, 1, field, mu) - mu / 2, 0)
        self._budget.allow(_WORK, guess / 3 * self._cost(int(min(guess, 1e9)), 0))
        return next(
            n_v
            for n_v in count(int(guess))
            if (S := self._pole(Labels(n_v, 0, self._m))).real > self._high + _RESOLUTION * abs(S)
        )

    def _pole(self, labels: Labels) -> complex:
        if labels.N > MAX_N:
            raise InputError(f"the window reaches shells past the limit of N = {MAX_N}")
        self._seconds += self._cost(labels.n_v, labels.n_u)
        self._budget.allow(_WORK, self._seconds)
        return locate(self._F, labels).S

    def _cost(self, n_v: int, n_u: int) -> float:
        labels = Labels(n_v, n_u, self._m)
        return following_cost(float(self._F * labels.N**4), labels)
