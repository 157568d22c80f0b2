"""How fast any solution can grow: for errors carried along x, and for errors in z and W.

`Cubic` bounds the equation's coefficient r over a cell, and `Norm` steps a bound on every solution from cell
to cell. `Drift` uses that for the errors of a chain of patches, and `growth` for M itself.
"""

import math
from typing import NamedTuple

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import BITS_PER_NAT, LEAST_BITS_PER_NAT, UP, two_to
from stark_ref.arithmetic.enclosure import Sources
from stark_ref.arithmetic.exact import Rational
from stark_ref.errors import UndecidedError
from stark_ref.series.equation import Equation, Sizes

_SLACK = 2.0**-44  # the rounding of a short formula, as a share of its terms' moduli (Lemma 1.6)
_START_MARGIN = 1e-3  # bits; covers the rounding of the sizes where the norm starts (Lemma 2.8)

# A cell that starts at t has the length t × fineness × |r|^_CELL_POWER, or t × _LONGEST_CELL if that is less.
# Any cells give a valid bound. These are long enough to be few, and short enough for r to change little.
_CELL_POWER = -3 / 8
_LONGEST_CELL = 0.6


class Cubic:
    """r(t) = μ²/4 - a t - b t² + c t³ in doubles. With x = unit × e^τ, Y = x^(μ/2) M solves Y_ττ = r Y."""

    def __init__(self, equation: Equation, unit: Rational) -> None:
        convert = float if equation.is_real else complex
        self.a, self.b, self.c = (convert(monomial) for monomial in equation.monomials(unit))
        self.constant = equation.mu**2 / 4
        self._sizes = abs(self.a), abs(self.b), abs(self.c)

    def force(self, t: float) -> float:
        """|a| t + |b| t² + |c| t³."""
        a, b, c = self._sizes
        return t * (a + t * (b + t * c))

    def size(self, t: float) -> float:
        """1 plus the moduli of the terms of r."""
        a, b, c = self._sizes
        return 1 + self.constant + t * (a + t * (b + t * c))

    def least(self, start: float, end: float) -> float:
        """A lower bound on a real r over a cell: its least Bernstein coefficient (Lemma 2.6)."""
        a, b, c, third = self.a.real, self.b.real, self.c.real, (end - start) / 3
        left, right = start * (start * (c * start - b) - a), end * (end * (c * end - b) - a)
        near_left = left + third * (start * (3 * c * start - 2 * b) - a)
        near_right = right - third * (end * (3 * c * end - 2 * b) - a)
        return self.constant + min(left, near_left, near_right, right) - _SLACK * self.size(end)

    def over(self, start: float, end: float) -> tuple[complex, float, float]:
        """r at the middle of a cell, how far its tangent moves, and how far r is from that (Lemma 2.6)."""
        a, b, c = self.a, self.b, self.c
        t, h = (start + end) / 2, (end - start) / 2
        bend = 3 * c * t - b  # r″/2
        tilt, rest = h * abs(t * (bend - b) - a), h * h * (abs(bend) + h * self._sizes[2])
        return self.constant + t * (t * (c * t - b) - a), tilt, rest + _SLACK * self.size(end)


class Norm:
    """Follows ‖M‖ = √(κ²|M|² + |x M′ + μM/2|²) along t: it grows by at most 2^bits (Lemma 2.7).

    That holds for every equation with |δa| + |δb| + |δc| ≤ `radius`, for t ≤ 1.
    """

    def __init__(self, cubic: Cubic, t: float, radius: float = 0, fineness: float = 1.5) -> None:
        self._cubic, self._radius, self._fineness = cubic, radius, fineness
        self.half_mu = math.sqrt(cubic.constant)
        self.t = t
        self.kappa = math.sqrt(max(abs(cubic.over(t, t)[0]), 1))
        self.bits = 0.0

    def advance(self, target: float) -> None:
        """Step on to t = target. The norm is N/t^(μ/2): N gains, and the power of t makes it lose."""
        cubic, t, kappa = self._cubic, self.t, self.kappa
        gain = least_length = 0.0
        cells = 0
        while t < target or not cells:
            stride = min(_LONGEST_CELL, self._fineness * cubic.size(t) ** _CELL_POWER)
            end = max(t, min(target, t * (1 + stride)))
            r, tilt, rest = cubic.over(t, end)
            rest += self._radius * end
            # With κ² = |r|, a solution that oscillates gains almost nothing.
            square = max(abs(r), tilt + rest, 1)
            previous, kappa, middle = kappa, math.sqrt(square), abs(square + r)
            rate = (math.sqrt(middle * middle + tilt * tilt / 3) + rest + _SLACK * square) / (2 * kappa)
            # No logarithm is trusted: 2 (y - x)/(y + x) ≤ ln(y/x) ≤ (y - x)/√(xy) for y ≥ x.
            if kappa > previous:
                gain += (kappa - previous) / math.sqrt(kappa * previous)
            gain += rate * ((end - t) / math.sqrt(end * t) + _SLACK)
            least_length += 2 * (end - t) / (end + t)
            t, cells = end, cells + 1
        loss = self.half_mu * least_length
        rounding = _SLACK * (cells + 4) * (gain + loss + self.half_mu + abs(self.bits))
        self.bits += gain * BITS_PER_NAT - loss * LEAST_BITS_PER_NAT + rounding
        self.t, self.kappa = t, kappa

    def split(self, norm: Ball) -> tuple[Ball, Ball]:
        """Bounds on |M| and |x M′| here, from a bound on the norm."""
        return norm * (UP / self.kappa), norm * ((1 + self.half_mu / self.kappa) * UP)


