"""The short polynomials that a routine evaluates, and a bound on their whole error (Lemmas 10.5 and 10.6)."""

import math
import struct
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from gmpy2 import mpq

from stark_ref.approximations.panels import Panel, Span
from stark_ref.approximations.polynomials import BOUND_BITS, BallPolynomial
from stark_ref.approximations.sampling import Nodes, chebyshev_nodes
from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.binary import BINARY64, Format, binary_exponent
from stark_ref.arithmetic.bounds import log2_size
from stark_ref.arithmetic.exact import Rational, dyadic
from stark_ref.arithmetic.functions import exp, log
from stark_ref.errors import NotProvedError, UndecidedError

EXP_ULPS = 4
"""The error that is allowed to the maths library's exp, in units of the last place."""

_PREC = 128
_LARGEST_EXPONENT = 64  # of exp, so that it neither overflows nor underflows in either format
_EVEN_PIECES_PER_OCTAVE = (1, 2, 3, 4, 5, 6, 7, 8, 10, 13, 16)
_MOST_PIECES = 2000


class RoutinePiece(NamedTuple):
    """On `span`, the routine is p(t), or factor × exp(p(t)), with t = (x - centre) × scale.

    All are numbers of the format, and `scale` is a power of two that keeps |t| ≤ 1.
    """

    span: Span
    centre: Rational
    scale: Rational
    factor: Rational | None
    coefficients: tuple[Rational, ...]

    @property
    def p(self) -> BallPolynomial:
        return BallPolynomial([Ball.of(each, _PREC) for each in self.coefficients])

    @property
    def reach(self) -> Rational:
        """The largest |t|."""
        return max(self.centre - self.span.low, self.span.high - self.centre) * self.scale

    def over(self, part: Span) -> BallPolynomial:
        """p, in the variable of a part of the span."""
        return self.p.composed(*part.within(Span(self.centre - 1 / self.scale, self.centre + 1 / self.scale)))


class Partition(NamedTuple):
    """Pieces with a bound on their error. With a `stride`, each holds that many numbers of the format."""

    pieces: list[RoutinePiece]
    bound: Ball
    stride: int | None


@dataclass(frozen=True)
class Cutter:
    """Cuts an interval into pieces whose error is at most `tolerance`. All is in the routine's units."""

    panels: list[Panel]
    format: Format
    is_exponential: bool
    is_relative: bool
    tolerance: Rational
    degree: int

    def cut(self, span: Span) -> Partition:
        """Even pieces where few enough serve, since a routine finds those without a search."""
        if span.low > 0:
            octaves = log2_size(span.high / span.low)
            for count in sorted({max(math.ceil(each * octaves), 1) for each in _EVEN_PIECES_PER_OCTAVE}):
                if cut := self._evenly(span, count):
                    return cut
        return self._by_halving(span)

    def _evenly(self, span: Span, count: int) -> Partition | None:
        first, last = (ordinal(end, self.format) for end in span)
        stride = (last - first) // count + 1
        starts = [_from_ordinal(each, self.format) for each in range(first, last + 1, stride)]
        proved = []
        for ends in pairwise([*starts, span.high]):
            if ends[0] == ends[1] or not (found := self._attempt(Span(*ends))):
                return None
            proved.append(found)
        return _joined(proved, stride)

    def _by_halving(self, span: Span) -> Partition:
        proved, waiting = [], [span]
        while waiting:
            part = waiting.pop()
            middle = self.format.nearest(part.at(0))
            if found := self._attempt(part):
                proved.append(found)
            elif middle in part or len(proved) + len(waiting) > _MOST_PIECES:
                advice = (
                    "; where a value comes near 0, ask for an absolute tolerance" if self.is_relative else ""
                )
                raise NotProvedError(f"could not reach the tolerance near {float(middle):.6g}{advice}")
            else:
                waiting += [Span(middle, part.high), Span(part.low, middle)]
        return _joined(proved, None)

    def _attempt(self, span: Span) -> tuple[RoutinePiece, Ball] | None:
        try:
            piece = self.fit(span)
            error = self.error(piece)
        except UndecidedError:
            return None
        return (piece, error) if error <= self.tolerance else None

    def fit(self, span: Span) -> RoutinePiece:
        """The interpolant of the model, rounded to the format."""
        centre = self.format.nearest(span.at(0))
        scale = dyadic(1, -binary_exponent(max(centre - span.low, span.high - centre)))
        points = [span.at(t) for t in chebyshev_nodes(self.degree + 1)]
        values, factor = [self._model(x) for x in points], None
        if self.is_exponential:
            factor = self._rounded(self._model(centre))
            values = [log(value / factor) for value in values]
        p = BallPolynomial.through([(x - centre) * scale for x in points], values)
        return RoutinePiece(span, centre, scale, factor, tuple(map(self._rounded, p.coefficients)))

    def error(self, piece: RoutinePiece) -> Ball:
        """A bound on the routine's error, relative or absolute as asked, for every input in the piece."""
        rounding, size = rounding_error(piece, self.format), piece.p.size(piece.reach)
        least_normal, half_largest = normal_range(self.format)
        if piece.factor is None:
            distance = self.distance(piece)
            least = abs(piece.coefficients[0]) - piece.p.spread(piece.reach) - distance
            if not piece.p.size() < half_largest or (self.is_relative and least.sign() <= 0):
                raise UndecidedError("the value leaves the format's range, or comes too near 0")
            return ((distance + rounding) / (least if self.is_relative else 1)).magnitude()
        if not size < _LARGEST_EXPONENT:
            raise UndecidedError("the argument of exp is too large")
        u, swing, distance = _rounding_unit(self.format), exp(size), self.distance(piece)
        rounding = exp(rounding) * (1 + 2 * EXP_ULPS * u) * (1 + u) - 1
        if not (
            2 * least_normal * swing < piece.factor < half_largest / swing and distance + rounding < 0.25
        ):
            raise UndecidedError("the value leaves the format's range")
        return (
            (distance + rounding) * (1 / (1 - distance) if self.is_relative else swing * piece.factor)
        ).magnitude()

    def distance(self, piece: RoutinePiece) -> Ball:
        """d of Lemma 10.5: how far the piece, without rounding, is from the true value."""
        parts = [
            (panel, Span(max(panel.span.low, piece.span.low), min(panel.span.high, piece.span.high)))
            for panel in self.panels
        ]
        return max(_distance(piece, *each).magnitude() for each in parts if each[1].low < each[1].high)

    def _model(self, x: Rational) -> Ball:
        panel = next(panel for panel in self.panels if x <= panel.span.high)
        return Ball.of(panel.polynomial(Span(x, x).within(panel.span)[0]), _PREC)

    def _rounded(self, value: Ball) -> Rational:
        """Compilers complain of subnormal constants."""
        number = self.format.nearest(value.rational())
        return number if abs(number) >= normal_range(self.format)[0] else mpq(0)


