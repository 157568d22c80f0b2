"""The verifier on a resonance's state, and on ψ at a point: known values, and Lemmas 14.14 to 14.16."""

from fractions import Fraction

import pytest
from flint import acb, arb, ctx, fmpq

from stark_ref.verifier.decaying import Decaying
from stark_ref.verifier.master import Equation
from stark_ref.verifier.moments import decaying_moments
from stark_ref.verifier.outgoing import far_solution
from stark_ref.verifier.space import on_ball
from tests.verifier.known import STATES, mp, taylor
from tests.verifier.test_judging import ZERO, assert_sharp, outcomes

GROUND = {"F": Fraction(1, 10), "n_v": 0, "n_u": 0}
EXCITED = {"F": Fraction(1, 100), "n_v": 0, "n_u": 1}


def parts(name, value):
    return {f"{name}_re": value.real, f"{name}_im": value.imag}


# From a complex-scaled basis of Laguerre functions, and from S. Patchkovskii's hydrogen-tunnel.
@pytest.mark.parametrize(
    ("inputs", "name", "real", "imag"),
    [
        (GROUND, "dS_dF", "-5.02591713188805387984974e-1", "-3.23055904338175445218741e-1"),
        (GROUND, "outgoing", "-0.162801360925771441057965", "0.196956408355916792579557"),
        (EXCITED | {"initial": "2s"}, "Z", "4.40123166532246629307927e-1", "-1.04823178252401191606245e-1"),
    ],
)
def test_known_values(inputs, name, real, imag):
    assert_sharp(inputs, {f"{name}_re": real, f"{name}_im": imag}, 18)


def test_the_amplitude_is_the_root_of_Z_that_the_free_atom_has():
    """At F = 0 the state (0, 1, 0) is (2s - 2p0)/√2, as it is positive at the origin and has a node in u."""
    root = mp.sqrt(mp.mpc("4.40123166532246629307927e-1", "-1.04823178252401191606245e-1"))
    assert_sharp(EXCITED | {"initial": "2s"}, parts("amplitude", root), 18)
    near = {"amplitude_re": (Fraction(-7, 10), Fraction(1, 5))}
    assert outcomes(EXCITED | {"initial": "2p0"}, near) == {"amplitude_re": "proved"}


def test_psi_of_a_resonance():
    psi = mp.sqrt(mp.mpc("-6.31036153009873081838097e-4", "3.96910017793615498774407e-4"))
    assert_sharp(GROUND | {"x": 1, "z": 6}, parts("psi", psi), 18)


def test_psi_of_an_eigenstate():
    known, W, F, r = STATES["1/20", "-1/10", 1, 2], mp.mpf(-1) / 10, mp.mpf(1) / 20, mp.sqrt(13)
    z_v, size = mp.mpf(known["z_v"]), mp.mpf(known["v0"]) * mp.mpf(known["u0"])
    psi = size * 9 * taylor(W, z_v, F, 2, r - 2) * taylor(W, 1 - z_v, -F, 2, r + 2)
    inputs = {"F": Fraction(1, 20), "W": Fraction(-1, 10), "n": 1, "m": -2, "x": -3, "z": 2}
    assert_sharp(inputs, {"psi": psi}, 25)


def test_the_free_atom():
    # 2p+1 of He⁺, less its Condon-Shortley sign, at r = 5.
    inputs = {"F": 0, "n_v": 0, "n_u": 0, "m": 1, "Z": 2}
    assert_sharp(inputs | {"x": 3, "z": 4}, {"psi_re": 3 * mp.exp(-5) / mp.sqrt(2 * mp.pi)}, 25)
    assert outcomes(inputs, {"dS_dF_re": ZERO, "outgoing_re": ZERO, "Z_re": ZERO}) == {
        "dS_dF_re": "proved",
        "outgoing_re": "invalid",
        "Z_re": "invalid",
    }


def test_a_forbidden_residue_is_exactly_zero():
    assert outcomes(GROUND | {"m": 1}, {"Z_re": ZERO}) == {"Z_re": "proved"}


@pytest.mark.parametrize("mu", [0, 4])
def test_the_rest_of_a_ray_s_integrals_is_bounded(mu):
    # With so weak a field M is e^(-x) to about 1e-30, and the ray is cut long before that shows.
    with ctx.workprec(200):
        ray = Decaying(Equation(acb(-2), acb(mu + 1), fmpq(1, 10**40), mu), 4, 100)
        squares, damped = ray.squares, decaying_moments(ray, acb(fmpq(1, 1000)), 1)
        for j, found in enumerate(squares):
            assert found.contains(arb.fac_ui(mu + j) / 2 ** (mu + j + 1)) and found.rad() < 1e-3
        assert damped[0].contains(arb.fac_ui(mu) / fmpq(1001, 1000) ** (mu + 1))


@pytest.mark.parametrize("F", [1, -1])
@pytest.mark.parametrize(("mu", "x"), [(1, 3), (1, 20), (20, 2)])
def test_the_far_solution_holds_bessel_s_function(F, mu, x):
    with ctx.workprec(200):
        zeta = acb(F * x**3).sqrt().conjugate() / 3
        true = zeta.bessel_k(fmpq(mu, 3)) * (2 * zeta / arb.pi()).sqrt() / arb(x) ** fmpq(2 * mu + 3, 4)
        found = far_solution(Equation(acb(0), acb(0), fmpq(F), mu), arb(x), 30)
        assert found.contains(true) and (x < 20 or found.rad() < 1e-9 * abs(true))


def test_M_is_carried_across_a_ball():
    def at(x):
        return (-arb(x)).exp(), -(-arb(x)).exp()

    with ctx.workprec(200):
        found = on_ball(Equation(arb(-2), arb(1), fmpq(0), 0), at, arb(2, 0.0625), 100)
        assert all(found.contains(arb(-x).exp()) for x in (1.94, 2.06))
