"""The join (Lemma 4.4): U's amplitude B in the travelling wave, which gives u0, δ and M far out."""

from typing import NamedTuple

from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import Sources, amplified, combined, fitted
from stark_ref.arithmetic.exact import Rational
from stark_ref.arithmetic.functions import atan2, pi, root, sqrt
from stark_ref.errors import UndecidedError
from stark_ref.series.envelope import Wave, wave_at
from stark_ref.series.equation import Equation, Sample


class Amplitude(NamedTuple):
    """B in y = x^((μ+1)/2) M = Re(B w), with the sources of its radius."""

    value: ComplexBall
    sources: Sources


def half_power(x: Rational, power: int, prec: int) -> Ball:
    """x^(power/2)."""
    whole = Ball.of(x, prec) ** (power // 2)
    return whole * sqrt(Ball.of(x, prec)) if power % 2 else whole


def wronskian_amplitude(equation: Equation, sample: Sample, wave: Wave, prec: int) -> Amplitude:
    """B = 2πi conj(J) / |α|, from J = y w′ - y′ w at the wave's point."""
    mu = equation.mu
    scaled_slope = sample.slope + (sample.value * (mu + 1)).scaled(-1)
    wronskian = wave.slope * sample.value - wave.value * scaled_slope
    factor = half_power(wave.x, mu - 1, prec) * pi(prec).scaled(1) / root(Ball.of(-2 * equation.F, prec), 3)
    value = ComplexBall(wronskian.imag * factor, wronskian.real * factor)
    sources = combined(
        amplified(sample.sources, wave.slope.log2()),
        amplified(
            wave.sources,
            max(scaled_slope.log2(), sample.value.log2() + wave.slope.log2() - wave.value.log2()),
        ),
    )
    return Amplitude(value, fitted(sources, value.log2_radius()))


def from_wave(mu: int, x: Rational, y: Ball, y_slope: Ball, sources: Sources) -> Sample:
    """M and x M′ from y = x^((μ+1)/2) M and x y′."""
    factor = 1 / half_power(x, mu + 1, y.prec)
    value = y * factor
    return Sample(
        value, y_slope * factor - value * mpq(mu + 1, 2), fitted(sources, value.log2_radius()), 0, y.prec
    )


def far_sample(equation: Equation, dz: Ball, amplitude: Amplitude, x: Rational, bits: int) -> Sample:
    """M and x M′ at a point where the envelope holds."""
    wave = wave_at(equation, dz, x, bits)
    B = amplitude.value
    sources = combined(amplified(amplitude.sources, wave.value.log2()), amplified(wave.sources, B.log2()))
    return from_wave(equation.mu, x, (B * wave.value).real, (B * wave.slope).real, sources)


def u0_of(F: Rational, B: ComplexBall) -> Ball:
    modulus = abs(B)
    if not modulus.sign():
        raise UndecidedError("the amplitude of U at infinity is not told from zero")
    N_U = sqrt(pi(B.prec) * root(Ball.of(F / 4, B.prec), 3))  # 2^(-1/3) √π F^(1/6)
    return 1 / (modulus * N_U)


def delta_of(B: ComplexBall) -> Ball:
    return atan2(B.imag, B.real)
