"""The routine of a certificate: what it computes, and how far that is from a model (Lemma 14.18)."""

import json
import math
from bisect import bisect_right
from collections.abc import Iterator
from ctypes import c_double, c_float
from fractions import Fraction
from itertools import pairwise
from typing import Any

from flint import arb, arb_poly, fmpq

from stark_ref.verifier.balls import Ball, RecordError, rational, require, tiny, within
from stark_ref.verifier.sampling import Model, Sampler, between, nodes, top, variation

# For each format: its type in C, its bits, and the binary exponent of its least normal number.
_FORMATS = {"binary64": (c_double, 53, -1022), "binary32": (c_float, 24, -126)}
_EXP_ULPS = 4
_MOST_PIECES, _MOST_COEFFICIENTS = 10_000, 64


class Routine:
    """Piece i serves from ends[i] to ends[i + 1]. Its row: centre, scale, coefficients, and Γ's factor."""

    def __init__(self, text: str) -> None:
        try:
            given = json.loads(text)
            self.quantity, (self._type, self.bits, self._least) = given["quantity"], _FORMATS[given["format"]]
            self.input_unit, self.output_unit = (_unit(given[key]) for key in ("input_unit", "output_unit"))
            self.ends = self._numbers(given["ends"])
            self.rows = [self._numbers(row) for row in given["pieces"]]
        except (ValueError, LookupError, TypeError, ArithmeticError) as error:
            raise RecordError(f"its routine cannot be read: {error!r:.100}") from None
        self._has_exp = self.quantity == "Gamma"
        counts = {len(row) - 2 - self._has_exp for row in self.rows}
        rises = all(a < b for a, b in pairwise(self.ends))
        if not (rises and len(self.ends) - 1 == len(self.rows) <= _MOST_PIECES):
            raise RecordError("the ends of its routine must rise, with one piece between each two")
        if len(counts) != 1 or counts.pop() not in range(2, _MOST_COEFFICIENTS + 1, 2):
            raise RecordError("the pieces of its routine must all have one even number of coefficients")
        self.low, self.high = rational(self.ends[0]), rational(self.ends[-1])

    def _numbers(self, texts: list[Any]) -> list[float]:
        numbers = [self.rounded(float(text)) for text in texts]
        if not (isinstance(texts, list) and all(map(math.isfinite, numbers))):
            raise ValueError("not a list of finite numbers")
        return numbers

    def rounded(self, number: float) -> float:
        """Rounding a sum or a product of two floats first to a double changes nothing."""
        return self._type(number).value

    def __call__(self, x: float) -> Ball:
        """A ball that holds the result without fused multiply-adds, where exp is correctly rounded."""
        centre, scale, *c = self.rows[min(max(bisect_right(self.ends, x), 1), len(self.rows)) - 1]
        factor, to = c.pop() if self._has_exp else None, self.rounded
        t = to(to(x - centre) * scale)
        s, odd, even = to(t * t), c.pop(), c.pop()
        while c:
            odd, even = to(c.pop() + to(s * odd)), to(c.pop() + to(s * even))
        p = arb(to(even + to(t * odd)))
        return p if factor is None else p.exp() * factor * (1 + within(3 * tiny(self.bits)))

    def parts(self, model: Model) -> Iterator[tuple[int, Model]]:
        """Each piece that the model overlaps, with the model of the overlap."""
        for index, ends in enumerate(pairwise(map(rational, self.ends))):
            low, high = max(ends[0], model.low), min(ends[1], model.high)
            if low < high:
                width = model.high - model.low
                inner = arb_poly([(low + high - model.low - model.high) / width, (high - low) / width])
                yield index, Model(low, high, model.polynomial(inner), model.radius)

    def least_error(self, model: Model, is_relative: bool) -> Ball:
        """A lower bound on the error at some input of the model's interval."""
        errors = [arb(0)]
        for t in nodes(2 * len(self.rows[0])):
            x = self.rounded(float(between(model.low, model.high, t)))
            if model.low <= rational(x) <= model.high:
                at = (2 * rational(x) - model.low - model.high) / (model.high - model.low)
                true = model.polynomial(at) + within(model.radius)
                errors.append(abs(self(x) - true) / (true.abs_upper() if is_relative else 1))
        return max(error.lower() for error in errors if error.is_finite())

    def most_error(self, index: int, model: Model, is_relative: bool) -> Ball:
        """An upper bound on the error of this piece at every input of the model's interval."""
        centre, scale, *c = map(rational, self.rows[index])
        factor, normal = c.pop() if self._has_exp else None, tiny(-self._least)
        u = tiny(self.bits) + tiny(self.bits + 10)  # Excess precision may round a result twice.
        reach = max(abs(rational(end) - centre) for end in self.ends[index : index + 2]) * scale
        size, underflow = top(arb_poly(c), reach), (scale + 1) * normal
        is_exact = math.frexp(float(scale))[0] == 0.5 and normal < scale and underflow <= u
        require(
            is_exact and reach <= 1 and top(arb_poly(c)) * normal < 2,
            "that the piece keeps within the format",
        )
        rounding: Ball = sum(
            ((1 + u) ** (3 * k + 2) - 1) * abs(each) * reach**k + 4 * underflow * (k * abs(each) + 1)
            for k, each in enumerate(c)
        )
        p = arb_poly(c)(
            arb_poly([(model.low + model.high) / 2 - centre, (model.high - model.low) / 2]) * scale
        )
        if factor is None:
            distance = _distance(model, p, None)
            least = abs(p[0]) - variation(p) - distance
            require(least > 0 or not is_relative, "that the value is not 0")
            return (distance + rounding) / (least if is_relative else 1)
        largest = size.exp() * factor
        require(
            size < 65 and normal * 1.9 < (-size).exp() * factor and largest * normal < 2.1,
            "that exp is in range",
        )
        distance = _distance(model, p, factor)
        rounding = rounding.exp() * (1 + 2 * _EXP_ULPS * u) * (1 + u) - 1
        require(distance + rounding < 0.3, "that the routine is near the value")
        return (distance + rounding) * (1 / (1 - distance) if is_relative else largest)


def _distance(model: Model, p: Ball, factor: fmpq | None) -> Ball:
    """A bound on |f - p|, or on |f / (factor × exp p) - 1|, where f is the true value."""

    def ceiling(reach: fmpq) -> Ball:
        if factor is None:
            return top(model.polynomial - p, reach) + model.radius
        return top(model.polynomial, reach) * (variation(p, reach) - p[0]).exp() / factor + 1

    def difference(t: fmpq) -> Ball:
        if factor is None:
            return model.polynomial(t) - p(t)
        return model.polynomial(t) / (p(t).exp() * factor) - 1

    radius = model.radius * (1 if factor is None else (variation(p) - p[0]).exp() / factor)
    sampler = Sampler(ceiling, radius / 4, density=8)
    return sampler.largest([difference(t) for t in sampler.nodes], ceiling) + radius


def _unit(text: object) -> fmpq:
    above, _, below = str(text).partition("/")
    if (unit := Fraction(int(above), int(below or 1))) <= 0:
        raise ValueError("a unit must be positive")
    return rational(unit)