def _distance(piece: RoutinePiece, panel: Panel, part: Span) -> Ball:
    model, p, factor = panel.polynomial.composed(*part.within(panel.span)), piece.over(part), piece.factor

    def weight(value: Ball) -> Ball:
        return Ball.of(1, _PREC) if factor is None else exp(-value) / factor

    def difference(t: Rational) -> Ball:
        miss: Ball = model(t) - p(t) if factor is None else model(t) * weight(p(t)) - 1
        return miss

    def ceiling(reach: Rational) -> Ball:
        if factor is None:
            return model.size(reach) + p.size(reach)
        return model.size(reach) * weight((p.coefficients[0] - p.spread(reach)).lower()) + 1

    radius = panel.radius * weight(p.hull().lower())
    grid = Nodes.choose(ceiling, radius, density=3)
    return grid.bound(map(difference, grid.nodes), ceiling) + radius


def rounding_error(piece: RoutinePiece, format: Format) -> Ball:
    """How far the computed p(t) can be from p(t), with or without fused multiply-adds (Lemma 10.6)."""
    u = Ball.of(_rounding_unit(format), _PREC)
    underflow = (piece.scale + 1) * normal_range(format)[0]
    if not (underflow <= u and piece.scale > normal_range(format)[0]):
        raise UndecidedError("the piece is too short or too long for the format")
    total = Ball.of(0, BOUND_BITS)
    for k, size in enumerate(map(abs, piece.coefficients)):
        total += ((1 + u) ** (3 * k + 2) - 1) * size * piece.reach**k + 4 * underflow * (k * size + 1)
    return total.magnitude()


def _rounding_unit(format: Format) -> Rational:
    """u of Lemma 10.6. With excess precision a result may be rounded twice, first to 11 bits more."""
    return dyadic(2**10 + 1, -format.bits - 10)


def ordinal(number: Rational, format: Format) -> int:
    """The bits of a positive number, as an integer. They count the numbers of the format below it."""
    return int.from_bytes(struct.pack(">d" if format == BINARY64 else ">f", float(number)))


def _from_ordinal(bits: int, format: Format) -> Rational:
    code = ">d" if format == BINARY64 else ">f"
    return mpq(struct.unpack(code, bits.to_bytes(struct.calcsize(code)))[0])


def normal_range(format: Format) -> tuple[Rational, Rational]:
    """The least normal number, and about half the largest."""
    return dyadic(1, format.least_place + format.bits - 1), dyadic(1, format.top_exponent - 1)


def _joined(proved: list[tuple[RoutinePiece, Ball]], stride: int | None) -> Partition:
    return Partition([piece for piece, _ in proved], max(error for _, error in proved), stride)
