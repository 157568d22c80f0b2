"""The U side of a state: M at z_u, joined to the travelling wave (Lemma 14.5).

Here y = u^((μ+1)/2) M, w = P C + S C' is the wave with its series cut, and J = y w' - y' w.
"""

import math
from functools import cached_property

from flint import acb, arb, arb_poly, fmpq

from stark_ref.verifier.balls import Ball, disc, require, tiny
from stark_ref.verifier.master import Equation, Solution


class Wave:
    """The travelling wave from the point u on, with as many terms as 2^-bits takes there."""

    def __init__(self, equation: Equation, u: float, bits: int) -> None:
        self.W, self.z, self.F = equation.W, equation.z, -equation.F
        self.c = fmpq(1 - equation.mu**2, 4)
        self.u = arb(u)
        self.alpha = -arb(2 * self.F).root(3)
        W, z, F, c, x = self.W, self.z, self.F, self.c, 1 / self.u
        self._slope_scale = (self.u * F / 4 + abs(W) / 2).sqrt()
        most = math.sqrt(float(F) * u**3)  # the series diverges from about this term on
        p, s, K = [arb(0), arb(1)], [arb(0)], 0  # p starts at p_(-1)
        a1, power, small = z, arb(1), tiny(bits)
        while True:
            K += 1
            s.append(-4 * a1 / (F * (2 * K - 1)))
            p.append((z * s[-1] + s[-2] * (K * (K - 1) + c)) / (2 * K))
            a1 = z * p[-1] + p[-2] * (K * (K - 1) + c) + s[-1] * (K * W)
            a2_and_b2 = (abs(p[-1]) + abs(s[-1]) * self._slope_scale) * abs(K * (K + 1) + c)
            power *= x
            self.residual = (abs(a1) + a2_and_b2 * x) * power / K
            self.is_sharp = bool(self.residual < small * self._slope_scale)
            if self.is_sharp or most < K:
                break
        self._P, self._S = arb_poly(p[1:]), arb_poly(s)

    def _carrier(self, u: Ball) -> tuple[Ball, Ball, Ball]:
        """C, C' and Q0 = -C''/C."""
        ai, dai, bi, dbi = (self.alpha * (u / 2 + self.W / self.F)).airy()
        return acb(bi, ai), acb(dbi, dai) * self.alpha / 2, u * self.F / 4 + self.W / 2

    def at(self, u: Ball) -> tuple[Ball, Ball]:
        """w and w'."""
        C, dC, Q0 = self._carrier(u)
        x = 1 / u
        P, S = self._P(x), self._S(x)
        dP, dS = -x * x * self._P.derivative()(x), -x * x * self._S.derivative()(x)
        return P * C + S * dC, (dP - Q0 * S) * C + (P + dS) * dC

    def ceiling(self, u: Ball, y: Ball, dy: Ball) -> Ball:
        """A bound on |y| over [u, ∞), from y and y' at u."""
        Q = u * self.F / 4 + self.W / 2 + self.z / u + self.c / u**2
        require(Q > 0 and abs(self.z) / u**2 + 2 * abs(self.c) / u**3 < self.F / 4, "that Q rises")
        return (y.abs_upper() ** 2 + dy.abs_upper() ** 2 / Q).sqrt()

    def wronskian(self, y: Ball, dy: Ball) -> Ball:
        """A ball that holds J at every point from u on, and its limit."""
        C, dC, Q0 = self._carrier(self.u)
        require(Q0 > 0, "that the carrier oscillates")
        carrier_ceiling = (C.abs_upper() ** 2 + dC.abs_upper() ** 2 / Q0).sqrt()
        w, dw = self.at(self.u)
        return y * dw - dy * w + disc(self.ceiling(self.u, y, dy) * carrier_ceiling * self.residual)


def _nearest_join(equation: Equation, bits: int) -> float:
    W, z, F = equation.sizes()
    return max(4 * W / F, 4 * math.sqrt(z / F)) + math.cbrt((1.2 * bits + equation.mu) ** 2 / F)


def cancellation(equation: Equation, bits: int) -> int:
    """About how many bits the wave's series lose, and z must have to spare."""
    _, z, F = equation.sizes()
    return int(4 * z / math.sqrt(F * _nearest_join(equation, bits)))


class Travelling:
    """M(W, z_u, -F | u): the equation holds -F."""

    def __init__(self, equation: Equation, bits: int, reach: int) -> None:
        self.equation, self._bits = equation, bits
        self.solution = Solution(equation, bits + reach // 4, reach)
        self._power = fmpq(equation.mu + 1, 2)
        self._near = _nearest_join(equation, bits)

    @cached_property
    def wave(self) -> Wave:
        for attempt in range(8):
            if (wave := Wave(self.equation, self._near * 1.25**attempt, self._bits)).is_sharp:
                break
        return wave

    def _reduced(self, u: float, M: Ball, dM: Ball) -> tuple[Ball, Ball]:
        """y and y'."""
        factor = arb(u) ** self._power
        return factor * M, factor * (dM + M * self._power / u)

    @cached_property
    def _wronskian(self) -> Ball:
        self.solution.afford(self._near)
        u = float(self.wave.u)
        return self.wave.wronskian(*self._reduced(u, *self.solution.at(u)))

    @property
    def amplitude(self) -> Ball:
        J, pi = self._wronskian, arb.pi()
        N_U = pi.sqrt() * arb(self.wave.F / 4).root(6)
        return -self.wave.alpha / (2 * pi * N_U * abs(J))

    @property
    def phase(self) -> Ball:
        return (acb(0, 1) * self._wronskian.conjugate()).arg()

    def ceiling(self, X: float, M: Ball, dM: Ball) -> Ball:
        """A bound on |M| from X on, given M and M' there."""
        return self.wave.ceiling(arb(X), *self._reduced(X, M, dM)) / arb(X) ** self._power

    def at(self, u: fmpq) -> tuple[Ball, Ball]:
        """M and M'. Past the join they come from the wave."""
        x = arb(u)
        if not (x > self._near and x > self.wave.u):
            return self.solution.at(u)
        J, (w, dw) = self._wronskian, self.wave.at(x)
        scale = (dw * w.conjugate()).imag * x**self._power
        M = (J * w.conjugate()).imag / scale
        return M, (J * dw.conjugate()).imag / scale - M * self._power / x
