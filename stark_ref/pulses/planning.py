"""Rules of thumb for a pulse's first steps, its angle and its cost. A poor choice only widens a bound."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
from gmpy2 import mpq
from numpy.polynomial import polynomial

from stark_ref.arithmetic.exact import Rational
from stark_ref.errors import BudgetError, NotProvedError
from stark_ref.pulses.basis import Basis
from stark_ref.pulses.proof.orbitals import MOST_ANGULAR
from stark_ref.pulses.proof.potential import Step, potential_at, step_of
from stark_ref.pulses.shapes import Shape
from stark_ref.running.budget import Budget

FIELD_ACCURACY = 1e-16
_LONGEST_STEP = 3.0
_RADIANS_PER_STEP = 1.5
_SQUARE_PER_STEP = 1.5  # ∫ A² dt; at about 2, a step's sweeps no longer converge
_STEEPEST, _FLATTEST = 0.35, 0.03  # tan θ; a flatter angle damps too little for any basis that we can afford
_MOST_GROWTH = 14.0  # the logarithm of the factor by which the bound may grow
_SUDDEN_GROWTH = 3.5
_MOST_GROWTH_INTEGRAL = 240  # past this, barely damped electrons outrun the largest basis
_ROUNDING = 1e-11  # a few times what rounding adds to a residual, for each shell of the start
_MOST_STEPS = 50_000
_TRY_ESTIMATE = "--estimate (in Python, estimate=True) gives an estimate"


def seconds_of(basis: Basis, stages: int, square: float) -> float:
    """The time of one attempt at a step. Its sweeps grow in number with `square`, which is ∫ A² dt."""
    return 1.5e-3 + (2.5e-7 + 1e-6 * square) * basis.L * basis.K * stages


@dataclass(frozen=True)
class Plan:
    """For a start in the shells up to `initial`, and for ends in those up to `final`."""

    shape: Shape
    mu: int
    initial: int
    final: int

    @cached_property
    def steps(self) -> list[Step]:
        return first_steps(self.shape)

    @cached_property
    def growth_integral(self) -> float:
        """∫ (1 + A²)/4 dt. The bound grows by the exponential of tan θ times this."""
        return sum(step.length + float(step.square) for step in self.steps) / 4

    def basis(self, tangent: float, stretch: float = 1) -> Basis:
        """The smallest basis with about this tan θ. The boosted orbitals must still fall off."""
        kappa = (1.2 if self.final < 5 else 0.9 if self.final <= 10 else 6 / self.final) * stretch
        if self._is_sudden:
            kappa *= 1.5
        elif tangent < 0.085 and self.final <= 10:  # Fast electrons are then barely damped, and set the size.
            kappa = 1.45
        tangent = min(tangent, _STEEPEST, 0.3 / max(self._boost, 0.3), 2.2 / self.final)
        return Basis(self.mu, kappa, math.atan(tangent))

    def first_order(self, error: float) -> tuple[Basis, float]:
        """For a forward run that ends with this error: its basis, and that error without the growth."""
        return self._with_growth(math.log(error / self._rounding), error, 1)

    def second_order(self, tolerance: float) -> tuple[Basis, float]:
        """The same where a backward run follows, and the errors of the two multiply."""
        error = math.sqrt(tolerance)
        return self._with_growth(2 * math.log(error / self._rounding / 3), error, 0.5)

    def require(self, budget: Budget, basis: Basis, is_tight: bool = False, is_proof: bool = True) -> None:
        """Refuse now what is predicted to pass the budget."""
        # A boosted orbital's coefficients fall by about this factor from one l to the next.
        ratio = max(self._boost / (0.7 + math.hypot(0.7, self._boost)), 1e-9)
        boosted_L = self.final - (21 + 1.7 * self.final) / math.log(min(ratio, 0.999))
        if boosted_L > MOST_ANGULAR:
            raise NotProvedError(
                f"the field gives too large a kick: N |∫ F dt| is {2 * self._boost:.3g} for the shell "
                f"N = {self.final}. Up to 2 is in range; start and end in lower shells, or shorten the field"
            )
        lengths, A = np.array([(step.length, step.A[0]) for step in self.steps]).T
        excursion = float(np.ptp(np.cumsum(np.append(0, lengths * A))))  # of a free electron
        tangent, momentum = math.tan(basis.theta), float(np.ptp(A))
        L = (7 + 5 * math.sqrt(excursion) + 2 * momentum + 1.5 * self.final) * (1 + 0.2 * is_tight)
        K = max(40, 22 * self.final, min((14 + 14 * is_tight) / tangent, 40 + lengths.sum()))
        largest = basis.holding(
            (int(min(max(L, 0.6 * boosted_L), 1e6)), int(min(K * max(1, momentum / 2), 1e6)))
        )
        attempts, square = len(self.steps) + 20, float(np.mean(lengths * A**2))
        seconds = 1.4 * attempts * seconds_of(largest, 9 if lengths.mean() > 0.5 else 4, square)
        seconds += 0.02 * self.final**2 + 2e-6 * largest.K**2 * boosted_L  # to expand the orbitals
        try:
            budget.allow("the pulse", seconds, 100 + (3e-3 + 5e-5 * self.final**2) * largest.L * largest.K)
        except BudgetError as error:
            raise BudgetError(f"{error}; or {_TRY_ESTIMATE} sooner" if is_proof else str(error)) from None

    @cached_property
    def _boost(self) -> float:
        """The largest momentum at an end, over that of the largest orbital."""
        return self.final * max(abs(float(potential_at(self.shape, mpq(time)))) for time in (0, 1))

    @cached_property
    def _is_sudden(self) -> bool:
        """A field that jumps disturbs the cusp, and the error then falls only as a power of K."""
        first = self.steps[0]
        return bool(
            abs(polynomial.polyval(1, polynomial.polyder(first.A))) * 2 / first.length > 0.3 * self._peak
        )

    @property
    def _peak(self) -> float:
        return max(float(abs(step.A[1])) * 2 / step.length for step in self.steps)

    @property
    def _rounding(self) -> float:
        return _ROUNDING * math.sqrt(self.initial) * max(float(self.shape.duration), 10)

    def _with_growth(self, growth: float, error: float, power: float) -> tuple[Basis, float]:
        tangent = min(growth, _MOST_GROWTH) / self.growth_integral
        if tangent < _FLATTEST or self.growth_integral > _MOST_GROWTH_INTEGRAL:
            raise NotProvedError(
                f"the pulse, of {float(self.shape.duration):.4g} atomic units, is too long or too strong to "
                f"prove to this tolerance, since the bound grows exponentially; {_TRY_ESTIMATE}"
            )
        basis = self.basis(
            min(tangent, max(_SUDDEN_GROWTH / power / self.growth_integral, 0.1))
            if self._is_sudden
            else tangent
        )
        return basis, error * math.exp(-power * math.tan(basis.theta) * self.growth_integral)


@lru_cache(maxsize=2)
def first_steps(shape: Shape) -> list[Step]:
    """Equal steps in each segment, cut again where A is large. A run halves those that turn out too long."""
    spans = []
    for segment, (start, end) in zip(shape.segments, pairwise(shape.knots), strict=True):
        rates = [abs(float(wave.frequency)) + 4 * float(wave.decay) ** 0.5 for wave in segment.waves]
        per_time = max([1 / _LONGEST_STEP, *(rate / _RADIANS_PER_STEP for rate in rates)])
        spans.append((start, end, float(shape.duration * (end - start)) * per_time))
    steps = _cut(shape, spans)
    spans = [(step.start, step.end, float(step.square) / _SQUARE_PER_STEP) for step in steps]
    return _cut(shape, spans) if any(parts > 1 for _, _, parts in spans) else steps


def _cut(shape: Shape, spans: list[tuple[Rational, Rational, float]]) -> list[Step]:
    """Each span from a start to an end, in at least so many equal steps."""
    counts = [max(math.ceil(min(parts, _MOST_STEPS + 1)), 1) for _, _, parts in spans]
    if sum(counts) > _MOST_STEPS:
        raise NotProvedError(f"the pulse is too long: it needs more than the limit of {_MOST_STEPS} steps")
    return [
        step_of(
            shape, start + (end - start) * i / count, start + (end - start) * (i + 1) / count, FIELD_ACCURACY
        )
        for count, (start, end, _) in zip(counts, spans, strict=True)
        for i in range(count)
    ]
