"""The resonances in a window of energy. Each is proved; that none is missing rests on the order of the poles.

Taken as given, for one m:
- within a shell, a state with a larger n_u is lower and broader;
- the highest state of a shell, n_u = 0, rises with n_v;
- at a fixed n_v, the width grows with n_u, and S_R falls back by at most half of what the width gains.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import Number, Rational, exact, integer
from stark_ref.arithmetic.functions import root
from stark_ref.atom import HYDROGEN, Atom
from stark_ref.errors import InputError
from stark_ref.resonances.api import check_inputs, quick_resonance, resonance_in
from stark_ref.resonances.following import locate
from stark_ref.resonances.labels import MAX_N, Labels
from stark_ref.resonances.planning import following_cost
from stark_ref.resonances.result import Resonance
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.series.wkb import Motion
from stark_ref.units import ENERGY, FIELD, Unit

_RESOLUTION = 1e-12  # of a located pole, against |S| or the zero-field level
_DECIDING_DIGITS, _DECIDING_SECONDS = 30, 30
_FARTHEST = exact(10**30)
_HARTREE = ENERGY.unit("hartree")
_WORK = "the search of this window"


def find_resonances(
    F: Number,
    window: Sequence[Number] | str,
    m: Number = 0,
    max_width: Number | None = None,
    digits: int = 30,
    *,
    min_width: Number | None = None,
    charge: Number | None = None,
    mass: Number | None = None,
    nucleus: Number | None = None,
    budget: Budget = DEFAULT_BUDGET,
) -> list[Resonance]:
    """The resonances of this m with S_R in the window and min_width ≤ Γ ≤ max_width, by rising S_R.

    The window is a pair of energies, or text such as "-640:-560 cm-1". By default `max_width` is 2 F^(3/4),
    about half the spacing of the levels at threshold. Each resonance is proved; completeness is not.

    >>> [tuple(r.labels) for r in find_resonances("1/1000", ("-0.07", "-0.05"), digits=5)]
    [(0, 2, 0), (1, 1, 0), (0, 3, 0)]
    """
    atom, digits = Atom.parse(charge, mass, nucleus), integer(digits, "digits", 1)
    field = atom.effective_field(FIELD.number(F, "F"))
    found = Window.parse(window, min_width, max_width).labels(field, integer(m, "m"), atom, budget)
    return [resonance_in(atom, field, labels, digits, budget) for labels in found]


class Window(NamedTuple):
    """The limits of S_R and of Γ, in atomic units, and the unit in which people are told of them."""

    low: Rational
    high: Rational
    min_width: Rational | None = None
    max_width: Rational | None = None
    unit: Unit = _HARTREE

    @staticmethod
    def parse(ends: Sequence[Number] | str, min_width: Number | None, max_width: Number | None) -> "Window":
        if isinstance(ends, str):
            low, high = ENERGY.interval(ends, "the window")
        elif not isinstance(ends, Sequence) or len(ends) != 2:
            raise InputError('the window is a pair of energies, or text such as "-0.07:-0.05"')
        else:
            low, high = sorted(ENERGY.number(end, "an end of the window") for end in ends)
        if low == high:
            raise InputError("the two ends of the window must differ")
        least, most = (x if x is None else ENERGY.number(x, "a width") for x in (min_width, max_width))
        unit = next(filter(None, map(ENERGY.unit_given, (max_width, min_width, ends))), _HARTREE)
        return Window(low, high, least, most, unit)

    @property
    def options(self) -> dict[str, object]:
        return {
            "--window": f"{self.low}:{self.high}",
            "--min-width": self.min_width,
            "--max-width": self.max_width,
        }

    def labels(self, F: Rational, m: int, atom: Atom, budget: Budget) -> list[Labels]:
        """Those of `find_resonances`. A pole is proved only where doubles cannot tell whether it belongs."""
        check_inputs(F, 1, atom)
        if not F:
            raise InputError("a window needs F > 0; at F = 0 the levels are -1/(2N²)")
        if self.max_width is not None and self.max_width <= 0:
            raise InputError("the largest width must be positive")
        least, most = self.min_width or exact(0), self.max_width or usual_max_width(F, atom)
        if not 0 <= least <= most:
            raise InputError(
                f"--min-width must lie from 0 to --max-width, which is {Ball.of(most, 64):.3g} hartree"
            )
        limits = (energy / atom.energy_scale for energy in (self.low, self.high, least, most))
        clipped = (max(-_FARTHEST, min(limit, _FARTHEST)) for limit in limits)
        return [labels for _, labels in sorted(_Search(F / atom.field_scale, m, budget, *clipped).inside())]

    def widths_text(self, fields: Sequence[Rational], atom: Atom) -> str:
        """The limits of Γ, which by default depend on the field."""
        usual = (self.unit.from_atomic(Ball.of(usual_max_width(F, atom), 64)) for F in sorted(set(fields)))
        most = (
            self.unit.input_text(self.max_width) if self.max_width else " to ".join(f"{x:.3g}" for x in usual)
        )
        least = f"from {self.unit.input_text(self.min_width)} " if self.min_width else ""
        return f"{least}up to {most} {self.unit.name} (--max-width)"


def usual_max_width(F: Rational, atom: Atom = HYDROGEN) -> Rational:
    """2 F^(3/4) for hydrogen. A broader pole is lost in the background."""
    return (2 * root(Ball.of((F / atom.field_scale) ** 3, 64), 4)).rational() * atom.energy_scale


def _slack(labels: Labels, S: complex) -> float:
    return _RESOLUTION * max(abs(S), 0.5 / labels.N**2)


class _Search:
    """In hydrogen, down in n_v. A shell that is too low or too broad at one n_v stays so at the next."""

    def __init__(self, F: Rational, m: int, budget: Budget, *limits: Rational) -> None:
        self._F, self._m, self._budget = F, m, budget
        self._exact_limits = limits
        self._low, self._high, self._narrowest, self._widest = map(float, limits)
        # From above this, a larger n_u cannot fall back into the window before it is too broad.
        self._ceiling = self._high + self._widest / 2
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
                slack = _slack(labels, S)
                if all_below := all_below and S.real < self._low - slack:
                    least_N = N + 1
                if -2 * S.imag > self._widest + slack:
                    too_broad_N = N
                elif S.real > self._ceiling + slack:
                    break
                elif self._belongs(labels, S):
                    yield S.real, labels

    def _belongs(self, labels: Labels, S: complex) -> bool:
        room = min(S.real - self._low, self._high - S.real, self._widest + 2 * S.imag)
        if self._exact_limits[2]:
            room = min(room, -2 * S.imag - self._narrowest)
        if abs(room) > _slack(labels, S):
            return room > 0
        low, high, narrowest, widest = self._exact_limits
        pole = quick_resonance(self._F, labels, _DECIDING_DIGITS, _DECIDING_SECONDS, self._budget)
        ranges = (pole.S_R, low, high), (pole.Gamma, narrowest, widest)
        return all(value.upper() >= least and value.lower() <= most for value, least, most in ranges)

    def _first_n_v_above(self) -> int:
        """From this n_v on, every pole lies above the window, or is too broad."""
        mu, field = abs(self._m), max(float(self._F), 1e-100)
        guess = max(Motion(self._ceiling, 1, field, mu).nodes() - mu / 2, 0)
        # Far above the barrier, n_u is the quantum number of V's equation at the energy |S|.
        most = max(guess, Motion(self._widest / 2, 1, field, mu).nodes() if self._ceiling > 0 else 0)
        self._budget.allow(
            _WORK, most / 3 * self._cost(Labels(int(min(most, 1e9)), 0, self._m)), is_floor=True
        )
        return next(
            n_v
            for n_v in count(int(guess))
            if (S := self._pole(top := Labels(n_v, 0, self._m))).real > self._ceiling + _slack(top, S)
        )

    def _pole(self, labels: Labels) -> complex:
        if labels.N > MAX_N:
            raise InputError(f"the window reaches shells past the limit of N = {MAX_N}")
        self._seconds += self._cost(labels)
        self._budget.allow(_WORK, self._seconds, is_floor=True)
        return locate(self._F, labels).S

    def _cost(self, labels: Labels) -> float:
        return following_cost(float(self._F * labels.N**4), labels)
