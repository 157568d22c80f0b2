"""Where the rays of a pole end, and what following them costs: estimates, on which no proof rests."""

import cmath
import math
from typing import NamedTuple

from gmpy2 import mpq

from stark_ref.arithmetic.exact import ComplexRational, shortened
from stark_ref.resonances.labels import Labels
from stark_ref.series.cost import Cost, cost
from stark_ref.series.equation import Equation
from stark_ref.series.sector import barrier

GUARD_BITS = 24
_MOST_BITS = 10**12
_GRID_RATIO = 1.07
_OSCILLATING = 0.25  # of Re √r / |√r|
_SUMS_PER_RAY = 2.5
_LN2 = math.log(2)


class RayEnd(NamedTuple):
    """An end point X, and the sizes to be expected there."""

    X: float
    rate: float  # |√r(X)|
    size: float  # log2 of |∂M/∂z|
    rise: float  # log2 of the eigenfunction's rise, which a bound on M counts twice in vain


class Radii(NamedTuple):
    """log2 of R_W and R_z: how far W and z may move before M(X) changes much. The unit of every accuracy."""

    W: int
    z: int


class RayPlan(NamedTuple):
    """Where each ray ends, for a root wanted to 2^-bits of the radii."""

    bits: int
    reaches: tuple[RayEnd, RayEnd]
    radii: Radii

    @property
    def lost_bits(self) -> int:
        """About how far the bound on M exceeds its slope. The region with one pole shrinks to match."""
        return math.ceil(2 * max(end.rise for end in self.reaches) + 0.7 * math.sqrt(self.bits))


def plan(W: complex, z: complex, F: float, mu: int, bits: int) -> RayPlan:
    turn = complex(1, math.sqrt(3)) / 2
    wanted = bits + GUARD_BITS
    reaches = reach(W, z, F, mu, wanted), reach(turn * turn * W, turn * (1 - z), F, mu, wanted)
    radii = Radii(
        math.floor(min(math.log2(end.rate / end.X**2) for end in reaches)),
        math.floor(min(math.log2(end.rate / end.X) for end in reaches)) - 3,
    )
    return RayPlan(bits, reaches, radii)


def reach(W: complex, z: complex, F: float, mu: int, bits: float) -> RayEnd:
    """The point at which M = 0 fixes the eigenvalue to about `bits` bits.

    The eigenfunction rises until r last passes the negative axis, and then falls. The error of the
    eigenvalue is about its square at X, so it must fall by what it rose, and by bits/2 more.
    """
    scale = abs(z) + math.sqrt(abs(W)) + F ** (1 / 3)
    x = (mu * mu + 0.5) / (4 * scale)
    start, step = x, math.log(_GRID_RATIO)
    total = rise = 0.0
    wanted = bits * _LN2 / 2
    while True:
        root = cmath.sqrt(mu * mu / 4 - x * (z + x * (W / 2 - x * F / 4)))
        # Far out a step gains thousands of bits, so the last one is cut short.
        missing = max(wanted + 2 * rise - total, 1.0)
        length = min(step, 1.01 * missing / (root.real + 1e-9))
        total += root.real * length
        x *= math.exp(length)
        if root.real < _OSCILLATING * abs(root):
            rise = total
        elif total >= wanted + 2 * rise and _stays_in_sector(W, z, F, x, root):
            size = total - 2 * rise - mu / 2 * math.log(x / start)
            return RayEnd(x, abs(root), size / _LN2, rise / _LN2)


def _stays_in_sector(W: complex, z: complex, F: float, x: float, root: complex) -> bool:
    """The hypothesis of Lemma 5.1, with room to spare."""
    k = root / abs(root)
    worse = Equation(W + 0.1 * abs(W) * k, z + 0.1 * abs(z) * k, F * (1 - 0.1 / k.real), 0)
    return bool(min(barrier(worse, x, k)) > 0)


def pole_cost(S: complex, z_v: complex, F: float, mu: int, bits: float) -> Cost:
    """Of refining a located pole to `bits` bits, and proving it."""
    if not bits < _MOST_BITS:
        return Cost(math.inf, math.inf)
    W, z = (ComplexRational(mpq(number.real), mpq(number.imag)) for number in (S, z_v))
    total = Cost(0, 0)
    for end in plan(S, z_v, F, mu, int(bits)).reaches:
        one = cost(Equation(W, z, mpq(F), mu), shortened(mpq(end.X), 12), bits, bits / 2 + end.rise)
        total = total.then(one.times(_SUMS_PER_RAY))
    return total


def following_cost(F_N4: float, labels: Labels) -> float:
    """Seconds to follow a state from zero field, up to this value of F N⁴."""
    N = labels.N
    steps = 3 + math.log(max(F_N4 * N ** (1 / 3) / 0.03, 1)) * (3 + N / 17)
    return float(steps * (2e-4 + 1e-5 * N + (1e-6 * labels.n_u**2 if F_N4 > 0.1 else 0)))
