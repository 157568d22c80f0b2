"""ψ = c (uv)^(μ/2) M_v M_u e^(imφ) at a pole. Each method is one attempt, proved however wide."""

from functools import cached_property, partial
from typing import NamedTuple

from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import ComplexEnclosure, proved
from stark_ref.arithmetic.exact import Rational
from stark_ref.arithmetic.functions import pi, sqrt
from stark_ref.errors import UndecidedError
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.linear import rotation
from stark_ref.resonances.pole import promises_width, sharpened
from stark_ref.resonances.rouche import Proof
from stark_ref.resonances.state.integrals import Decay, conjugate, exponential, moments, turned
from stark_ref.running.budget import Budget
from stark_ref.series.equation import Equation
from stark_ref.waves.curve import ROUGH_BITS, Curve
from stark_ref.waves.factor import Factor, check_point


class PoleMoments(NamedTuple):
    """Integrals over u, along u = λs, and over v, for a range of powers."""

    of_u: list[ComplexBall]
    of_v: list[ComplexBall]

    def volume(self) -> ComplexBall:
        """The double integral with the factor u + v."""
        return self.of_u[1] * self.of_v[0] + self.of_u[0] * self.of_v[1]

    def dipole(self) -> ComplexBall:
        """The double integral with the factor (u + v)(u - v)."""
        return self.of_u[2] * self.of_v[0] - self.of_u[0] * self.of_v[2]


