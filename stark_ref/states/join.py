"""u0 and δ from the amplitude B = e^(iδ) / (u0 N_U) of the travelling wave (Lemma 4.4)."""

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import Rational
from stark_ref.arithmetic.functions import atan2, pi, root, sqrt
from stark_ref.errors import UndecidedError


def normalisation(F: Rational, prec: int) -> Ball:
    """The paper's N_U = 2^(-1/3) √π F^(1/6)."""
    return sqrt(pi(prec) * root(Ball.of(F / 4, prec), 3))


def u0_of(F: Rational, B: ComplexBall) -> Ball:
    modulus = abs(B)
    if not modulus.sign():
        raise UndecidedError("the amplitude of U at infinity is not told from zero")
    return 1 / (modulus * normalisation(F, B.prec))


def delta_of(B: ComplexBall) -> Ball:
    return atan2(B.imag, B.real)
