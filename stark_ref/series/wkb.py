"""The WKB picture of the master equation, in doubles. It lays out the work, and no proof rests on it.

x^(μ/2) M turns or grows by √|r| for each unit of ln x, where r = μ²/4 - z x - W x²/2 + F x³/4. It oscillates
in the well, where r < 0. For U, F is negative, and a barrier parts the well from the open field.
"""

import cmath
import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from gmpy2 import mpq

from stark_ref.arithmetic.bounds import BITS_PER_NAT, log2_size
from stark_ref.arithmetic.exact import Rational, dyadic, shortened
from stark_ref.series.equation import Equation

# Gauss-Legendre on [0, 1].
_GAUSS = ((0.0694318, 0.1739274), (0.3300095, 0.3260726), (0.6699905, 0.3260726), (0.9305682, 0.1739274))


class Transit(NamedTuple):
    """Integrals from one turning point to the next."""

    action: float  # ∫ √|r| dx/x
    time: float  # ∫ dx/2√|r|, which in a well is the action's slope against z
    mean: float  # of x, over that time


class Motion(NamedTuple):
    """The classical motion of one factor."""

    W: float
    z: float
    F: float
    mu: int = 0

    def turning_points(self) -> list[float]:
        """The x > 0 where r vanishes.

        >>> [round(x, 9) for x in Motion(W=-0.22, z=0.1, F=-0.04).turning_points()]
        [1.0, 10.0]
        """
        return [x.real for x in self._roots() if x.real > 0 and abs(x.imag) < 1e-9 * x.real]

    def nodes(self, points: int = 64) -> float:
        """Bohr and Sommerfeld's quantum number. Above U's barrier, the well ends about at its top.

        >>> round(Motion(W=-1 / 50, z=3 / 5, F=1e-12, mu=3).nodes(), 6)
        1.0
        """
        return self.well(points).action / math.pi - 0.5

    def well(self, points: int) -> Transit:
        first, second, third = self._roots()
        ends = (second, third, first) if self.F > 0 else (first, second, third)
        return self._transit(*ends, points)

    def barrier_bits(self) -> float:
        """-log2 of the chance of tunnelling through U's barrier, which is about Γ over the level spacing."""
        first, second, third = self._roots()
        return 2 * self._transit(second, third, first, 400).action * BITS_PER_NAT if self.W < 0 else 0.0

    def rate(self, s: float) -> float:
        """The radians or nats for each unit of s = √x."""
        W, z, F, mu = self
        x = s * s
        return math.sqrt(abs(mu * mu / x - 4 * z + x * (x * F - 2 * W)))

    def _roots(self) -> list[complex]:
        """Of r, by rising real part: the largest by Viète's formula, and the others from it, without loss."""
        W, z, F, mu = self
        mean, pairs, product = 2 * W / (3 * F), -4 * z / F, complex(-mu * mu / F)  # of the roots
        spread = cmath.sqrt(mean * mean - pairs / 3) or 1e-30
        ratio = mean / spread
        angle = cmath.acos(ratio**3 + (product - mean * pairs) / spread / spread / (2 * spread))
        large = max((mean + 2 * spread * cmath.cos((angle + k * math.tau) / 3) for k in range(3)), key=abs)
        product /= large
        half = (pairs - product) / (2 * large)
        root = cmath.sqrt(half * half - product)
        middle = max(half + root, half - root, key=abs)
        return sorted((large, middle, product / (middle or 1)), key=lambda x: x.real)

    def _transit(self, left: complex, right: complex, other: complex, points: int) -> Transit:
        """Between the real parts of two roots of r. The midpoint rule is taken in an angle."""
        start, end = max(left.real, 0), right.real
        if end <= start * (1 + 1e-9):
            return Transit(0, 0, 0)
        # With this constant taken out, and integrated exactly, 1/x leaves no pole near the start.
        at_origin = 0 if 0 < other.real <= start else math.sqrt(abs(other))
        action = time = moment = 0.0
        for share, sine in _angles(points):
            x = start + (end - start) * share
            root = math.sqrt(abs((x - other) * (x - right)) / (end - x))
            action += sine * sine * (root - at_origin) / x
            time += 1 / root
            moment += x / root
        action = action * (end - start) ** 2 / (2 * points) + at_origin * (end**0.5 - start**0.5) ** 2
        root_F = math.sqrt(abs(self.F))
        return Transit(math.pi * root_F * action / 4, math.pi * time / (root_F * points), moment / time)


