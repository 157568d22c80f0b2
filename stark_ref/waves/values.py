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

Refined = Callable[[Callable[[int], Any], float], Any]
"""A value to the state's digits, from attempts at so many bits, and from the most bits that may cancel."""


def wave(factor: Factor, at: Numbers, refined: Refined, derivative: bool = False) -> Any:
    if is_array(at):
        from stark_ref.waves.arrays import Sampler  # late, as it needs numpy

        return Sampler(factor).values(at, derivative)
    x = factor.point(cast(Number, at))
    return refined(partial(factor.derivative if derivative else factor.value, x), 4 * bit_length(x))


def psi(V: Factor, U: Factor, m: int, point: tuple[Numbers, Numbers, Numbers], refined: Refined) -> Any:
    if any(map(is_array, point)):
        from stark_ref.waves.arrays import psi_values

        return psi_values(V, U, m, *point)
    x, y, z = (exact(cast(Number, each), name) for each, name in zip(point, "xyz", strict=True))
    return refined(partial(_psi, V, U, m, x, y, z), 4 * sum(map(bit_length, (x, y, z))))


def _psi(V: Factor, U: Factor, m: int, x: Rational, y: Rational, z: Rational, bits: int) -> Any:
    """One attempt, with u = r + z, v = r - z and (u v)^(μ/2) e^(imφ) = (x ± iy)^μ."""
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
