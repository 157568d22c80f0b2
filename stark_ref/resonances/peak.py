"""The paper's route to a resonance: the peak of u0² and the step of δ, from real-energy states only."""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import mpmath

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.enclosure import Enclosure
from stark_ref.arithmetic.exact import Rational, exact
from stark_ref.eigenstates import eigenstate
from stark_ref.errors import NotProvedError
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.perturbation import energy_coefficients, perturbed_energy
from stark_ref.resonances.planning import pole_cost
from stark_ref.resonances.semiclassical import nodes_of_U, semiclassical_energy
from stark_ref.running.budget import Budget
from stark_ref.series.wkb import Motion

POINTS = 15
_SPACING = 7  # samples per half-width, so that the outer two lie at half height
_SPARE_DIGITS = 8
_POLES_PER_PEAK = {"fast": 100, "paper": 2000}  # what a peak costs, by the method of its states


class PeakPole(NamedTuple):
    S_R: Enclosure
    S_I: Enclosure
    stages: dict[str, tuple[Enclosure, Enclosure]]
    details: dict[str, Any]


class Channel:
    """u0 and δ of one channel, as functions of the energy."""

    def __init__(self, F: Rational, labels: Labels, method: str, budget: Budget, bits: int) -> None:
        self.F, self.labels, self.method, self.budget = F, labels, method, budget
        self.context = mpmath.MPContext()
        self.context.prec = bits
        self.states = 0
        # The longest step of a search: u0 changes by a factor e over about F N, even away from a peak.
        self.scale = self.context.mpf(min(float(F) * labels.N, 0.1 / labels.N**3))

    def jost(self, W: Any, digits: int) -> Any:
        """exp(-iδ)/u0, which near a resonance is about a constant times W - S."""
        self.states += 1
        n, m = self.labels.n_v, self.labels.m
        state = eigenstate(self.F, exact(W), n, m, digits, method=self.method, budget=self.budget)
        return self.context.expj(-self.context.mpf(state.delta.mid)) / self.context.mpf(state.u0.mid)


def no_peak(labels: Labels) -> NotProvedError:
    return NotProvedError(
        f"the resonance {labels} is too broad here to have a peak in u0²; use the pole method"
    )


def require_peak(labels: Labels, half_width: Any) -> None:
    """A resonance that is broader than half the spacing of the levels has none."""
    if half_width * labels.N**3 > 0.25:
        raise no_peak(labels)


def estimated_peak(F: Rational, labels: Labels, digits: int, budget: Budget, method: str) -> PeakPole:
    level, z_u = -0.5 / labels.N**2, (labels.n_u + (labels.mu + 1) / 2) / labels.N
    U = Motion(level, z_u, -float(F), labels.mu)
    narrowness = U.barrier_bits() if F * labels.N**3 > 1e-12 else math.inf
    # Fifteen points resolve S_I to about the thirteenth power of the width, and no further.
    digits = int(min(digits, 30 + 4 * narrowness, 10**15))
    bits = 1.1 * narrowness + 4 * (digits + _SPARE_DIGITS) + 128
    seconds, megabytes = pole_cost(level, 1 - z_u, float(F), labels.mu, bits)
    budget.allow(f"the peak of {labels}", _POLES_PER_PEAK[method] * seconds, megabytes)
    channel = Channel(F, labels, method, budget, int(bits))
    centre, half_width = _half_height(channel, *search(channel, _start(channel)), digits + _SPARE_DIGITS)
    if abs(nodes_of_U(float(centre), float(F), labels) - labels.n_u) > 0.5:
        raise no_peak(channel.labels)
    return _fitted(channel, centre, half_width, digits)


def _start(channel: Channel) -> Any:
    F, labels = channel.F, channel.labels
    if abs(energy_coefficients(labels)[-1]) * F**4 * labels.N**3 < 1e-3:
        return channel.context.mpf(Ball.of(perturbed_energy(F, labels), channel.context.prec).mid)
    energy = semiclassical_energy(float(F), labels)
    if energy is None:
        raise no_peak(channel.labels)
    return channel.context.mpf(energy)


