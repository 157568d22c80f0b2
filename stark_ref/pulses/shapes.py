"""The shapes of a pulse, each as its vector potential A(t), with dA/dt = F(t). Units are hydrogen's."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import Rational
from stark_ref.arithmetic.functions import log, pi

PREC = 128
GAUSSIAN_WIDTHS = 7  # the duration of a Gaussian, in units of its fwhm


def ball(number: Rational | float) -> Ball:
    return Ball.of(number, PREC)


class Oscillation(NamedTuple):
    """height × exp(-decay s²) sin(frequency s + phase)."""

    height: Ball
    frequency: Ball
    phase: Ball = ball(0)
    decay: Ball = ball(0)


class Segment(NamedTuple):
    """A stretch on which A is a polynomial in s plus waves. `start` and `origin`, where s = 0, are t/T."""

    start: Rational
    origin: Rational
    polynomial: tuple[Rational, Rational, Rational] = (mpq(0), mpq(0), mpq(0))
    waves: tuple[Oscillation, ...] = ()


@dataclass(frozen=True, eq=False)
class Shape:
    """Times are given as fractions t/T of the duration, so that they are exact where T is not."""

    duration: Ball
    segments: Sequence[Segment]

    def segment_at(self, time: Rational) -> Segment:
        return self.segments[min(bisect_right(self.knots, time), len(self.segments)) - 1]

    def segment_end(self, time: Rational) -> Rational:
        return self.knots[bisect_right(self.knots, time)]

    @cached_property
    def knots(self) -> list[Rational]:
        """The ends of the segments. No step may pass one."""
        return [segment.start for segment in self.segments] + [mpq(1)]


def sin2(F: Rational, omega: Rational, cycles: Rational, phase: Rational) -> Shape:
    """A = (F/ω) cos²(πs/T) sin(ωs + phase), which is a sum of three plain waves."""
    parts = ((2, omega), (4, omega + omega / cycles), (4, omega - omega / cycles))
    waves = tuple(
        Oscillation(ball(F / omega / share), ball(frequency), ball(phase)) for share, frequency in parts
    )
    return Shape(pi(PREC) * (2 * cycles / omega), [Segment(mpq(0), mpq(1, 2), waves=waves)])


def gaussian(F: Rational, omega: Rational, fwhm: Rational, phase: Rational) -> Shape:
    wave = Oscillation(ball(F / omega), ball(omega), ball(phase), log(ball(4)) / fwhm**2)
    return Shape(ball(GAUSSIAN_WIDTHS * fwhm), [Segment(mpq(0), mpq(1, 2), waves=(wave,))])


def ramp(F: Rational, rise: Rational, hold: Rational, fall: Rational) -> Shape:
    """A's constant is free. Here and in `sampled` it makes A(0) = -A(T), which keeps the basis small."""
    T, start, A = rise + hold + fall, mpq(0), -F * (rise / 2 + hold + fall / 2) / 2
    segments = []
    for length, mean, sign in (rise, F / 2, -1), (hold, F, 0), (fall, F / 2, 1):
        if length:
            frequency = pi(PREC) / length
            waves = (Oscillation(sign * mean / frequency, frequency),) if sign else ()
            segments.append(Segment(start / T, start / T, (A, mean, mpq(0)), waves))
        start, A = start + length, A + mean * length
    return Shape(ball(T), segments)


def sampled(samples: Sequence[tuple[Rational, Rational]]) -> Shape:
    """F is a straight line between the samples (t, F), whose times rise."""
    first, T = samples[0][0], samples[-1][0] - samples[0][0]
    lines = [(t0, t1 - t0, F0, F1) for (t0, F0), (t1, F1) in pairwise(samples)]
    *areas, whole = accumulate((h * (F0 + F1) / 2 for _, h, F0, F1 in lines), initial=mpq(0))
    segments = [
        Segment((t - first) / T, (t - first) / T, (area - whole / 2, F0, (F1 - F0) / (2 * h)))
        for (t, h, F0, F1), area in zip(lines, areas, strict=True)
    ]
    return Shape(ball(T), segments)
