"""A routine as numbers: what was asked for, its pieces and its bound."""

import shlex
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from stark_ref.approximations.pieces import RoutinePiece
from stark_ref.approximations.request import Specification


@dataclass(frozen=True, repr=False)
class Routine:
    """`cut_off_rate` bounds Γ at the lower end of the interval, if the routine gives 0 below that."""

    request: Specification
    pieces: list[RoutinePiece]
    stride: int | None
    is_relative: bool
    stated_bound: Decimal
    arguments: tuple[str, ...]
    cut_off_rate: Decimal | None

    @property
    def bound(self) -> float:
        """The proved bound on the error, rounding included."""
        return float(self.stated_bound)

    @property
    def interval(self) -> tuple[float, float]:
        """The least and the greatest input for which the bound holds, in the routine's unit."""
        return float(self.request.span.low), float(self.request.span.high)

    @property
    def command(self) -> str:
        """The command that makes this routine."""
        return shlex.join(["stark-ref", *self.arguments])

    @cached_property
    def joints(self) -> list[float]:
        """Where each piece but the first begins."""
        return [float(piece.span.low) for piece in self.pieces[1:]]

    @cached_property
    def rows(self) -> list[list[float]]:
        """For each piece: its centre and scale, its coefficients, and for Γ its factor."""
        rows = ((piece.centre, piece.scale, *piece.coefficients, piece.factor) for piece in self.pieces)
        return [[float(x) for x in row if x is not None] for row in rows]