def search(channel: Channel, start: Any) -> tuple[Any, Any]:
    """The peak's top and half-width, roughly: walk up its flank by the secant method."""
    context, labels, scale = channel.context, channel.labels, channel.scale
    old, new = start + scale / 1000, start
    old_value = channel.jost(old, 12)
    for _ in range(60):
        digits = 12 + max(0, int(context.log10(scale / abs(new - old))))
        value = channel.jost(new, min(digits, context.dps // 2))
        step = value * (old - new) / (value - old_value)
        if step.imag < 0 and abs(step.real) < -step.imag / 100 and abs(new - old) < -step.imag:
            return new + step.real, -step.imag
        move = max(-scale, min(step.real, scale))
        old, old_value, new = new, value, new + (move if abs(move) > abs(step) / 1000 else abs(step) / 1000)
        if abs(new - start) > 0.5 / labels.N**3:
            break
    raise no_peak(channel.labels)


def _half_height(channel: Channel, centre: Any, width: Any, digits: int) -> tuple[Any, Any]:
    """The peak's middle and half-width, from the two energies where u0² is half its value at `centre`."""
    level = 2 * abs(channel.jost(centre, digits)) ** 2
    tolerance = channel.context.mpf(10) ** (4 - digits)

    def excess(x: Any) -> Any:
        return abs(channel.jost(centre + width * x, digits)) ** 2 / level - 1

    def crossing(side: int) -> Any:
        old, old_value, new = 0, -0.5, channel.context.mpf(side)
        for _ in range(40):
            value = excess(new)
            # A Lorentzian's reciprocal is linear in x², so the secant is taken in that.
            square = new**2 - value * (new**2 - old**2) / (value - old_value)
            if not 0 < square < 16:
                break
            old, old_value, new = new, value, side * channel.context.sqrt(square)
            if abs(new - old) < tolerance:
                return new
        raise no_peak(channel.labels)

    require_peak(channel.labels, width)
    left, right = crossing(-1), crossing(1)
    return centre + width * (left + right) / 2, width * (right - left) / 2


def _fitted(channel: Channel, centre: Any, width: Any, digits: int) -> PeakPole:
    context, middle = channel.context, POINTS // 2
    xs = [context.mpf(index - middle) / _SPACING for index in range(POINTS)]
    values = [channel.jost(centre + width * x, digits + _SPARE_DIGITS) for x in xs]
    heights = [abs(values[middle] / value) ** 2 for value in values]
    phases = [context.arg(values[middle] / value) for value in values]
    rough = {
        "midpoint": context.mpc(0, -1),
        "lorentzian": lorentzian_pole(context, xs, heights),
        "phase_step": phase_step_pole(context, xs, phases),
    }
    nested = (slice(drop, POINTS - drop) for drop in range(3))
    poles = [polynomial_pole(context, xs[kept], heights[kept], rough["lorentzian"]) for kept in nested]
    fit_error = 4 * sum(abs(better - worse) for better, worse in pairwise(poles))
    noise = context.mpf(10) ** (-digits - 1)
    if not fit_error < 0.05 or poles[0].imag >= 0:
        raise no_peak(channel.labels)

    def estimate(value: Any, **parts: Any) -> Enclosure:
        ball = Ball.of(value, context.prec).widened(Ball.of(sum(parts.values()), 32))
        sources = {name: Ball.of(part, 32).log2() for name, part in parts.items()}
        return Enclosure(ball, sources, status="estimated")

    def pair(pole: Any) -> tuple[Enclosure, Enclosure]:
        bias, shared = 2 * width * (pole - poles[0]), {"fit": width * fit_error}
        return (
            estimate(centre + width * pole.real, bias=abs(bias.real), rounding=abs(centre) * noise, **shared),
            estimate(width * pole.imag, bias=abs(bias.imag), rounding=width * noise, **shared),
        )

    details = {
        "states": channel.method,
        "evaluations": channel.states,
        "points": POINTS,
        "phase_rise": round(float(phases[-1] - phases[0]), 9),
    }
    return PeakPole(*pair(poles[0]), {name: pair(pole) for name, pole in rough.items()}, details)


# The fits across a peak. Each gives the pole, with energies x in half-widths from the peak's middle.


def lorentzian_pole(context: mpmath.MPContext, xs: list[Any], heights: list[Any]) -> Any:
    """Least squares for a Lorentzian, the reciprocal of a quadratic, linearised about the samples."""
    rows = [[height**2 * x**power for power in range(3)] for x, height in zip(xs, heights, strict=True)]
    constant, linear, quadratic = _least_squares(context, rows, heights)
    centre = -linear / (2 * quadratic)
    return context.mpc(centre, -context.sqrt(abs(constant / quadratic - centre**2)))


def phase_step_pole(context: mpmath.MPContext, xs: list[Any], phases: list[Any]) -> Any:
    """The s in δ = constant - arg(x - s), from δ less its value in the middle."""
    turns = [context.cos_sin(phase) for phase in phases]
    rows = [[-x * sin, cos, sin] for x, (cos, sin) in zip(xs, turns, strict=True)]
    tilt, a, b = _least_squares(context, rows, [x * cos for x, (cos, _) in zip(xs, turns, strict=True)])
    return context.mpc(a, -b) / context.mpc(1, -tilt)


def polynomial_pole(context: mpmath.MPContext, xs: list[Any], heights: list[Any], start: Any) -> Any:
    """The zero near `start` of the polynomial through the samples of 1/height."""
    differences = [1 / height for height in heights]
    for order in range(1, len(xs)):
        for i in range(len(xs) - 1, order - 1, -1):
            differences[i] = (differences[i] - differences[i - 1]) / (xs[i] - xs[i - order])
    zero = start
    for _ in range(10 + context.prec.bit_length()):
        value = slope = context.zero
        for x, difference in zip(reversed(xs), reversed(differences), strict=True):
            value, slope = value * (zero - x) + difference, slope * (zero - x) + value
        zero -= value / slope
    return zero


def _least_squares(context: mpmath.MPContext, rows: list[list[Any]], targets: list[Any]) -> list[Any]:
    matrix = context.matrix(rows)
    return list(context.lu_solve(matrix.T * matrix, matrix.T * context.matrix(targets)))
