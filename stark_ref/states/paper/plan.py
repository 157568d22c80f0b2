"""Choices for the hyper-parameters that a user left free, and their cost. No proof rests on them."""

import math
from typing import NamedTuple

from gmpy2 import mpq

from stark_ref.arithmetic.bounds import log2_size
from stark_ref.arithmetic.exact import Rational, shortened
from stark_ref.series.envelope import nearest_point
from stark_ref.series.equation import Equation
from stark_ref.series.origin import expected_terms
from stark_ref.states.fast import bracket_bits
from stark_ref.states.paper.settings import Settings
from stark_ref.states.problem import Problem
from stark_ref.states.separation import end_point
from stark_ref.states.wkb import Well

_WORK = "the paper method at these settings"
_MOST_PATCHES = {"V": 30, "U": 3000}  # where only the order is fixed, and is too low for the digits


class Patching(NamedTuple):
    """How a series is continued: the size of a patch, its order (None: as many terms as count), the bits."""

    size: Rational
    order: int | None
    precision: int


class Plan:
    """Aims at `bits` bits in every value."""

    def __init__(self, problem: Problem, well: Well, bits: int, settings: Settings) -> None:
        self._problem, self._well, self.settings = problem, well, settings
        self.bits = bits = min(bits, settings.precision or bits) + 8
        extent = max(abs(log2_size(value)) for value in (*settings, 1) if value is not None)
        problem.budget.allow(_WORK, 0 if extent < 60 else math.inf)
        self.joins = self._joins()
        far_u = problem.u_equation(well.z).sizes(max(self.joins)).total
        far_v = problem.v_equation(well.z).sizes(end_point(well, bits)).total
        self.z_bits = max(
            3 * bits // 2 + 8 + int(6 * far_v**0.15),
            bits + 20 + int(4.5 * far_u**0.15),
            bracket_bits(problem, well, bits),
        )
        self.u_patching = self._u_patching(bits + 24 + int(3 * far_u**0.15))
        problem.budget.allow(_WORK, *self._cost())

    def v_patching(self, end: Rational, z_bits: int, end_bits: int) -> Patching:
        """For V up to `end`: to 2^-z_bits near the origin, where errors act as one in z_v, or 2^-end_bits."""
        equation, settings = self._problem.v_equation(self._well.z), self.settings
        size = settings.p_v or end
        if settings.o_v and not settings.p_v:
            size = _size_for(equation, end, settings.o_v, z_bits, _MOST_PATCHES["V"])
        needed = (z_bits if size < end else end_bits) + 16 + _lost_in_patches(equation, end, size, z_bits)
        return Patching(size, settings.o_v, settings.precision or needed)

    def most_envelope_terms(self) -> int:
        phase = 2 * abs(float(1 - self._well.z)) / math.sqrt(self._problem.F * min(self.joins))
        return self.settings.envelope_terms or int(min(2 * self.bits + 4 * phase + 12, 4 * self.bits + 400))

    def _joins(self) -> tuple[Rational, Rational]:
        equation, u_1, u_2 = self._problem.u_equation(self._well.z), self.settings.u_1, self.settings.u_2
        if u_1 and u_2:
            return u_1, u_2
        point = u_1 or u_2 or nearest_point(equation, self.bits) * (12 if self.settings.envelope_terms else 3)
        a, b, c = (float(monomial) for monomial in equation.monomials(point))
        quarter_wave = shortened(point * mpq(math.pi / 2 / math.sqrt(max(a + b - c, 10))))
        return (point - quarter_wave, point) if u_2 else (point, point + quarter_wave)

    def _u_patching(self, bits: int) -> Patching:
        equation, settings, end = self._problem.u_equation(self._well.z), self.settings, max(self.joins)
        size = settings.p_u or _size_for(
            equation, end, settings.o_u or 40 + bits // 2, bits, _MOST_PATCHES["U"]
        )
        guard = _lost_in_patches(equation, end, size, bits)
        return Patching(size, settings.o_u, settings.precision or bits + guard)

    def _cost(self) -> tuple[float, float]:
        problem, z = self._problem, self._well.z
        end = end_point(self._well, self.z_bits)
        v_patching = self.v_patching(end, self.z_bits, self.z_bits // 2)
        v_patches, v_terms = _amounts(problem.v_equation(z), end, v_patching)
        u_patches, u_terms = _amounts(problem.u_equation(z), max(self.joins), self.u_patching)
        words = max(v_patching.precision, self.u_patching.precision) / 64
        operation = 1.5e-6 + 5e-9 * words**1.5
        operations = (
            0.5 * self.z_bits * v_patches * (10 * v_terms + 100)
            + 0.2 * v_patches * v_terms**2
            + u_patches * (12 * u_terms + 100)
            + self.most_envelope_terms() ** 2
        )
        balls = v_patches * v_terms + u_terms + 8 * u_patches
        return operations * operation, 30 + balls * (200 + 16 * words) / 1e6


def _size_for(equation: Equation, end: Rational, order: int, bits: int, most: int) -> Rational:
    """A patch size at which the term of this order is about 2^-bits."""
    phase = order / math.e * 2 ** (-bits / order)
    return shortened(end * mpq(max(min(phase / math.sqrt(equation.sizes(end).total + 1), 0.25), 1 / most)))


def _phase(equation: Equation, end: Rational, size: Rational) -> float:
    return math.sqrt(equation.sizes(end).total) * float(size / end)


def _lost_in_patches(equation: Equation, end: Rational, size: Rational, bits: int) -> int:
    """The bits that balls lose: they grow as the series with every sign made positive."""
    first = equation.sizes(min(2 * size, end))
    lost = first.majorant_bits + first.smallness_bits(equation.mu)
    if size < end:
        lost = max(2 * lost, 3 * _phase(equation, end, size)) + (equation.mu + 2) * bits.bit_length()
    return int(lost + max(log2_size(end / size), 0))


def _amounts(equation: Equation, end: Rational, patching: Patching) -> tuple[float, float]:
    """The patches, and the terms in each: those kept, or those summed to bound what is cut."""
    size = min(patching.size, end)
    phase = _phase(equation, end, size)
    needed = max(expected_terms(equation.sizes(size), patching.precision), 3 * phase)
    order = patching.order
    return float(end / size), order if order and order > 2 * phase else needed + (order or 0)
