"""Ψ at a point in space: u = r + z, v = r - z, and (u v)^(μ/2) e^(imφ) = (x ± iy)^μ."""

from typing import Any

from gmpy2 import is_square, isqrt, mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import log2_size
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import Enclosure, enclose, product
from stark_ref.arithmetic.exact import Rational
from stark_ref.arithmetic.functions import sqrt
from stark_ref.states.waves import Bound, Free


def psi(V: Bound, U: Free, F: Rational, m: int, x: Rational, y: Rational, z: Rational, bits: int) -> Any:
    """One attempt at `bits` bits."""
    across = x * x + y * y
    square = across + z * z
    masters: tuple[Enclosure, Enclosure]
    if is_square(square.numerator) and is_square(square.denominator):
        r = mpq(isqrt(square.numerator), isqrt(square.denominator))
        masters = V.master(V.point(r - z), bits)[0], U.master(U.point(r + z), bits)[0]
    else:
        phase_bits = int(max(log2_size(F) / 2 + 0.75 * log2_size(square), 0))
        larger = sqrt(Ball.of(square, bits + phase_bits + 40)) + abs(z)
        u, v = (larger, across / larger) if z >= 0 else (across / larger, larger)
        masters = V.master_over(v, bits), U.master_over(u, bits)
    radial = product(V.scale(bits), U.scale(bits), *masters)
    if not m:
        return radial
    turn = ComplexBall(Ball.of(x, bits + 32), Ball.of(y if m > 0 else -y, bits + 32))
    return enclose(turn ** abs(m) * radial, radial.sources)
