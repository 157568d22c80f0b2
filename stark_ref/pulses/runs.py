"""A run through a pulse. It refines what the residual blames, until a step fits its share of the error."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from stark_ref.arithmetic.estimate import Array
from stark_ref.pulses.basis import Basis
from stark_ref.pulses.planning import FIELD_ACCURACY, seconds_of
from stark_ref.pulses.proof.amplitudes import Crossing, Leg
from stark_ref.pulses.proof.potential import Step, step_of
from stark_ref.pulses.proof.residual import Residual, residual_of
from stark_ref.pulses.shapes import Shape
from stark_ref.pulses.steps import advance
from stark_ref.running.budget import Budget

_STAGES = range(3, 11)
_QUIET_STAGES = 7  # More round so much that halving a step might never help.
_SHORTEST_STEP = 1e-6


@dataclass
class Course:
    """The runs that give one value. They share a budget, and tell their progress by the part of T crossed."""

    shape: Shape
    budget: Budget
    on_progress: Callable[[float], None] | None = None
    seconds: float = 0

    def run(
        self, basis: Basis, state: Array, legs: Sequence[Leg], allowed: float, is_backward: bool = False
    ) -> Iterator[Crossing]:
        """Cross the legs, so that their charges add up to about `allowed`. The basis only ever grows."""
        basis, stages = basis.holding(state.shape).holding((3, 8)), _STAGES[-2]
        # The last in the list is next. Short steps get more than their part: they are short for a reason.
        pending = [(leg, leg.step.length + float(self.shape.duration) / len(legs) / 4) for leg in legs]
        pending = pending if is_backward else pending[::-1]
        shares = sum(share for _, share in pending)
        least = allowed / shares / 4
        while pending:
            leg, share = pending[-1]
            step, allowance = (
                leg.step.backward() if is_backward else leg.step,
                max(allowed / shares, least) * share,
            )
            self.seconds += seconds_of(basis, stages, float(step.square))
            self.budget.allow("the pulse", self.seconds, is_floor=True)
            accuracy = max(allowance / step.length / (4 * leg.error + leg.sizes.sum()) / 8, 1e-15)
            arc = advance(basis, basis.padded(state), step.length, step.A, stages, accuracy)
            residual = residual_of(basis, step, arc)
            time, k_edge, l_edge = _blame(leg, residual, allowance)
            if time + k_edge + l_edge <= 1 or step.length < _SHORTEST_STEP:
                yield Crossing(leg, residual, arc)
                state = arc.last
                allowed, shares = allowed - leg.charge(residual), shares - pending.pop()[1]
                stages = max(stages - (time < 0.004), _STAGES[0])
                if self.on_progress:
                    self.on_progress(float(step.end - step.start))
            elif arc.is_settled and max(k_edge, l_edge) > time / 3:
                basis = _grown(basis, k_edge, l_edge)
            elif arc.is_settled and stages < _STAGES[-1] and time < 10 ** (_STAGES[-1] - stages):
                stages += 1
            else:
                halves = [(half, 0.6 * share) for half in leg.halves(*self._halves(leg.step))]
                pending[-1:], shares = halves if is_backward else halves[::-1], shares + 0.2 * share
                stages = min(stages, _QUIET_STAGES)

    def _halves(self, step: Step) -> list[Step]:
        middle = (step.start + step.end) / 2
        return [
            step_of(self.shape, *ends, FIELD_ACCURACY) for ends in pairwise([step.start, middle, step.end])
        ]


def _blame(leg: Leg, residual: Residual, allowance: float) -> tuple[float, float, float]:
    """The charges for the step's length, the last k and the last l, as parts of what rounding leaves them."""
    floor = leg.error * residual.rounding + float(leg.sizes.sum()) * residual.slack
    room = max(allowance / leg.step.length - floor, floor)
    time = leg.error * residual.time + leg.pairing(residual)
    return time / room, leg.error * residual.k_edge / room, leg.error * residual.l_edge / room


def _grown(basis: Basis, k_edge: float, l_edge: float) -> Basis:
    most = max(k_edge, l_edge)
    L = basis.L + (1 + basis.L // 16) * (l_edge > most / 3)
    K = basis.K + (4 + basis.K // 12) * (k_edge > most / 3)
    return basis.holding((L, K))
