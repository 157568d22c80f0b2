"""A(t) on one step, as a polynomial in doubles with a bound on its distance (Lemma 13.4)."""

import math
from itertools import count, zip_longest
from typing import NamedTuple

import numpy as np

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import size
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.estimate import Array
from stark_ref.arithmetic.exact import Rational
from stark_ref.arithmetic.functions import cos_sin, exp
from stark_ref.pulses.proof.doubles import UNIT, UP
from stark_ref.pulses.shapes import Oscillation, Shape, ball


class Step(NamedTuple):
    """The time from `start` to `end`, as fractions of T. Its own time x runs from -1 to 1."""

    start: Rational
    end: Rational
    length: float  # in atomic units, rounded once
    A: Array  # the coefficients of x^0, x^1, ...
    distance: float  # no less than |A - that polynomial| anywhere on the step
    square: Ball  # ∫ A² dt

    def backward(self) -> "Step":
        """The step as the transposed equation sees it: x and A both change sign."""
        return self._replace(A=-self.A * (-1.0) ** np.arange(len(self.A)))


def step_of(shape: Shape, start: Rational, end: Rational, accuracy: float) -> Step:
    """A step inside one segment. `accuracy` chooses the degree, and the bound holds whatever it is."""
    assert start < end <= shape.segment_end(start)
    half = shape.duration * ((end - start) / 2)
    terms, rest = _taylor(shape, start, end, accuracy)
    A = np.array([float(term) for term in terms])
    largest = sum(map(size, terms))
    distance = (rest + 2 * UNIT * largest + sum(size(term.radius()) for term in terms)) * UP
    products = (
        first * sum((terms[j] / (i + j + 1) for j in range(i % 2, len(terms), 2)), ball(0))
        for i, first in enumerate(terms)
    )
    mean = sum(products, ball(0)).widened(ball(rest * (2 * largest + rest) * UP))
    return Step(start, end, float(2 * half), A, distance, 2 * half * mean)


def potential_at(shape: Shape, time: Rational) -> Ball:
    terms, rest = _taylor(shape, time, time, 1)
    return terms[0].widened(ball(rest))


def _taylor(shape: Shape, start: Rational, end: Rational, accuracy: float) -> tuple[list[Ball], float]:
    """The first terms of A's series in x, and a bound on the sum of the moduli of the others."""
    _, origin, (c0, c1, c2), waves = shape.segment_at((start + end) / 2)
    s, half = shape.duration * ((start + end) / 2 - origin), shape.duration * ((end - start) / 2)
    terms, rest = [c0 + s * (c1 + s * c2), half * (c1 + 2 * s * c2), half * half * c2], 0.0
    for wave in waves:
        more, tail = _wave_series(wave, s, half, accuracy)
        terms, rest = [a + b for a, b in zip_longest(terms, more, fillvalue=ball(0))], rest + tail
    return terms, rest


def _wave_series(wave: Oscillation, s: Ball, half: Ball, accuracy: float) -> tuple[list[Ball], float]:
    """The wave is the imaginary part of e₀ exp(βx + αx²/2)."""
    alpha = -2 * wave.decay * half * half
    beta = ComplexBall(-2 * wave.decay * s * half, wave.frequency * half)
    a, b = size(alpha), size(beta.real) + size(beta.imag)
    turn = ComplexBall(*cos_sin(wave.frequency * s + wave.phase))
    terms = [turn * 0, turn * (wave.height * exp(-wave.decay * s * s))]
    before, last = 0.0, size(wave.height)
    for k in count(1):
        tail = (b * last + a * (before + last)) / (k - a - b) * UP if 2 * (a + b) < k else math.inf
        if tail <= accuracy:
            break
        terms.append((terms[-1] * beta + terms[-2] * alpha) / k)
        before, last = last, (b * last + a * before) / k * UP
    return [term.imag for term in terms[1:]], tail
