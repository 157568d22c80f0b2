"""ψ = c (uv)^(μ/2) M_v M_u e^(imφ) at a pole. Each method is one attempt, proved however wide."""

from functools import cached_property, partial
from typing import NamedTuple

from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import Rational
from stark_ref.arithmetic.functions import pi, sqrt
from stark_ref.errors import InputError, UndecidedError
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.linear import rotation
from stark_ref.resonances.pole import promises_width, sharpened
from stark_ref.resonances.rouche import Proof
from stark_ref.resonances.state.curve import Curve, ParameterBalls, exponential, fixed
from stark_ref.resonances.state.factor import DecayingFactor, PoleFactor
from stark_ref.resonances.state.integrals import Decay, moments
from stark_ref.running.budget import Budget
from stark_ref.series.far_field import half_power

_FARTHEST = 28  # log10 of F x³; past it a double no longer holds the exponent of ψ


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
        self.v = DecayingFactor(
            Curve(partial(self._parameters, False), self.F, labels.mu, budget), self._square
        )
        self.u = PoleFactor(Curve(partial(self._parameters, True), -self.F, labels.mu, budget))
        self._squares: tuple[int, PoleMoments] | None = None
        self._weight: tuple[int, Ball] | None = None

    @property
    def promises_width(self) -> bool:
        return promises_width(float(self._hydrogen_F), self.labels)

    def within(self, budget: Budget) -> "WaveFunction":
        return WaveFunction(self._hydrogen_F, self.labels, self._proof, self.scale, budget)

    def point(self, x: Rational, name: str) -> Rational:
        if x < 0:
            raise InputError(f"{name} is a parabolic coordinate, so it must not be negative")
        if self.F * x**3 > 10**_FARTHEST:
            raise InputError(f"F {name}³ is past the limit of 1e{_FARTHEST}")
        return x

    def z_v(self, bits: int) -> ComplexBall:
        """Hydrogen's."""
        return self.v.curve.parameters(bits).z / self.scale

    def normaliser(self, bits: int) -> ComplexBall:
        """c."""
        return _root(2 / (self._norms(bits).volume() * pi(bits + 32)))

    def v0(self, bits: int) -> ComplexBall:
        return _root(1 / self._square(bits))

    def u0(self, bits: int) -> ComplexBall:
        return self.normaliser(bits) / self.v0(bits)

    def wave(self, axis: str, x: Rational, order: int, bits: int) -> ComplexBall:
        """V or U, or its first derivative."""
        mu = self.labels.mu
        factor, size = (self.v, self.v0(bits)) if axis == "v" else (self.u, self.u0(bits))
        if x:
            value, slope = factor.at(fixed(x), bits)
            return (
                size * (slope + value * mpq(mu, 2) if order else value) * half_power(x, mu - 2 * order, bits)
            )
        if order and mu == 1:
            raise InputError(f"for |m| = 1 the derivative is infinite at {axis} = 0")
        return size * (factor.at_origin(bits)[order - mu // 2] if mu in (0, 2 * order) else 0)

    def psi(self, x: Rational, y: Rational, z: Rational, bits: int) -> ComplexBall:
        """With u = r + z, v = r - z and (uv)^(μ/2) e^(imφ) = (x ± iy)^μ."""
        across, m = x * x + y * y, self.labels.m
        if m and not across:
            return ComplexBall.of(0, bits)

        def larger(prec: int) -> Ball:
            return sqrt(Ball.of(across + z * z, prec + 4)) + abs(z)

        self.point(larger(64).rational(), "r")
        outer, inner = (self.u, self.v) if z >= 0 else (self.v, self.u)
        value = self.normaliser(bits)
        if across or z:
            value *= outer.at(larger, bits)[0]
        if across:
            value *= inner.at(lambda prec: across / larger(prec), bits)[0]
        return value * ComplexBall(Ball.of(x, bits + 32), Ball.of(y if m > 0 else -y, bits + 32)) ** abs(m)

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
        decays = Decay(damping.turned(), count - 2), Decay(damping, count - 2)
        return self._moments(decays, range(mu, mu + count), bits)

    def momentum_density(self, k: Rational, bits: int) -> Ball:
        """|V(k²/F)|², divided by its integral over d²k."""
        mu, v = self.labels.mu, self.point(k * k / self.F, "(k²/F)")
        if self._weight is None or self._weight[0] < bits:
            conjugate = Decay(self.v.curve.conjugate())
            self._weight = bits, moments(self._decays[1], conjugate, range(mu, mu + 1), bits)[0].real
        value = self.v.at(fixed(v), bits)[0] if v else ComplexBall.of(1, bits)
        density = (value.real * value.real + value.imag * value.imag) * Ball.of(v, bits + 32) ** mu
        return density / (self._weight[1] * pi(bits + 32) * self.F)

    @cached_property
    def _decays(self) -> tuple[Decay, Decay]:
        return Decay(self.u.curve.turned()), self.v.decay

    def _square(self, bits: int) -> ComplexBall:
        return self._norms(bits).of_v[0]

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

    def _parameters(self, downhill: bool, bits: int) -> ParameterBalls:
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
        z = 1 - z_v if downhill else z_v
        return ParameterBalls(_cut(S * self.scale**2, bits + 4), _cut(z * self.scale, bits + 4))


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
