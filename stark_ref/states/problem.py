"""What is asked, and what either method answers."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from stark_ref.arithmetic.bounds import log2_size
from stark_ref.arithmetic.enclosure import Enclosure
from stark_ref.arithmetic.exact import Number, Rational, bit_length, integer
from stark_ref.errors import InputError
from stark_ref.running.budget import Budget
from stark_ref.series.equation import Equation, Scalar
from stark_ref.series.far_field import Amplitude
from stark_ref.series.wkb import Well
from stark_ref.units import ENERGY, FIELD

VALUE_NAMES = ("z_v", "v0", "u0", "delta", "dz_v_dW")


@dataclass(frozen=True)
class Problem:
    F: Rational
    W: Rational
    n: int
    m: int
    budget: Budget

    @staticmethod
    def parse(F: Number, W: Number, n: Number, m: Number, budget: Budget) -> "Problem":
        field = FIELD.number(F, "F")
        if field <= 0:
            way_out = (
                "the field points along +z, so pass |F|"
                if field
                else "for the levels at F = 0, use `resonance`"
            )
            raise InputError(f"F must be positive: {way_out}")
        return Problem(field, ENERGY.number(W, "W"), integer(n, "n", 0), integer(m, "m"), budget)

    @property
    def mu(self) -> int:
        return abs(self.m)

    @cached_property
    def well(self) -> Well:
        return Well(self.W, self.F, self.n, self.mu)

    @property
    def cancellation(self) -> float:
        """The most bits that can plausibly cancel: those of the inputs, and those of the barrier."""
        W, F = self.W, self.F
        return 4 * (bit_length(W) + bit_length(F)) + 3 * 2 ** (1.5 * log2_size(W) - log2_size(F))

    def v_equation(self, z_v: Scalar) -> Equation:
        return Equation(self.W, z_v, self.F, self.mu)

    def u_equation(self, z_v: Scalar) -> Equation:
        return Equation(self.W, 1 - z_v, -self.F, self.mu)


class Solution(NamedTuple):
    """The proved numbers of one state, at one working precision."""

    z_v: Enclosure
    z_u: Enclosure
    v0: Enclosure
    u0: Enclosure
    delta: Enclosure
    dz_v_dW: Enclosure
    amplitude: Amplitude
    join: Rational  # from here on the envelope holds
    details: dict[str, Any]
    steps: Any = None

    def balls(self) -> tuple[Enclosure, ...]:
        return self[:6]
