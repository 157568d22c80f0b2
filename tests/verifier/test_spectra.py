"""The verifier on overlaps and spectra: known values, and Lemmas 14.6 and 14.10 to 14.13."""

from fractions import Fraction

import pytest
from flint import acb, arb, ctx, fmpq

from stark_ref.verifier import judge
from stark_ref.verifier.kinds import spectrum
from stark_ref.verifier.master import Equation, Solution
from stark_ref.verifier.moments import Moments, _weights, decaying_moments, head_moments, moments_of_U
from stark_ref.verifier.sources import orbitals, source, squared_norm
from stark_ref.verifier.states import State
from tests.spectra.test_overlap import OF_ORBITALS
from tests.spectra.test_spectrum import ALPHA, STRONG_FIELD


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(300):
        yield


def outcomes(inputs, name, mid, rad):
    """For the claim, and for one beside it."""
    claims = ({name: (Fraction(mid) + shift * Fraction(rad), Fraction(rad))} for shift in (0, 3))
    return [judge(inputs, claim)[0].outcome for claim in claims]


@pytest.mark.parametrize(("F", "W", "n", "m", "initial", "operator", "known"), OF_ORBITALS)
def test_overlaps_of_orbitals(F, W, n, m, initial, operator, known):
    inputs = {"F": Fraction(F), "W": Fraction(W), "n": n, "initial": initial}
    inputs["m"] = orbitals(inputs)[0].m if m is None else m
    assert outcomes(inputs | ({"operator": operator} if operator else {}), "A", known, "1e-21") == [
        "proved",
        "false",
    ]


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ({"m": 1}, "proved"),
        ({"initial": "2p+1 + 2p-1", "operator": "x"}, "proved"),
        ({"initial": "2s", "operator": "z"}, "proved"),
        ({"initial": "2p+1 - 2p-1", "operator": "x"}, "false"),
        ({"initial": "2p0 + slater:2,1,0,1/2 - slater:2,1,0,1", "operator": "z"}, "false"),
        ({"initial": "2p+1", "m": -1}, "proved"),
        ({"initial": "(1+1j)*2s"}, "invalid"),
        ({"initial": "2d0"}, "invalid"),
        ({"initial": 2}, "invalid"),
        ({"operator": "y"}, "invalid"),
    ],
)
def test_claims_of_an_exact_zero(more, expected):
    inputs = {"F": Fraction(1, 40), "W": Fraction(-1, 8), "n": 0, "m": 0} | more
    assert judge(inputs, {"A": (Fraction(0), Fraction(0))})[0].outcome == expected


@pytest.mark.parametrize(
    "name", ["1s", "4d-1", "6h+5", "parabolic:2,1,-3", "slater:5,2,1,7/3", "(3/5-4/5j)*3p0"]
)
def test_an_orbital_s_textbook_constant_gives_it_norm_one(name):
    assert abs(squared_norm(orbitals({"initial": name})) - 1) < 1e-60


@pytest.mark.parametrize(
    "row", [STRONG_FIELD[0], *(pytest.param(row, marks=pytest.mark.ci) for row in STRONG_FIELD[1:3])]
)
def test_spectra(row):
    F, W, initial, polarisation, known = row
    inputs = {"F": Fraction(F), "W": Fraction(W), "initial": initial, "polarisation": polarisation}
    sigma = Fraction(2 * 3.141592653589793**2 * ALPHA * known)
    claims = {
        "df_dW": (Fraction(known), Fraction("1e-10")),
        "sigma": (sigma * (1 + Fraction("1e-9")), sigma / 10**10),
    }
    assert [verdict.outcome for verdict in judge(inputs, claims)] == ["proved", "false"]


def test_a_channel_of_an_ion():
    # Hydrogen's dipole at F = 1/100, W = 1/50 and n = 2 is 1.085576281897722718028.
    inputs = {
        "F": Fraction(72, 100),
        "W": Fraction(12, 50),
        "initial": "1s",
        "polarisation": "z",
        "n": 2,
        "m": 0,
    }
    inputs |= {"Z": 2, "mass": 3, "field_factor": Fraction(5, 4)}
    df_dW = 2 * 0.52 * 1.085576281897722718028**2
    assert outcomes(inputs, "df_dW", df_dW / 12, "1e-14") == ["proved", "false"]
    sigma = 2 * 3.141592653589793**2 * ALPHA * df_dW * (5 / 4 / 6) ** 2
    assert outcomes(inputs, "sigma", sigma, "1e-15") == ["proved", "false"]
    assert outcomes(inputs, "omega", Fraction(156, 25), "1e-40") == ["proved", "false"]


@pytest.mark.parametrize("beta", [fmpq(4, 3), acb(1, 2)])
@pytest.mark.parametrize("kept", [0.0, 5.0, 300.0])
def test_the_head_of_a_moment(beta, kept):
    solution = Solution(Equation(fmpq(-1, 2), arb(1.5), fmpq(0), 2), 60, 8)  # M = exp(-x/2)
    solution.extend(kept)
    beta = beta * arb(1)
    heads, X, _ = head_moments(solution, 12.0, beta, 3)
    rate = beta + 0.5
    for k, head in enumerate(heads):
        true = (rate * X).gamma_lower(k + 3) / rate ** (k + 3)
        assert head.contains(true) and head.rad() < 1e-9
    assert solution.end == kept


@pytest.mark.parametrize("decay", [arb(0.25), arb(150), acb(75, 130), acb(500, 866)], ids=str)
def test_the_weights_of_a_patch_keep_their_digits(decay):
    weights = _weights(decay, 300)
    assert len(weights) == 301
    for k in 0, 1, 149, 150, 151, 300:
        with ctx.workprec(2000):
            true = decay.gamma_lower(k + 1) / decay ** (k + 1)
        assert weights[k].contains(true) and weights[k].rad() < 1e-80


def test_the_far_parts_of_the_moments_are_enclosed():
    rough, fine = (State(fmpq(1, 2), fmpq(1, 5), 1, 1, bits) for bits in (16, 160))
    beta = arb(fmpq(1, 6))
    with ctx.workprec(fine.precision):
        pairs = [
            (decaying_moments(rough.v, beta, 4), decaying_moments(fine.v, beta, 4)),
            (moments_of_U(rough.u, beta, 4, 4), moments_of_U(fine.u, beta, 4, 160)),
        ]
    for wide, narrow in (pair for side in pairs for pair in zip(*side, strict=True)):
        assert wide.contains(narrow) and wide.rad() > 1e6 * narrow.rad()


def test_the_channels_left_out_are_enclosed():
    F, W, pieces = fmpq(1, 100), fmpq(1, 50), source({}, "z", 0)
    total = spectrum.channel_sum(F, W, [pieces], 16)
    assert total.contains(STRONG_FIELD[0][-1] / 1.04) and 1e-7 < total.rad() < 1e-2
    state = State(F, W, 5, 0, 64, beta=fmpq(0))
    with ctx.workprec(state.precision):
        true = Moments(state, pieces).of(fmpq(1, 2))[0]
        bounds = spectrum.barrier_bounds(F, W, (state.z_v - 1).lower(), 0, fmpq(1, 2), 3)
    assert all(abs(moment) < bound < 1000 * abs(moment) for moment, bound in zip(true, bounds, strict=True))
