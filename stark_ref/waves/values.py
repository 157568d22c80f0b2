"""What a state answers, real or complex: V, U, their derivatives and Ψ, at a point or on arrays."""

from collections.abc import Callable
from functools import partial
from typing import Any, cast

from gmpy2 import is_square, isqrt, mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import product, proved
from stark_ref.arithmetic.exact import Number, Numbers, Rational, bit_length, exact, is_array
from stark_ref.arithmetic.functions import sqrt
from stark_ref.waves.factor import Factor


class State:
    """Ψ = V(v) U(u) e^(imφ). Given arrays, each method returns an `Estimate` in doubles."""

    m: int

    def V(self, v: Numbers) -> Any:
        """V(v) = v0 v^(|m|/2) M(v), which decays, with ∫ V² dv = 1."""
        return self._wave(self._factors[0], v)

    def dV(self, v: Numbers) -> Any:
        """dV/dv."""
        return self._wave(self._factors[0], v, derivative=True)

    def U(self, u: Numbers) -> Any:
        """U(u) = u0 u^(|m|/2) M(u), the factor that reaches downhill."""
        return self._wave(self._factors[1], u)

    def dU(self, u: Numbers) -> Any:
        """dU/du."""
        return self._wave(self._factors[1], u, derivative=True)

    def psi(self, x: Numbers, y: Numbers, z: Numbers) -> Any:
        """Ψ at a point, in Bohr radii: a real ball if the energy is real and m = 0, else a complex one."""
        if any(map(is_array, (x, y, z))):
            from stark_ref.waves.arrays import psi_values  # late, as it needs numpy

            return psi_values(*self._factors, self.m, x, y, z)
        point = [exact(cast(Number, each), name) for each, name in zip((x, y, z), "xyz", strict=True)]
        return self.refined(partial(_psi, *self._factors, self.m, point), 4 * sum(map(bit_length, point)))

    def refined(self, attempt: Callable[[int], Any], cancellation: float = 0) -> Any:
        """A value to the state's digits, from attempts at so many bits, and the most bits that may cancel."""
        raise NotImplementedError

    @property
    def _factors(self) -> tuple[Factor, Factor]:
        raise NotImplementedError

    def _wave(self, factor: Factor, at: Numbers, derivative: bool = False) -> Any:
        if is_array(at):
            from stark_ref.waves.arrays import Sampler

            return Sampler(factor).values(at, derivative)
        x = factor.point(cast(Number, at))
        return self.refined(partial(factor.derivative if derivative else factor.value, x), 4 * bit_length(x))


def _psi(V: Factor, U: Factor, m: int, point: list[Rational], bits: int) -> Any:
    """One attempt, with u = r + z, v = r - z and (u v)^(μ/2) e^(imφ) = (x ± iy)^μ."""
    x, y, z = point
    across = x * x + y * y
    square = across + z * z
    if m and not across:
        return proved(ComplexBall.of(0, bits))
    scales = V.scale(bits), U.scale(bits)
    if is_square(square.numerator) and is_square(square.denominator):
        r = mpq(isqrt(square.numerator), isqrt(square.denominator))
        of_v, of_u = V.master(V.point(r - z), bits), U.master(U.point(r + z), bits)
    else:
        prec = bits + V.phase_bits(2 * sqrt(Ball.of(square, 32)).rational()) + 40
        larger = sqrt(Ball.of(square, prec)) + abs(z)
        u, v = (larger, across / larger) if z >= 0 else (across / larger, larger)
        of_v, of_u = V.master_over(v, bits), U.master_over(u, bits)
    radial = product(*scales, of_v[0], of_u[0])
    if not m:
        return radial
    turn = ComplexBall(Ball.of(x, bits + 32), Ball.of(y if m > 0 else -y, bits + 32))
    return proved(turn ** abs(m) * radial, radial.sources)
