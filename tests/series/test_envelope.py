"""Lemmas 4.1 to 4.3 against the true wave."""

from itertools import islice

import mpmath
import numpy
import pytest
from gmpy2 import mpq

from stark_ref import Ball, UndecidedError
from stark_ref.arithmetic.exact import exact
from stark_ref.series import envelope
from stark_ref.series.equation import Equation
from tests.oracle import true_wave

EXACT = Ball.of(0, 32)
CASES = [
    ("-1/2", "1/2", "-1/40", 0, 130),
    ("3/10", "-2", "-1/40", 3, 60),
    ("0", "1/2", "-1", 0, 12),
    ("-1/2", "1/2", "1/40", 0, 120),
    ("0", "3", "1", 2, 14),
    ("0", "-4", "1", 0, 12),
]


@pytest.fixture(params=CASES, scope="module", ids=str)
def case(request):
    *parameters, mu, x = request.param
    equation = Equation(*map(exact, parameters), mu)
    return equation, mpq(x), true_wave(*equation, x)


def cut_wave(equation, x, terms, scale):
    Q = envelope._Potential.at(equation, EXACT, x)
    return envelope._wave(equation, Q, x, 90, envelope._summed(Q, scale, terms))


def assert_holds(wave, true, source):
    assert true[0] in wave.value and true[1] in wave.slope
    assert max(wave.sources, key=wave.sources.get) == source


@pytest.mark.parametrize("terms", [1, 2, 3, 6])
def test_the_envelope_cut_short(case, terms):
    equation, x, true = case
    wave = cut_wave(equation, x, terms, 130)
    assert_holds(wave, true, "envelope")
    with mpmath.workprec(200):
        assert wave.value.rad < 10**4 * abs(wave.value.mid - true[0])


def test_the_envelope_in_a_few_bits(case):
    equation, x, true = case
    wave = cut_wave(equation, x, envelope.wave_at(equation, EXACT, x, 1).terms, 12)
    assert_holds(wave, true, "rounding")


@pytest.mark.parametrize("side", [-1, 1])
def test_the_envelope_under_a_bracket_on_z(case, side):
    equation, x, true = case
    dz = mpq(1, 2**12)
    wave = envelope.wave_at(equation._replace(z=equation.z + side * dz), Ball.of(dz, 32), x, 40)
    assert_holds(wave, true, "bracket")


def test_the_nearest_wave_has_its_bits(case):
    equation, _, _ = case
    wave = envelope.nearest_wave(equation, EXACT, 60)
    true = true_wave(*equation, wave.x)
    assert true[0] in wave.value and true[1] in wave.slope and wave.value.has_digits(17)


@pytest.mark.parametrize("F, x", [("-1/40", 30), ("1/40", 1)])
def test_no_bound_short_of_the_barrier(F, x):
    with pytest.raises(UndecidedError):
        envelope.wave_at(
            Equation(mpq(-1, 2) if F[0] == "-" else mpq(1, 2), mpq(1, 2), exact(F), 0), EXACT, mpq(x), 30
        )


def test_a_decaying_wave_far_from_its_carrier():
    """With z so negative, w is hundreds of times the carrier: the error feeds on itself (Gronwall)."""
    equation, x = Equation(mpq(0), mpq(-8), mpq(1), 0), mpq(12)
    wave = cut_wave(equation, x, 1, 130)
    assert_holds(wave, true_wave(*equation, x), "envelope")


@pytest.mark.parametrize("terms", [1, 6, 12])
def test_the_defect_is_that_of_the_cut_sums(case, terms):
    """w̃″ + Q w̃ by differentiating the sums, held as arrays over the powers t, 1, 1/t, ..."""
    equation, x, _ = case
    Q = envelope._Potential.at(equation, EXACT, x)
    kept = list(islice(envelope._terms(Q, 240), terms))
    (a, b, c), e = equation.monomials(x), mpq(1 - equation.mu**2, 4)
    P, S = (numpy.array([0, *part, 0, 0, 0], dtype=object) for part in zip((2**240, 0), *kept, strict=True))
    powers = 1 - numpy.arange(len(P), dtype=object)

    def derivative(P, S):
        return numpy.roll(powers * P, 1) + c * numpy.roll(S, -1) - b * S, numpy.roll(powers * S, 1) + P

    alpha, beta = (
        second + b * part - c * numpy.roll(part, -1) + a * numpy.roll(part, 1) + e * numpy.roll(part, 2)
        for second, part in zip(derivative(*derivative(P, S)), (P, S), strict=True)
    )
    bounds = envelope._defects(Q, envelope._summed(Q, 240, terms)).values()
    for index, (defect, offset) in enumerate([(alpha, mpq(1, 4)), (beta, mpq(-1, 2))]):
        true = sum(
            abs(term) / (-power - 1 + offset) for term, power in zip(defect, powers, strict=True) if term
        )
        assert true <= sum(bound[index] for bound in bounds) <= 3 * true + 1000
