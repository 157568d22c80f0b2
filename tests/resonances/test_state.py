"""A resonance's own state, against other people's values and other routes."""

import math
import pickle
from fractions import Fraction

import pytest
from mpmath.calculus.quadrature import GaussLegendre

from stark_ref import Budget, resonance
from stark_ref.errors import BudgetError, InputError
from tests.resonances.oracle import context, number, series


def mid(ball):
    return context.mpc(ball.mid)


def close(found, true, digits):
    return abs(mid(found) - true) <= abs(true) / 10**digits


def has_parts(value, digits):
    return value.status == "proved" and value.real.has_digits(digits) and value.imag.has_digits(digits)


# From a complex-scaled basis of Laguerre functions, good to 24 digits of each part.
@pytest.mark.parametrize(
    ("F", "n_u", "point", "slope", "square"),
    [
        ("1/40", 0, (1, 0, 2), ("-1.16308538402885883756142e-1", "-1.68677159184910661100221e-7"),
         ("4.48640835357861412402721e-3", "-3.80131782695027977629688e-11")),
        ("1/100", 1, (2, 0, 3), ("-4.60814616360145285804796", "-1.90450657493782972986395"),
         ("1.81445802898130658775565e-3", "-8.76104061069858625063817e-4")),
    ],
)  # fmt: skip
def test_the_slope_and_psi_agree_with_a_basis_calculation(F, n_u, point, slope, square):
    r = resonance(F, n_u=n_u, digits=25)
    for found, true in ((r.dS_dF, slope), (r.psi(*point) ** 2, square)):
        assert close(found.real, context.mpf(true[0]), 23) and close(found.imag, context.mpf(true[1]), 23)
    assert has_parts(r.dS_dF, 25) and has_parts(r.psi(*point), 25)


def test_the_outgoing_amplitude_agrees_with_hydrogen_tunnel():
    # From the examples of S. Patchkovskii's program, good to 21 digits.
    true = context.mpc("-0.1628013609257714410579649", "0.1969564083559167925795566")
    assert close(resonance("0.1").outgoing, true, 21)


@pytest.mark.parametrize(("F", "labels"), [("1/200", (0, 0, 0)), ("1/20000", (1, 2, -1))])
def test_a_narrow_width_is_the_outgoing_flux(F, labels):
    r = resonance(F, *labels, digits=12)
    flux = math.pi * math.sqrt(r.F) * float(abs(r.u0 * r.outgoing)) ** 2
    assert flux == pytest.approx(float(r.Gamma), rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("F", "labels", "atom"),
    [
        ("1/300", (0, 0, 0), {}),
        ("1/2", (1, 0, 1), {"charge": 2, "mass": "3/4"}),
        pytest.param("3e-7", (9, 12, 8), {}, marks=pytest.mark.ci),
    ],
)
def test_each_part_of_the_slope_is_that_of_the_poles(F, labels, atom):
    F = Fraction(F)
    step = F / 10**12
    above, below = (resonance(F + shift, *labels, digits=30, **atom) for shift in (step, -step))
    slope, found = (above.S - below.S) / (2 * step), resonance(F, *labels, digits=15, **atom).dS_dF
    assert close(found.real, mid(slope.real), 15) and close(found.imag, mid(slope.imag), 15)


@pytest.mark.parametrize("m", [0, 1, -2])
@pytest.mark.parametrize("x", ["1/3", 12, 70])
def test_the_factors_are_the_series_also_where_the_far_solution_serves(m, x):
    r, sharp = resonance("1/10", 1, 0, m, digits=6), resonance("1/10", 1, 0, m, digits=100)
    S, z_v, mu, at = mid(sharp.S), mid(sharp.z_v), abs(m), number(Fraction(x)).real
    for name, size, z, F in (("V", r.v0, z_v, "0.1"), ("U", r.u0, 1 - z_v, "-0.1")):
        value, slope = series(S, z, context.mpf(F), mu, at)
        assert close(getattr(r, name)(x), mid(size) * at ** (mu / 2) * value, 6)
        assert close(getattr(r, "d" + name)(x), mid(size) * at ** (mu / 2 - 1) * (slope + mu * value / 2), 6)


