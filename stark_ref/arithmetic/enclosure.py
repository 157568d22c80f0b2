"""Results: balls that carry their status, and their radius as a sum of named parts."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias, overload

from gmpy2 import mpz

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.printing import interval_text

# log2 of each named source of a radius. Sources only explain a radius; no proof reads them.
Sources: TypeAlias = dict[str, float]

_SHARE_BITS = 900


def amplified(sources: Sources, log2_factor: float) -> Sources:
    """The sources of a radius after it is multiplied by 2^log2_factor."""
    return {name: size + log2_factor for name, size in sources.items()}


def combined(*groups: Sources) -> Sources:
    """The sources of a sum of radii."""
    total: Sources = {}
    for group in groups:
        for name, size in group.items():
            low, high = sorted((size, total.get(name, -math.inf)))
            total[name] = high + math.log2(1 + 2 ** (low - high)) if low > -math.inf else high
    return total


def fitted(sources: Sources, log2_radius: float) -> Sources:
    """The sources, in the same proportions, adding up to 2^log2_radius."""
    largest = max(sources.values(), default=-math.inf)
    if largest == -math.inf:
        return {"rounding": log2_radius}
    total = largest + math.log2(sum(2 ** (size - largest) for size in sources.values()))
    return amplified(sources, log2_radius - total)


class _Result:
    """What real and complex results share."""

    status: str
    absolute: bool
    sources: Sources

    def radius(self) -> Ball:
        raise NotImplementedError

    @property
    def shares(self) -> dict[str, float]:
        """The fraction of the radius that each source of error takes."""
        return {name: 2**size for name, size in fitted(self.sources, 0).items()}

    @property
    def log2_parts(self) -> Sources:
        return fitted(self.sources, self.radius().log2())

    @property
    def parts(self) -> dict[str, Any]:
        """The radius by source of error, as mpmath numbers that add up to `rad` exactly."""
        radius = self.radius()
        shares = self.shares
        parts = {name: radius.man * mpz(math.ldexp(share, _SHARE_BITS)) for name, share in shares.items()}
        parts[max(shares, key=shares.__getitem__)] += (radius.man << _SHARE_BITS) - sum(parts.values())
        return {name: Ball(part, 0, radius.exp - _SHARE_BITS, 64).mid for name, part in parts.items()}


class Enclosure(Ball, _Result):
    """A real result: a `Ball` with a `status`. If that is "proved", the true value lies in the ball.

    `absolute` marks a value that could not be told from zero: its ball contains 0.
    A ball that was computed from an estimate is `estimated`, whatever status is given.

    >>> Enclosure(Ball.of("1/4", 64)).record()
    {'mid': '0.25', 'rad': '0', 'status': 'proved'}
    """

    def __new__(
        cls, ball: Ball, sources: Sources | None = None, status: str = "proved", absolute: bool = False
    ) -> Enclosure:
        return object.__new__(Enclosure if _status(ball, status) == "proved" else EstimatedEnclosure)

    def __init__(
        self, ball: Ball, sources: Sources | None = None, status: str = "proved", absolute: bool = False
    ) -> None:
        super().__init__(ball.man, ball.err, ball.exp, ball.prec)
        self.sources = sources or {}
        self.status = _status(ball, status)
        self.absolute = absolute or (self.status == "proved" and not self.sign())

    def record(self) -> dict[str, Any]:
        """The value as it stands in a record."""
        mid, rad = interval_text(self)
        return {"mid": mid, "rad": rad, "status": self.status} | ({"absolute": True} if self.absolute else {})

    def __reduce__(self) -> tuple[Any, ...]:
        return Enclosure, (_plain(self), self.sources, self.status, self.absolute)


def _spreading(operation: Callable[..., Any]) -> Any:
    """A method of balls, whose result is then marked as an estimate."""

    def method(self: EstimatedEnclosure, *operands: Any, **named: Any) -> Any:
        result = operation(_plain(self), *map(_plain, operands), **named)
        if isinstance(result, ComplexBall):
            return ComplexBall(self.spread_to(result.real), self.spread_to(result.imag))
        return result if result is NotImplemented else self.spread_to(result)

    return method


class EstimatedEnclosure(Enclosure):
    """An enclosure that is not proved. Every ball computed from it is an estimate too.

    Python asks a subclass first, even on the right of an operator, so proved balls pay nothing for this.

    >>> (Ball.of(1, 64) / Enclosure(Ball.of(3, 64), status="estimated") + 1).status
    'estimated'
    """

    is_estimate = True

    def spread_to(self, result: Ball) -> Ball:
        return Enclosure(result, None, "estimated")

    __add__ = __radd__ = _spreading(Ball.__add__)
    __mul__ = __rmul__ = _spreading(Ball.__mul__)
    __sub__, __rsub__ = _spreading(Ball.__sub__), _spreading(Ball.__rsub__)
    __truediv__, __rtruediv__ = _spreading(Ball.__truediv__), _spreading(Ball.__rtruediv__)
    __neg__, __abs__, scaled = _spreading(Ball.__neg__), _spreading(Ball.__abs__), _spreading(Ball.scaled)
    centre, radius, magnitude = _spreading(Ball.centre), _spreading(Ball.radius), _spreading(Ball.magnitude)
    lower, upper = _spreading(Ball.lower), _spreading(Ball.upper)


class ComplexEnclosure(ComplexBall, _Result):
    """A complex result, whose parts `real` and `imag` are each an `Enclosure`.

    It has the arithmetic of a ball, `mid`, `rad` and `status`. `has_digits` counts against its modulus.
    """

    def __init__(
        self,
        ball: ComplexBall,
        sources: Sources | None = None,
        status: str = "proved",
        absolute: bool = False,
    ) -> None:
        self.sources = sources or {}
        self.status = status = _status(ball, status)
        self.absolute = absolute or (status == "proved" and not (ball.real.sign() or ball.imag.sign()))
        super().__init__(*(Enclosure(part, sources, status, absolute) for part in (ball.real, ball.imag)))

    def __reduce__(self) -> tuple[Any, ...]:
        return ComplexEnclosure, (ComplexBall(self.real, self.imag), self.sources, self.status, self.absolute)


def error_shares(values: Mapping[str, Enclosure]) -> dict[str, dict[str, float]]:
    """The `shares` of each value, as they stand in a record."""
    return {
        name: {source: float(f"{share:.3g}") for source, share in value.shares.items()}
        for name, value in values.items()
    }


def product(first: Any, *others: Any) -> Any:
    """The product of results, real or complex, with the sources of their relative errors."""
    total = first
    for other in others:
        total = total * other
    inexact = (factor for factor in (first, *others) if factor.log2_radius() > -math.inf)
    return proved(total, combined(*(amplified(factor.log2_parts, -factor.log2()) for factor in inexact)))


def enclose(ball: Ball | ComplexBall, sources: Sources | None, status: str) -> Any:
    """The result of the ball's kind, real or complex."""
    if isinstance(ball, Ball):
        return Enclosure(ball, sources, status)
    return ComplexEnclosure(ball, sources, status)


@overload
def proved(ball: Ball, sources: Sources | None = None) -> Enclosure: ...
@overload
def proved(ball: ComplexBall, sources: Sources | None = None) -> ComplexEnclosure: ...
def proved(ball: Ball | ComplexBall, sources: Sources | None = None) -> Any:
    """The result for a ball that a lemma vouches for. It is an estimate if an estimate went into it."""
    return enclose(ball, sources, "proved")


def status_of(*arguments: object) -> str:
    """The best status that a result of these arguments can have."""
    return "estimated" if any(getattr(each, "is_estimate", False) for each in arguments) else "proved"


def _status(ball: Ball | ComplexBall, claimed: str) -> str:
    return "estimated" if ball.is_estimate else claimed


def _plain(number: Any) -> Any:
    return Ball(number.man, number.err, number.exp, number.prec) if isinstance(number, Ball) else number
