"""Orbitals against their textbook formulas in spherical coordinates, evaluated by mpmath."""

import pickle
from fractions import Fraction

import mpmath
import pytest

from stark_ref.errors import InputError
from stark_ref.spectra.orbitals import orbital

R, THETA, PHI = 2.3, 0.9, 0.4
U, V = R * (1 + mpmath.cos(THETA)), R * (1 - mpmath.cos(THETA))


def at_the_point(state, operator=None):
    return sum(
        mpmath.sqrt(float(piece.radicand) / mpmath.pi)
        * sum(float(c) * U**i * V**j for (i, j), c in piece.polynomial.items())
        * mpmath.sqrt(U * V) ** abs(m)
        * mpmath.exp(1j * m * PHI - float(piece.beta) * (U + V))
        for m in range(-7, 8)
        for piece in orbital(state).source(m, operator)
    )


def hydrogenic(N, ell, m):
    x = 2 * R / N
    norm = mpmath.sqrt(4 * mpmath.factorial(N - ell - 1) / (N**4 * mpmath.factorial(N + ell)))
    radial = norm * mpmath.exp(-x / 2) * x**ell * mpmath.laguerre(N - ell - 1, 2 * ell + 1, x)
    return radial * mpmath.spherharm(ell, m, THETA, PHI)


@pytest.mark.parametrize("N", range(1, 7))
def test_hydrogenic_orbitals(N):
    for ell in range(N):
        for m in range(-ell, ell + 1):
            assert mpmath.almosteq(at_the_point(f"{N}{'spdfgh'[ell]}{m:+}"), hydrogenic(N, ell, m), 1e-11)


def test_a_slater_orbital():
    radial = mpmath.sqrt(3**9 / mpmath.factorial(8)) * R**3 * mpmath.exp(-1.5 * R)
    assert mpmath.almosteq(
        at_the_point("slater:4,2,1,1.5"), radial * mpmath.spherharm(2, 1, THETA, PHI), 1e-12
    )


def test_parabolic_orbitals_are_the_known_mixtures():
    uphill = (hydrogenic(2, 0, 0) + hydrogenic(2, 1, 0)) / mpmath.sqrt(2)
    assert mpmath.almosteq(at_the_point("parabolic:1,0,0"), uphill, 1e-12)
    assert mpmath.almosteq(at_the_point("parabolic:0,0,1"), -hydrogenic(2, 1, 1), 1e-12)


@pytest.mark.parametrize(("name", "labels"), [("2s", (2, 0, 0)), ("3d+1", (3, 2, 1)), ("4f-2", (4, 3, -2))])
def test_the_operators_multiply_by_a_coordinate(name, labels):
    z, x = R * mpmath.cos(THETA), R * mpmath.sin(THETA) * mpmath.cos(PHI)
    assert mpmath.almosteq(at_the_point(name, "z"), z * hydrogenic(*labels), 1e-12)
    assert mpmath.almosteq(at_the_point(name, "x"), x * hydrogenic(*labels), 1e-12)


def test_sums_are_exact_and_read_back():
    state = sum([orbital("2s") * "3/5", -0.5 * orbital("3d+1"), orbital("2p-1") * "-1/3+2j", -orbital("1s")])
    assert orbital(str(state)) == state == pickle.loads(pickle.dumps(state))
    assert state.squared_norm().overlaps(Fraction(9, 25) + Fraction(1, 4) + Fraction(37, 9) + 1)
    expected = (
        0.6 * hydrogenic(2, 0, 0) - hydrogenic(3, 2, 1) / 2 - hydrogenic(2, 1, -1) / 3 - hydrogenic(1, 0, 0)
    )
    assert mpmath.almosteq(at_the_point(state.real), expected, 1e-12)
    assert state.imag == orbital("2*2p-1") and state.m_values == [-1, 0, 1] and state.energy is None


@pytest.mark.parametrize(
    ("text", "coefficient"),
    [("(-1+2j)*1s", -1 + 2j), ("-(1+2j)*1s", -1 - 2j), ("-25e-2j*1s", -0.25j), ("- 2 * 1s", -2)],
)
def test_a_sign_belongs_to_its_whole_term(text, coefficient):
    assert orbital(text) == coefficient * orbital("1s")


def test_what_cancels_leaves_no_source():
    assert orbital("2p+1 + 2p-1").source(0, "x") == ()  # this orbital is odd in y
    assert orbital("1s - slater:1,0,0,1").source(0) == ()
    assert orbital("2p+1 - 2p-1").source(0, "x") != ()


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("2p", "2p-1, 2p0, 2p\\+1"),
        ("2d0", "l < N"),
        ("2p+2", "l < N"),
        ("0s", "l < N"),
        ("21s", "limit of 20"),
        ("parabolic:1e50,0,0", "limit of 20"),
        ("parabolic:1,-1,0", "N_U must be at least 0"),
        ("parabolic:1,0", "unknown orbital"),
        ("slater:1,0,0,0", "ZETA"),
        ("2s+2p0", "spaces around"),
        ("x*2s", "coefficient"),
        ("-1+2j*1s", "needs parentheses"),
        ("2s - 1+2j*1s", "needs parentheses"),
        ("1 2s", "space between numbers"),
        ("1 1/2*2s", "space between numbers"),
        ("", "unknown orbital"),
        (2, "is text"),
    ],
)
def test_bad_names(name, cause):
    with pytest.raises(InputError, match=cause):
        orbital(name)