class Drift:
    """The errors made at the joints of a chain of patches, carried to its end."""

    def __init__(self, equation: Equation, start: Rational, unit: Rational) -> None:
        self._unit = unit
        self._norm = Norm(Cubic(equation, unit), float(start / unit), fineness=0.5)
        self._errors: dict[str, Ball] = {}

    def advance(self, x: Rational) -> None:
        self._norm.advance(float(x / self._unit))

    def add(self, source: str, value_error: Ball, slope_error: Ball) -> None:
        """Take on errors in M and x M′ at the present point."""
        norm = self._norm
        # An error is kept as it would have been at the start, so that one factor carries them all.
        error = (value_error * ((norm.kappa + norm.half_mu) * UP) + slope_error) * two_to(-norm.bits)
        self._errors[source] = (error + self._errors.get(source, 0)).magnitude()

    def bounds(self) -> tuple[Ball, Ball, Sources]:
        """Bounds on the errors in M and x M′ at the present point, and the sources of the first."""
        norm = self._norm
        total = sum(self._errors.values(), Ball.of(0, 32)) * two_to(norm.bits)
        to_value = norm.bits - math.log2(norm.kappa)
        sources = {source: error.log2() + to_value for source, error in self._errors.items()}
        return *norm.split(total), sources


class Growth(NamedTuple):
    """|M(x)| ≤ value and |x M′(x)| ≤ slope, whenever |δa| + |δb| + |δc| ≤ radius (Lemma 2.8).

    Also |t^(μ/2) M(t x)| ≤ slope for 0 ≤ t ≤ 1.
    """

    value: Ball
    slope: Ball
    x: Rational
    radius: float

    def variation(self, dz: Ball, dW: Ball | None = None) -> tuple[Ball, Ball]:
        """How far M and x M′ move when z and W move by at most dz and dW (Lemma 2.9)."""
        distance = self._distance(dz, dW)
        factor = distance / (1 - distance)
        return self.value * factor, self.slope * factor

    def bending(self, dz: Ball, dW: Ball | None = None) -> tuple[Ball, Ball]:
        """How far the derivatives of M and x M′ in a, or in b, vary within dz and dW (Lemma 2.9)."""
        factor = self._distance(dz, dW) * 16 / self.radius
        return self.value * factor, self.slope * factor

    def _distance(self, dz: Ball, dW: Ball | None) -> Ball:
        """A change of z and W, as a fraction of the radius."""
        change: Ball = dz.magnitude() if dW is None else dz.magnitude() + dW.magnitude() * (self.x / 2)
        distance = (Ball.of(change, 32) * Ball.of(self.x, 32) / self.radius).magnitude()
        if distance.man and distance.exp + distance.man.bit_length() >= 0:  # 1/2 or more
            raise UndecidedError("z or W is known too roughly to bound M")
        return distance


def leave_origin(cubic: Cubic, sizes: Sizes, radius: float, fineness: float = 1.5) -> tuple[Sizes, Norm]:
    """The sizes at the point where the majorant hands over to the norm, and the norm there (Lemma 2.8)."""
    # The series' majorant is nearly sharp up to t; t³ ≤ t² ≤ t lets the radius count with a.
    a, b, c = (sizes.a + radius) * UP, sizes.b, sizes.c
    t = min(1, 1 / a, b**-0.5, c ** (-1 / 3))
    return Sizes(a * t, b * t * t, c * t * t * t), Norm(cubic, t, radius, fineness)


def growth(equation: Equation, x: Rational, radius: float | None = None, fineness: float = 1.5) -> Growth:
    """Bounds at x > 0 for all z and W near the equation's. A smaller `fineness` is tighter and slower."""
    sizes = equation.sizes(x)
    if radius is None:  # about the largest change that leaves M its size
        radius = 2.0 ** max(int(math.log2(sizes.a + sizes.b + sizes.c) / 2) - 3, 0)
    start, norm = leave_origin(Cubic(equation, x), sizes, radius, fineness)
    # At the start, |M| ≤ B and |x M′| ≤ B √total (Lemma 2.2), so the norm is at most B times this.
    first = norm.kappa + norm.half_mu + math.sqrt(start.total)
    norm.advance(1)
    value, slope = norm.split(two_to(norm.bits + start.majorant_bits + _START_MARGIN) * (first * UP))
    return Growth(value.magnitude(), slope.magnitude(), x, radius)


def excess_bits(sizes: Sizes) -> float:
    """A guess at the bits by which `growth` exceeds the true size. It grows with the number of cells."""
    return 3 * math.pow(sizes.total, 0.15)