def test_the_factors_at_the_origin():
    plain, first, second = (resonance("1/50", m=m, digits=10) for m in (0, 1, 2))
    assert plain.V(0).overlaps(plain.v0) and plain.dU(0).overlaps(plain.u0 * (plain.z_v - 1))
    assert first.U(0) == 0 and second.dV(0).overlaps(second.v0)
    assert (first.dV("1e-5000") * Fraction(2, 10**2500)).overlaps(first.v0)
    with pytest.raises(InputError, match="infinite"):
        first.dV(0)


def test_psi_is_the_product_of_its_factors_on_and_off_the_axis():
    r = resonance("1/50", 1, 0, -1, digits=15)
    # Here r = 13, and e^(-iφ) = (3 - 4i)/5.
    assert r.psi(3, 4, -12).overlaps(r.V(25) * r.U(1) * (3 - 4j) / 5) and r.psi(0, 0, 7) == 0
    plain = resonance("1/50", digits=15)
    assert plain.psi(0, 0, 7).overlaps(plain.V(0) * plain.U(14))
    assert plain.psi(0, 0, 0).overlaps(plain.v0 * plain.u0) and plain.psi(0, 0, 0).real > 0


def test_U_far_out_is_the_outgoing_wave():
    r, u = resonance("1/100", m=0, digits=40), context.mpf(10) ** 10
    wave = u**-0.75 * context.expj(u**1.5 / 30 + mid(r.S) * context.sqrt(100 * u))
    # The next term of the phase is -S²/(2 √(F³ u)).
    assert close(r.U(10**10), mid(r.u0 * r.outgoing) * wave, 2)


def test_another_nucleus_only_shrinks_the_state():
    hydrogen, ion = resonance("1/50", m=1, digits=12), resonance("16/50", m=1, digits=12, charge=1, mass=4)
    assert ion.psi("1/4", 0, "1/2").overlaps(hydrogen.psi(1, 0, 2) * 8)
    assert close(ion.outgoing, mid(hydrogen.outgoing) / 4**1.25, 11)


def field_free_dipole(first, second, operator):
    """From the Laguerre polynomials of the parabolic states, integrated exactly."""

    def factor(n, mu, N):
        norm = math.sqrt(1 / math.perm(n + mu, mu) / N**mu)
        return norm, [
            Fraction((-1) ** k * math.comb(n + mu, n - k), math.factorial(k) * N**k) for k in range(n + 1)
        ]

    shells = [n_v + n_u + abs(m) + 1 for n_v, n_u, m in (first, second)]
    rate, least = Fraction(1, 2 * shells[0]) + Fraction(1, 2 * shells[1]), max(abs(first[2]), abs(second[2]))

    def J(side, power):
        (a, A), (b, B) = (factor(s[side], abs(s[2]), N) for s, N in zip((first, second), shells, strict=True))
        terms = ((p * q, least + power + i + j) for i, p in enumerate(A) for j, q in enumerate(B))
        return a * b * float(sum(c * math.factorial(k) / rate ** (k + 1) for c, k in terms))

    integral = (
        J(1, 2) * J(0, 0) - J(1, 0) * J(0, 2) if operator == "z" else J(1, 1) * J(0, 0) + J(1, 0) * J(0, 1)
    )
    return integral / (4 * math.prod(shells) ** 2)


@pytest.mark.parametrize("F", [0, "1e-14"])
@pytest.mark.parametrize(
    ("first", "second", "operator"),
    [
        ((0, 0, 0), (0, 1, 0), "z"),
        ((0, 0, 0), (0, 0, -1), "x"),
        ((1, 0, 0), (0, 2, 0), "z"),
        ((1, 1, 2), (0, 1, 1), "x"),
        ((0, 0, 0), (3, 6, 0), "z"),
    ],
)
def test_in_a_weak_field_the_dipoles_are_the_parabolic_ones(F, first, second, operator):
    found = resonance(F, *first, digits=10).dipole(resonance(F, *second, digits=10), operator)
    assert complex(found) == pytest.approx(field_free_dipole(first, second, operator), rel=1e-7)


