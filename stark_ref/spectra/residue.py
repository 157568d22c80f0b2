"""The residue Z with which a pole enters the survival amplitude, as Z e^(-iSt).

Z = K² / (2N), with K = ∬ (u + v) e^(-(u+v)/2) V U and N = ∬ (u + v) V² U² at W = S, along u = e^(iπ/3) s,
where the outgoing U decays. Nothing is conjugated.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpc, mpfr

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import ComplexEnclosure, Enclosure
from stark_ref.arithmetic.exact import ComplexRational, Number, exact, integer, rational_text
from stark_ref.arithmetic.functions import cos_sin, exp
from stark_ref.errors import InputError
from stark_ref.resonances.api import quick_resonance
from stark_ref.resonances.labels import Labels
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.series.equation import Equation
from stark_ref.series.evaluate import evaluate

_TURN = complex(0.5, math.sqrt(3) / 2)
_GUARD_NATS = 14
_CHECK_NATS = 8  # the second computation goes this much further
_SMALL_BUDGET_SECONDS = 5  # Z needs no digits of a tiny width


@dataclass(frozen=True)
class Residue:
    """A pole S of a state with m = 0, and its share Z of the 1s state. S is proved; Z is estimated."""

    F: Fraction
    n_v: int
    n_u: int
    S: ComplexBall
    z_v: ComplexBall
    Z: ComplexEnclosure
    at_nucleus: ComplexBall  # the pole's term of Ψ at the origin and t = 0

    @property
    def staying_probability(self) -> Enclosure:
        """Re Z, the area of the peak of A²: the probability of being in this state after the switch-on."""
        return Enclosure(self.Z.real, status="estimated")

    def evolved(self, t: Number) -> ComplexBall:
        """e^(-iSt), with the phase right at any time for which S has the digits."""
        time = exact(t, "t")
        cosine, sine = cos_sin(self.S.real * time)
        decay = self.S.imag * time
        size = exp(decay) if decay.upper() > -2000 else Ball.of(0, 64, rad=Fraction(1, 2**2000))
        return ComplexBall(cosine * size, -sine * size)

    def slope_ratio(self, u: float) -> complex:
        """U′/U of the pole's state."""
        S, z_v = (ComplexRational(part.real.rational(), part.imag.rational()) for part in (self.S, self.z_v))
        sample = evaluate(Equation(S, 1 - z_v, -exact(self.F), 0), exact(u), self.S.prec // 2 + 64)
        return complex(sample.slope / sample.value) / u

    def record(self) -> dict[str, Any]:
        values = {"Z_re": self.staying_probability, "Z_im": Enclosure(self.Z.imag, status="estimated")}
        return {
            "inputs": {"F": rational_text(self.F), "n_v": self.n_v, "n_u": self.n_u, "m": 0},
            "values": {name: value.record() for name, value in values.items()},
            "label": "followed",
        }


class _Integrals(NamedTuple):
    """∫ e^(-x/2) M and ∫ M², each plain and with a factor x."""

    damped: Any
    damped_x: Any
    square: Any
    square_x: Any


def residue(
    F: Number, n_v: Number = 0, n_u: Number = 0, digits: int = 30, budget: Budget = DEFAULT_BUDGET
) -> Residue:
    """The residue of the pole with these labels and m = 0, to about `digits` digits of its modulus.

    >>> f"{residue(F='1/40', digits=12).staying_probability:.10f}"
    '0.9964406490'
    """
    digits = integer(digits, "digits", 1)
    if exact(F, "F") <= 0:
        raise InputError("F must be positive")
    labels = Labels(integer(n_v, "n_v", 0), integer(n_u, "n_u", 0))
    nats = min(digits, 10**15) * math.log(10) + _GUARD_NATS
    while True:
        # Where M has fallen by e^-nats, an error in z_v has grown by e^nats.
        pole_digits = math.ceil(2.4 * (nats + _CHECK_NATS) / math.log(10))
        pole = quick_resonance(F, labels, pole_digits, _SMALL_BUDGET_SECONDS, budget)
        assert pole.z_v is not None
        (rough, _), (Z, at_nucleus) = (
            _residue(pole.F, pole.S, pole.z_v, nats + more, budget) for more in (0, _CHECK_NATS)
        )
        Z = Z.widened((Z - rough).magnitude())
        if Z.has_digits(digits):
            result = ComplexEnclosure(Z, {"truncation": Z.log2_radius()}, "estimated")
            return Residue(pole.F, pole.n_v, pole.n_u, pole.S, pole.z_v, result, at_nucleus)
        nats *= 1.5


def _residue(
    F: Fraction, S: ComplexBall, z_v: ComplexBall, nats: float, budget: Budget
) -> tuple[ComplexBall, ComplexBall]:
    """Z, and K / (√π N)."""
    field, W, z = float(F), complex(S), complex(z_v)
    reach_v, reach_u = _reach(W, z, field, nats), _reach(W * _TURN**2, (1 - z) * _TURN, field, nats)
    x = max(reach_v, reach_u)
    cancelled = (
        2 * math.sqrt((abs(z) + 2) * x) + x * (1 + math.sqrt(abs(W) / 2 + 0.25)) + math.sqrt(field * x**3) / 3
    )
    bits = int((5 * nats + cancelled) / math.log(2)) + 64
    budget.allow("the residue", 12 * bits * (4e-6 + 1.2e-10 * bits**1.5))
    with gmpy2.context(precision=bits):
        energy, charge = (mpc(mpfr(part.real.rational()), mpfr(part.imag.rational())) for part in (S, z_v))
        step = gmpy2.exp(mpfr(-1.2 * nats))
        V = _integrals(energy, charge, mpfr(exact(F)), mpc(reach_v), step)
        U = _integrals(energy, 1 - charge, -mpfr(exact(F)), mpc(reach_u * _TURN), step)
        K = U.damped_x * V.damped + U.damped * V.damped_x
        N = U.square_x * V.square + U.square * V.square_x
        results = K * K / (2 * N), K / (gmpy2.sqrt(gmpy2.const_pi()) * N)
        Z, at_nucleus = (ComplexRational(gmpy2.mpq(value.real), gmpy2.mpq(value.imag)) for value in results)
    return ComplexBall.of(Z, bits), ComplexBall.of(at_nucleus, bits)


def _reach(W: complex, z: complex, F: float, nats: float) -> float:
    """Where the decaying solution has fallen by e^-nats, counted from where the nucleus lets go of it."""
    x, fallen = 0.01 / (1 + F ** (1 / 3)), 0.0
    while fallen < nats:
        barrier = F * x / 4 - W / 2
        curvature = barrier - z / x
        if curvature.real > 0 or abs(barrier) > abs(z / x):
            fallen += (curvature**0.5).real * x / 50
        x *= 1.02
    return float(x)


def _integrals(W: Any, z: Any, F: Any, X: Any, step: Any) -> _Integrals:
    """From 0 to X. The squares are Wronskians of M with its derivatives in z and W, taken as differences."""
    value, slope, damped, damped_x = _damped_sums(W, z, F, X)
    squares = []
    for changed_W, changed_z in ((W, z + step), (W + 2 * step, z)):
        other_value, other_slope, _, _ = _damped_sums(changed_W, changed_z, F, X)
        squares.append(gmpy2.exp(X) * (other_value * slope - value * other_slope) / step)
    return _Integrals(damped, damped_x, *squares)


def _damped_sums(W: Any, z: Any, F: Any, X: Any) -> tuple[Any, Any, Any, Any]:
    """g(X), X g′(X), ∫ g and ∫ x g for g = e^(-x/2) M, by the series of Lemma 6.1."""
    a, b, c = (z + 0.5) * X, (W / 2 + 0.25) * X * X, F * X**3 / 4
    falling = 2 * abs(X) + gmpy2.sqrt(2 * (abs(a) + abs(b) + abs(c)))
    t3 = t2 = slope = mpc(0)
    t1 = value = first = mpc(1)
    second, k = t1 / 2, 0
    negligible = gmpy2.exp2(-gmpy2.get_context().precision)
    while k < falling or k % 16 or abs(t1) + abs(t2) + abs(t3) > negligible:
        k += 1
        t3, t2, t1 = t2, t1, (c * t3 - b * t2 - (a + (k - 1) * X) * t1) / (k * k)
        value, slope, first, second = value + t1, slope + k * t1, first + t1 / (k + 1), second + t1 / (k + 2)
    return value, slope, first * X, second * X * X
