"""A guess at z_v to many bits, first in doubles and then by inverse interpolation. No proof rests on it.

Three sums of the series at one end point make the bits of z four times as many.
"""

import math
from contextlib import suppress
from itertools import pairwise

import gmpy2
from gmpy2 import mpfr, mpq

from stark_ref.arithmetic.exact import Rational, dyadic
from stark_ref.errors import UndecidedError
from stark_ref.series.evaluate import evaluate
from stark_ref.series.laguerre import BEST_BITS, Eigenvalue, improved
from stark_ref.series.wkb import Well
from stark_ref.states.counting import past_turning_point
from stark_ref.states.problem import Problem
from stark_ref.states.sturm import decay_rate

_ROUGH_BITS = 7  # of the z from which the search starts
_BENDING_BITS = 2  # the function bends within about 2^-this of the distance between eigenvalues
_MOST_POINTS = 5


def sharpened(problem: Problem, z: Rational, bits: int) -> Rational:
    """From a z well inside the reach of one eigenvalue, that eigenvalue to 2^-bits of their spacing."""
    z, known = _in_doubles(problem.well, z)
    levels = [bits]
    while levels[-1] > 4 * BEST_BITS - 16:
        levels.append(levels[-1] // 4 + 4)
    for level in reversed(levels):
        z, known = _root(problem, z, min(known, level - 4), level), level
    return z


def _in_doubles(well: Well, z: Rational) -> tuple[Rational, int]:
    """The nearest eigenvalue of Laguerre's matrix and its likely bits; or z itself, if that goes astray."""
    (W, _, F, mu), spacing = well.motion, float(well.spacing * well.unit)
    found = Eigenvalue(float(z * well.unit), -well.mean / 2)
    with suppress(UndecidedError, ZeroDivisionError):
        for _ in range(3):
            previous, found = found, improved(found, W, F, mu, BEST_BITS - 4)
            if not (move := abs(found.z - previous.z) / spacing) < 1 / 4:
                break
            if move < 2**-10:
                return mpq(found.z.real) / well.unit, BEST_BITS - int(abs(found.z) / spacing).bit_length()
    return z, _ROUGH_BITS


def _root(problem: Problem, start: Rational, known: int, bits: int) -> Rational:
    """The z at which M has no growing part at a far point. Offsets from `start` are in spacings."""
    well = problem.well
    grain = well.spacing * dyadic(1, -known - 2)
    start = start // grain * grain
    equation = problem.v_equation(start)
    X = past_turning_point(equation, well, (bits - 4) * math.log(2) / 2)
    # The decaying solution has 2 x M′ ≈ -rate × M, so their sum measures the growing part.
    rate = 2 * decay_rate(equation, X) + problem.mu
    sum_bits = bits // 2 + 4 + well.sum_bits(equation, X)

    offsets: list[Rational] = []
    growths: list[Rational] = []
    offset = mpq(0)
    for _ in range(24):
        sample = evaluate(problem.v_equation(start + offset * well.spacing), X, sum_bits)
        offsets.append(offset)
        growths.append(2 * sample.slope.rational() + rate * sample.value.rational())
        del offsets[:-_MOST_POINTS], growths[:-_MOST_POINTS]
        if len(offsets) == 1:
            offset = dyadic(1, -known)
            continue
        if len(set(growths)) < len(growths):
            return start + offset * well.spacing
        root, accuracy = _interpolated(offsets, growths, bits)
        if accuracy >= bits:
            return start + root * well.spacing
        # Go to the root, cut to its likely bits, but by no more than a quarter of a spacing.
        grain = dyadic(1, -min(accuracy + 12, bits))
        offset += max(mpq(-1, 4), min(root // grain * grain - offset, mpq(1, 4)))
        if offset in offsets:
            offset += grain
    raise UndecidedError("the search for z_v did not settle")


def _interpolated(offsets: list[Rational], growths: list[Rational], bits: int) -> tuple[Rational, int]:
    """Neville's scheme for the offset at which the growth is 0, and the bits that are likely right."""
    with gmpy2.context(precision=bits + 32):
        roots, heights = list(map(mpfr, offsets)), list(map(mpfr, growths))
        for width in range(1, len(roots)):
            roots = [
                (left * heights[i + width] - right * heights[i]) / (heights[i + width] - heights[i])
                for i, (left, right) in enumerate(pairwise(roots))
            ]
        root = roots[0]
        if not gmpy2.is_finite(root):
            return offsets[-1], 0
        distances = [-gmpy2.get_exp(root - offset) if root != offset else bits for offset in offsets]
        return mpq(root), sum(max(near - _BENDING_BITS, 0) for near in distances) + _BENDING_BITS
