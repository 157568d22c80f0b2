"""Where step 2 starts and how far it looks, by the WKB rule in doubles. No proof rests on it."""

import math
from collections.abc import Callable

from gmpy2 import mpq

from stark_ref.arithmetic.bounds import log2_size
from stark_ref.arithmetic.exact import Rational, dyadic, shortened
from stark_ref.states.problem import Problem


class Guess:
    """With v = unit × s², V turns by 2 √(a + b s² - c s⁴ - μ²/4s²) per unit of s, where a = z × unit."""

    def __init__(self, problem: Problem) -> None:
        self._unit = dyadic(1, round(-log2_size(problem.F) / 3))
        _, self._b, self._c = map(float, problem.v_equation(mpq(0)).monomials(self._unit))
        self._mu = problem.mu
        floor = -(max(self._b, 0) ** 2) / (4 * self._c)

        def a_at(half_waves: float) -> float:
            return floor + _solve(lambda depth: self._phase(floor + depth), half_waves * math.pi)

        # z_v is near n + 1/2 half waves, and its neighbours are one half wave away.
        low, high = (mpq(a_at(problem.n + part)) / self._unit for part in (0.2, 0.8))
        grain = dyadic(1, math.floor(log2_size(high - low)) - 3)
        self.bracket: tuple[Rational, Rational] = low // grain * grain, -(-high // grain) * grain
        self.z_v: Rational = (self.bracket[0] + self.bracket[1]) / 2

    def far_point(self, nats: float) -> Rational:
        """The v at which V has decayed by a factor e^nats."""
        a = float(self.z_v * self._unit)
        inner, outer = self._well(a)
        # μ moves the turning point inwards.
        grid = (outer - (outer - inner) * j / 64 for j in range(64))
        edge = next((s for s in grid if self._squared_rate(a, s) >= 0), outer)

        def decay(distance: float) -> float:
            return integral(lambda s: math.sqrt(max(-self._squared_rate(a, s), 0)), edge, edge + distance)

        far = edge + _solve(decay, nats)
        bits = max(int(math.log2(far * math.sqrt(-self._squared_rate(a, far)))), 4) + 3
        return shortened(self._unit * mpq(far * far * (1 + 2.0 ** (2 - bits))), bits)

    def _squared_rate(self, a: float, s: float) -> float:
        return 4 * (a + s * s * (self._b - self._c * s * s)) - (self._mu / s) ** 2

    def _well(self, a: float) -> tuple[float, float]:
        """The turning points that μ = 0 would have. The true ones lie between them."""
        b, c = self._b, self._c
        root = math.sqrt(max(b * b + 4 * a * c, 0))
        outer = (b + root) / (2 * c) if b >= 0 else 2 * a / (root - b)
        return math.sqrt(max(-a / (c * outer), 0)), math.sqrt(outer)

    def _phase(self, a: float) -> float:
        return integral(lambda s: math.sqrt(max(self._squared_rate(a, s), 0)), *self._well(a))


def integral(f: Callable[[float], float], start: float, end: float, points: int = 24) -> float:
    """By the midpoint rule in an angle, which suits a square root at either end."""
    angles = [(j + 0.5) * math.pi / points for j in range(points)]
    half = (end - start) / 2
    total = sum(f(start + half * (1 - math.cos(angle))) * math.sin(angle) for angle in angles)
    return total * half * math.pi / points


def _solve(rising: Callable[[float], float], target: float) -> float:
    """The x > 0 at which a function that rises from 0 reaches the target."""
    low, high = 0.0, 1.0
    while rising(high) < target:
        low, high = high, 2 * high
    while high - low > high / (200 + 50 * target):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < target else (low, middle)
    return high
