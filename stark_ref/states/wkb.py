"""WKB guesses in doubles: where z_v lies, and how far out V has decayed. No proof rests on them."""

import math

from gmpy2 import mpq

from stark_ref.arithmetic.bounds import BITS_PER_NAT, log2_size
from stark_ref.arithmetic.exact import Rational, dyadic, shortened
from stark_ref.series.equation import Equation
from stark_ref.states.problem import Problem

# Gauss-Legendre on [0, 1].
_GAUSS = ((0.0694318, 0.1739274), (0.3300095, 0.3260726), (0.6699905, 0.3260726), (0.9305682, 0.1739274))


class Well:
    """V's equation, with x = L t, as motion at "energy" a = z L in the convex well g = μ²/4t - b t + c t².

    Integrals over t are taken in s = √t, in which the equation has no singular point.
    """

    def __init__(self, problem: Problem) -> None:
        self._unit = dyadic(1, round(-log2_size(problem.F) / 3))
        _, self._b, self._c = (float(part) for part in problem.v_equation(mpq(0)).monomials(self._unit))
        self._barrier = problem.mu**2 / 4
        self._a, density = self._quantise(problem.n)
        self._edge = math.sqrt(self._turning_points(self._a)[1])
        self._rise_bits = max(int(0.97 * BITS_PER_NAT * self._rise()) - 4, 0)
        # Exact numbers: the guess, and a power of two no more than the distance between eigenvalues.
        self.z: Rational = mpq(self._a) / self._unit
        self.spacing: Rational = dyadic(1, math.floor(math.log2(math.pi / density))) / self._unit

    def sum_bits(self, equation: Equation, X: Rational) -> int:
        """The bits below 1 of M's amplitude in the well, as it counts at X. Negative where M has risen."""
        return equation.sizes(X).smallness_bits(equation.mu) - self._rise_bits

    def decay(self, x: Rational) -> float:
        """The nats by which V has decayed at x, past its turning point."""
        return self._decay(max(math.sqrt(min(x / self._unit, mpq(10**100))) - self._edge, 0))

    def reach(self, nats: float) -> Rational:
        """The x at which V has decayed by `nats` or a little more."""
        nats = nats * 1.01 + 0.2  # a margin for the errors of WKB and of the quadrature
        distance = self._edge / 2 + 1
        for _ in range(40):  # Newton's method, on the logarithms of the decay and the distance
            decay = self._decay(distance)
            power = distance * self._rate(self._edge + distance) / decay
            distance *= (nats / decay) ** (1 / power)
            if abs(decay - nats) < 0.05 * nats:
                break
        far = self._edge + distance
        grain = max(int(math.log2(far * self._rate(far))), 4) + 3
        return shortened(self._unit * mpq(far * far * (1 + 2.0 ** (2 - grain))), grain)

    def _rise(self) -> float:
        """The nats by which M grows on its way to a well that lies away from the origin."""
        a, b, c = self._a, self._b, self._c
        if a >= 0 or b * b + 4 * a * c <= 0:
            return 0
        edge, half_mu = math.sqrt(-2 * a / (b + math.sqrt(b * b + 4 * a * c))), math.sqrt(self._barrier)
        nodes = ((edge * (1 - v * v), w * v) for v, w in _GAUSS)
        return 2 * edge * sum(weight * (self._rate(s) - 2 * half_mu / s) for s, weight in nodes)

    def _g(self, t: float) -> float:
        return (self._barrier / t if self._barrier else 0) + t * (self._c * t - self._b)

    def _rate(self, s: float) -> float:
        """The nats by which V grows or decays for each unit of s."""
        return 2 * math.sqrt(abs(self._g(s * s) - self._a))

    def _decay(self, distance: float) -> float:
        """The integral of the rate over this distance in s, from the outer turning point on."""
        return 2 * distance * sum(w * v * self._rate(self._edge + distance * v * v) for v, w in _GAUSS)

    def _bottom(self) -> float:
        """The t at which g is least."""
        b, c = self._b, self._c
        t = max(b / (2 * c), 0)
        if self._barrier:
            t += (self._barrier / (2 * c)) ** (1 / 3)
            for _ in range(200):
                step = (t * t * (2 * c * t - b) - self._barrier) / (t * (6 * c * t - 2 * b))
                t -= step
                if step < 1e-10 * t:
                    break
        return t

    def _turning_points(self, a: float) -> tuple[float, float]:
        b, c = self._b, self._c
        root = math.sqrt(max(b * b + 4 * a * c, 0))
        outer = (b + root) / (2 * c) if b >= 0 else 2 * a / (root - b)
        inner = max(-a / (c * outer), 0)
        if not self._barrier:
            return inner, outer
        inner = max(inner, self._barrier / (abs(a) + abs(b) * outer + 1))
        return self._slide(inner, a), self._slide(outer, a)

    def _slide(self, t: float, a: float) -> float:
        """Newton's method from outside the well, where convexity makes it monotone."""
        for _ in range(200):
            step = (self._g(t) - a) / (2 * self._c * t - self._b - self._barrier / (t * t))
            t -= step
            if abs(step) < 1e-7 * t:
                break
        return t

    def _quantise(self, n: int) -> tuple[float, float]:
        """The a at which the phase across the well is (n + 1/2) π, and d(phase)/da there."""
        count = min(7 + int(2 * math.sqrt(n)), 2000)
        nodes = [
            (math.cos(angle), math.sin(angle))
            for angle in ((j + 0.5) * math.pi / count for j in range(count))
        ]
        floor, target = self._g(self._bottom()), (n + 0.5) * math.pi
        depth = (n + 0.5) * (math.sqrt(abs(self._b)) + 1)
        for _ in range(60):  # Newton's method, on the logarithms of the phase and the depth
            a = floor + depth
            inner, outer = (math.sqrt(t) for t in self._turning_points(a))
            middle, half = (outer + inner) / 2, (outer - inner) / 2
            phase = density = 0.0
            for cosine, sine in nodes:
                momentum = math.sqrt(abs(a - self._g((middle + half * cosine) ** 2))) + 1e-300
                phase += 2 * momentum * sine
                density += sine / momentum
            phase, density = phase * half * math.pi / count, density * half * math.pi / count
            depth *= (target / phase) ** min(phase / (depth * density), 2)
            if abs(phase - target) < 0.1:
                break
        return floor + depth, density