class Well:
    """V with n zeros: about where its z lies, and how far out it has decayed.

    `z` is the guess, and `spacing` a power of two a little under the distance between eigenvalues. They are
    exact. `motion` and `mean` measure x in a `unit` in which F is about 1, so that doubles hold any field.
    """

    def __init__(self, W: Rational, F: Rational, n: int, mu: int) -> None:
        self.unit = unit = dyadic(1, round(-log2_size(F) / 3))
        self.motion, transit = _quantised(float(W * unit**2), float(F * unit**3), n, mu)
        self.mean = transit.mean
        self.z: Rational = mpq(self.motion.z) / unit
        self.spacing: Rational = dyadic(1, math.floor(math.log2(math.pi / transit.time))) / unit
        self._edge = math.sqrt(self.motion.turning_points()[-1])
        self._rise_bits = max(int(0.97 * BITS_PER_NAT * self._rise()) - 4, 0)

    def sum_bits(self, equation: Equation, X: Rational) -> int:
        """The bits below 1 of M's amplitude in the well, as it counts at X. Negative where M has risen."""
        return equation.sizes(X).smallness_bits(equation.mu) - self._rise_bits

    def decay(self, x: Rational) -> float:
        """The nats by which V has decayed at x, past its turning point."""
        return self._decay(max(math.sqrt(min(x / self.unit, mpq(10**100))) - self._edge, 0))

    def reach(self, nats: float) -> Rational:
        """The x at which V has decayed by `nats` or a little more."""
        nats = nats * 1.01 + 0.2  # a margin for the errors of WKB and of the quadrature
        distance, rate = self._edge / 2 + 1, self.motion.rate
        for _ in range(40):  # Newton's method, on the logarithms of the decay and the distance
            decay = self._decay(distance)
            power = distance * rate(self._edge + distance) / decay
            distance *= (nats / decay) ** (1 / power)
            if abs(decay - nats) < 0.05 * nats:
                break
        far = self._edge + distance
        grain = max(int(math.log2(far * rate(far))), 4) + 3
        return shortened(self.unit * mpq(far * far * (1 + 2.0 ** (2 - grain))), grain)

    def _decay(self, distance: float) -> float:
        return _from_turning_point(self.motion.rate, self._edge, distance)

    def _rise(self) -> float:
        """The nats by which M grows on its way to a well that z < 0 keeps away from the origin."""
        motion = self.motion
        if motion.z >= 0:
            return 0
        edge = math.sqrt(motion._replace(mu=0).turning_points()[0])
        return _from_turning_point(lambda s: motion.rate(s) - motion.mu / s, edge, -edge)


def _quantised(W: float, F: float, n: int, mu: int) -> tuple[Motion, Transit]:
    """V's motion at the z where the action is (n + 1/2) π."""
    points, target = min(5 + int(2 * math.sqrt(n)), 2000), (n + 0.5) * math.pi
    floor, depth = _least_z(W, F, mu), (n + 0.5) * (math.sqrt(2 * abs(W)) + (n + mu + 1) ** (1 / 3))
    for _ in range(60):  # Newton's method, on the logarithms of the action and the depth
        transit = Motion(W, floor + depth, F, mu).well(points)
        depth *= (target / transit.action) ** min(transit.action / (depth * transit.time), 2)
        if abs(transit.action - target) < 0.1:
            break
    return Motion(W, floor + depth, F, mu), transit


def _least_z(W: float, F: float, mu: int) -> float:
    """Below this V has no well: the minimum of μ²/4x - W x/2 + F x²/4."""
    if not mu:
        return -(max(W, 0) ** 2) / (4 * F)
    x = max(W / F, 0) + (mu * mu / (2 * F)) ** (1 / 3)
    while (step := (x * x * (F * x - W) - mu * mu / 2) / (x * (3 * F * x - 2 * W))) > 1e-9 * x:
        x -= step
    return float(mu * mu / (4 * x) + x * (F * x / 4 - W / 2))


def _from_turning_point(rate: Callable[[float], float], edge: float, distance: float) -> float:
    """The integral of a rate that rises from the edge as a square root."""
    return 2 * abs(distance) * sum(weight * v * rate(edge + distance * v * v) for v, weight in _GAUSS)


@lru_cache(maxsize=64)
def _angles(points: int) -> list[tuple[float, float]]:
    """sin²(θ/2) and sin θ, at the middles of equal parts of [0, π]."""
    angles = ((j + 0.5) * math.pi / points for j in range(points))
    return [(math.sin(angle / 2) ** 2, math.sin(angle)) for angle in angles]