def test_the_field_free_route_gives_lyman_alpha():
    assert field_free_dipole((0, 0, 0), (0, 1, 0), "z") == pytest.approx(-128 / 243)


@pytest.mark.ci
def test_in_a_strong_field_the_dipole_is_a_quadrature_along_another_ray():
    pair = [resonance(1, *labels, digits=20) for labels in ((0, 0, 0), (1, 0, 0))]
    nodes = GaussLegendre(context).calc_nodes(5, 60)

    def integrals(downhill):
        end = 16 * context.expj(0.9) if downhill else 16
        equations = [(mid(r.S), 1 - mid(r.z_v), -1) if downhill else (mid(r.S), mid(r.z_v), 1) for r in pair]
        points = [(end * (1 + t) / 2, end * weight / 2) for t, weight in nodes]
        values = [
            (x, weight * math.prod(series(*each, 0, x)[0] for each in equations)) for x, weight in points
        ]
        return [sum(value * x**k for x, value in values) for k in (0, 2)]

    (u0, u2), (v0, v2) = integrals(True), integrals(False)
    true = context.pi / 4 * math.prod(mid(r.psi(0, 0, 0)) for r in pair) * (u2 * v0 - u0 * v2)
    assert close(pair[0].dipole(pair[1]), true, 11)
    assert pair[1].dipole(pair[1]).overlaps(-pair[1].dS_dF)


def test_a_dipole_that_symmetry_forbids_is_exactly_zero():
    ground, turning = resonance("1/100", digits=5), resonance("1/100", m=1, digits=5)
    assert ground.dipole(turning) == 0 and ground.dipole(ground, "x") == 0


def test_the_transverse_momentum_of_the_ground_state_tends_to_a_gaussian():
    r = resonance("1e-6", digits=8)
    for k in (0, 1e-3, 2e-3):
        assert float(r.transverse_momentum(k)) == pytest.approx(
            math.exp(-1e6 * k * k) * 1e6 / math.pi, rel=1e-4
        )


def test_the_transverse_momentum_of_a_broad_state_has_integral_one():
    r = resonance("1/10", 1, 0, 1, digits=8)
    nodes = GaussLegendre(context).calc_nodes(5, 60)
    points = [(float(1 + t), float(weight)) for t, weight in nodes]
    total = sum(weight * 2 * math.pi * k * float(r.transverse_momentum(k)) for k, weight in points)
    assert total == pytest.approx(1, rel=1e-7)


def test_where_the_width_is_only_bounded_so_are_the_imaginary_parts():
    r = resonance("1e-9", digits=10)
    assert close(r.dS_dF.real, context.mpf("-4.5e-9"), 10) and r.dS_dF.imag.absolute
    assert r.psi(0, 0, 1).has_digits(10) and r.psi(0, 0, 1).imag.absolute
    with pytest.raises(BudgetError):
        _ = r.outgoing


def test_a_rough_state_has_the_digits_of_the_modulus():
    r = resonance("1/1000", digits=10, budget=Budget(seconds=20)).rough
    assert r.psi(1, 0, 1).has_digits(10) and r.psi(1, 0, 1).imag.absolute


def test_a_resonance_pickles_with_its_state():
    r = resonance("1/10", digits=10)
    before = r.dS_dF
    assert pickle.loads(pickle.dumps(r)).dS_dF == before


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda r: r.V(-1), "negative"),
        (lambda r: r.U("1e30"), "limit"),
        (lambda r: r.psi(0, 0, "1e400"), "limit"),
        (lambda r: r.psi("here", 0, 0), "x must be"),
        (lambda r: r.dipole(r, "y"), "z or x"),
        (lambda r: r.dipole(resonance("1/20", digits=3)), "same F"),
        (lambda r: r.dipole("2s"), "two resonances"),
        (lambda r: resonance(0).outgoing, "F = 0"),
        (lambda r: resonance(0).transverse_momentum(1), "F = 0"),
        (lambda r: resonance("1/20", digits=5, method="peak").dS_dF, "pole method"),
    ],
)
def test_bad_questions_are_refused(ask, cause):
    with pytest.raises(InputError, match=cause):
        ask(resonance("1/10", digits=3))