class WaveFunction:
    """The state of one proved pole of hydrogen, or of a level if F = 0, shrunk by `scale` = mass × charge.

    As M(W, z, F | k x) = M(k² W, k z, k³ F | x), the scale only changes the parameters.
    """

    def __init__(
        self, F: Rational, labels: Labels, proof: Proof | None, scale: Rational, budget: Budget
    ) -> None:
        self._hydrogen_F, self.labels, self._proof, self.scale = F, labels, proof, scale
        self.F, self.budget = F * scale**3, budget
        self.v = Factor("v", Curve(partial(self._balls, False), budget), self.v0)
        self.u = Factor("u", Curve(partial(self._balls, True), budget), self.u0)
        self._squares: tuple[int, PoleMoments] | None = None
        self._weight: tuple[int, Ball] | None = None

    @property
    def promises_width(self) -> bool:
        return promises_width(float(self._hydrogen_F), self.labels)

    def within(self, budget: Budget) -> "WaveFunction":
        return WaveFunction(self._hydrogen_F, self.labels, self._proof, self.scale, budget)

    def z_v(self, bits: int) -> ComplexBall:
        """Hydrogen's."""
        z: ComplexBall = self.v.curve.balls(bits).z
        return z / self.scale

    def normaliser(self, bits: int) -> ComplexBall:
        """c."""
        return _root(2 / (self._norms(bits).volume() * pi(bits + 32)))

    def v0(self, bits: int) -> ComplexEnclosure:
        return proved(_root(1 / self._norms(bits).of_v[0]))

    def u0(self, bits: int) -> ComplexEnclosure:
        return proved(self.normaliser(bits) / self.v0(bits))

    def dS_dF(self, bits: int) -> ComplexBall:
        """-⟨ψ|z|ψ⟩ (Lemma 9.5)."""
        if not self.F:
            n_v, n_u, _ = self.labels
            return ComplexBall.of(mpq(3 * self.labels.N * (n_v - n_u), 2) / self.scale, bits)
        norms = self._norms(bits)
        return -norms.dipole().scaled(-1) / norms.volume()

    def dipole(self, other: "WaveFunction", operator: str, bits: int) -> ComplexBall:
        """⟨self|z|other⟩ or ⟨self|x|other⟩."""
        if abs(self.labels.m - other.labels.m) != (operator == "x"):
            return ComplexBall.of(0, bits)
        least = max(self.labels.mu, other.labels.mu)
        found = self._moments(other._decays, range(least, least + (3 if operator == "z" else 2)), bits)
        integral = found.dipole() if operator == "z" else found.volume()
        return integral * self.normaliser(bits) * other.normaliser(bits) * pi(bits + 32).scaled(-2)

    def damped_moments(self, beta: Rational, count: int, bits: int) -> PoleMoments:
        """∫ x^(μ+k) e^(-βx) M dx for k < count."""
        mu = self.labels.mu
        damping = exponential(beta, mu, self.budget)
        decays = Decay(turned(damping), count - 2), Decay(damping, count - 2)
        return self._moments(decays, range(mu, mu + count), bits)

    def momentum_density(self, k: Rational, bits: int) -> Ball:
        """|V(k²/F)|², divided by its integral over d²k."""
        mu, v = self.labels.mu, check_point(self.F, "(k²/F)", k * k / self.F)
        if self._weight is None or self._weight[0] < bits:
            mirrored = Decay(conjugate(self.v.curve))
            self._weight = bits, moments(self._decays[1], mirrored, range(mu, mu + 1), bits)[0].real
        value: ComplexBall = self.v.master(v, bits)[0]
        density = (value.real * value.real + value.imag * value.imag) * Ball.of(v, bits + 32) ** mu
        return density / (self._weight[1] * pi(bits + 32) * self.F)

    @cached_property
    def _decays(self) -> tuple[Decay, Decay]:
        return Decay(turned(self.u.curve)), Decay(self.v.curve)

    def _norms(self, bits: int) -> PoleMoments:
        if self._squares is None or self._squares[0] < bits:
            self._squares = bits, self._moments(self._decays, range(self.labels.mu, self.labels.mu + 3), bits)
        return self._squares[1]

    def _moments(self, others: tuple[Decay, Decay], powers: range, bits: int) -> PoleMoments:
        on_ray, of_v = (moments(*pair, powers, bits) for pair in zip(self._decays, others, strict=True))
        turn = rotation(max(integral.prec for integral in on_ray))
        return PoleMoments(
            [turn ** ((p + 1) % 6) * value for p, value in zip(powers, on_ray, strict=True)], of_v
        )

    def _balls(self, downhill: bool, bits: int) -> Equation:
        bits = max(bits, ROUGH_BITS)
        if self._proof is None:
            N, prec = self.labels.N, bits + 8
            S = ComplexBall.of(mpq(-1, 2 * N * N), prec)
            z_v = ComplexBall.of(mpq(2 * self.labels.n_v + self.labels.mu + 1, 2 * N), prec)
        else:
            if self._proof.bits < bits:
                # The other factor, or the next point, will want about as many.
                self._proof = sharpened(
                    self._proof, self._hydrogen_F, self.labels, bits + bits // 8 + 32, self.budget
                )
            S, z_v = self._proof.S, self._proof.z_v
        z, F = (1 - z_v, -self.F) if downhill else (z_v, self.F)
        return Equation(_cut(S * self.scale**2, bits + 4), _cut(z * self.scale, bits + 4), F, self.labels.mu)


def _cut(value: ComplexBall, bits: int) -> ComplexBall:
    """To `bits` bits of the modulus, so that a tiny imaginary part does not lengthen the series' integers."""
    grain = Ball.of(1, bits).scaled(int(value.log2()) - bits)
    wider = value.widened(grain)
    return ComplexBall(*(Ball(part.man, part.err, part.exp, bits + 32) for part in (wider.real, wider.imag)))


def _root(square: ComplexBall) -> ComplexBall:
    """The square root with a positive real part."""
    larger = sqrt((abs(square) + abs(square.real)).scaled(-1))
    smaller = square.imag / larger.scaled(1)
    if square.real.man > 0:
        return ComplexBall(larger, smaller)
    if not square.imag.sign():
        raise UndecidedError("the sign of the normalising constant is undecided")
    return ComplexBall(smaller, larger) * square.imag.sign()
