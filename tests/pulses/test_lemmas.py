"""Each bound of section 13 against the true error, where that bound is the largest term."""

import math
from dataclasses import replace

import mpmath
import numpy as np
import pytest
from flint import acb, arb, ctx
from gmpy2 import mpq
from numpy.polynomial import legendre
from scipy.linalg import eigh
from scipy.special import eval_genlaguerre, eval_legendre, roots_legendre

from stark_ref.pulses import shapes
from stark_ref.pulses.basis import Basis
from stark_ref.pulses.mixtures import mixture_of
from stark_ref.pulses.proof import amplitudes, orbitals
from stark_ref.pulses.proof.doubles import Bounded
from stark_ref.pulses.proof.orbitals import Expanded, expansion
from stark_ref.pulses.proof.potential import step_of
from stark_ref.pulses.proof.residual import defect, over_r, residual_of
from stark_ref.pulses.shapes import ball
from stark_ref.pulses.steps import advance
from stark_ref.spectra.orbitals import orbital
from tests.pulses import oracle, poor
from tests.pulses.poor import Choices

WAVE = shapes.sin2(mpq(1, 5), mpq(1), mpq(1), mpq(1, 2))
STILL = shapes.ramp(mpq(0), mpq(0), mpq(2), mpq(0))


@pytest.fixture(autouse=True)
def _precision():
    with ctx.workprec(400):
        yield


def wave_potential(t):
    s = t - arb.pi()
    return (s / 2).cos() ** 2 * (s + 0.5).sin() / 5


@pytest.mark.parametrize("A", [0, 2])
def test_the_growth_is_attained(A):
    basis = Basis(0, 1.0, 0.3, 14, 24)
    step = step_of(shapes.Shape(ball(1), [shapes.Segment(mpq(0), mpq(0), (mpq(A), 0, 0))]), mpq(0), mpq(1), 0)
    turn, r, n = np.exp(-0.3j), basis.r.toarray(), np.diag(basis.labels[2].ravel())
    H = turn**2 * (n - r / 2) - turn * (np.eye(len(r)) + 1j * A * basis.r_dz.toarray())
    fastest = eigh((H - H.conj().T) / 2j, r, eigvals_only=True)[-1]
    assert 0.97 < fastest / math.log(amplitudes.growth(basis, step)) <= 1


@pytest.mark.parametrize("accuracy", [1e-1, 1e-4, 1e-30])
@pytest.mark.parametrize(
    ("shape", "A"),
    [
        (WAVE, lambda t: mpmath.cos((t - mpmath.pi) / 2) ** 2 * mpmath.sin(t - mpmath.pi + 0.5) / 5),
        (
            shapes.gaussian(mpq(1, 64), mpq(1, 64), mpq(1), mpq(3, 2)),
            lambda t: 4 ** -((t - 3.5) ** 2) * mpmath.sin((t - 3.5) / 64 + 1.5),
        ),
        (
            shapes.ramp(mpq(1), mpq(8), mpq(0), mpq(0)),
            lambda t: t / 2 - 2 - 4 * mpmath.sinpi(t / 8) / mpmath.pi,
        ),
    ],
)
def test_the_polynomial_is_near_the_potential(shape, A, accuracy):
    with mpmath.workdps(50):
        step = step_of(shape, mpq(7, 16), mpq(9, 16), accuracy)
        middle, half = shape.duration.mid / 2, shape.duration.mid / 16
        xs = mpmath.linspace(-1, 1, 9)
        error = max(abs(A(middle + half * x) - sum(c * x**k for k, c in enumerate(step.A))) for x in xs)
        assert 0 < error <= step.distance
        assert mpmath.quad(lambda t: A(t) ** 2, [middle - half, middle + half]) in step.square


def one_step(shape, L=3, K=5, stages=6, field=1e-16, mu=0, parts=16, start=1e-2):
    basis = Basis(mu, 1.0, 0.125, L, K)
    state = expansion(basis, mixture_of(orbital(f"parabolic:0,0,{mu}")), ball(0), start).coefficients[:L, :K]
    step = step_of(shape, mpq(1, 2), mpq(1, 2) + mpq(1, parts), field)
    return basis, step, advance(basis, basis.padded(state), step.length, step.A, stages, 1e-14)


def true_residual(shape, basis, step, arc, x):
    x, T = arb(x), 2 * arb.pi() if shape is WAVE else arb(2)
    half = T * arb(float(step.end - step.start)) / 2
    bulges = range(2, 2 + arc.bulges.shape[-1])
    parts = np.concatenate([arc.first[..., None], arc.last[..., None], arc.bulges], -1).astype(object)
    values = [(1 - x) / 2, (1 + x) / 2, *(x.legendre_p(j) - x.legendre_p(j - 2) for j in bulges)]
    slopes = [arb(-0.5), arb(0.5), *((2 * j - 1) * x.legendre_p(j - 1) for j in bulges)]
    parts = np.vectorize(acb, [object])(parts)
    psi, slope = (oracle.radial(basis, parts @ np.array(y)) for y in (values, [s / half for s in slopes]))
    return oracle.residual(basis, psi, slope, wave_potential(T / 2 + half * (1 + x)) if shape is WAVE else 0)


@pytest.mark.parametrize(
    ("source", "shape", "choices", "sharpness"),
    [
        ("time", WAVE, {"L": 5, "K": 12, "stages": 1}, 0.7),
        ("k_edge", WAVE, {"L": 4, "K": 3, "mu": 1}, 0.5),
        ("k_edge", STILL, {"L": 2, "K": 3}, 0.7),
        ("l_edge", WAVE, {"L": 2, "K": 14, "start": 1e-7, "parts": 8}, 0.5),
        ("rounding", WAVE, {"L": 5, "K": 12, "field": 1e-1}, 0.003),
    ],
)
def test_the_residual_again_on_arb(source, shape, choices, sharpness):
    basis, step, arc = one_step(shape, **choices)
    nodes, weights = roots_legendre(5)
    mean = weights @ [float(oracle.norm(basis, true_residual(shape, basis, step, arc, x))) for x in nodes] / 2
    residual = residual_of(basis, step, arc)
    assert sharpness * residual.mean < mean <= residual.mean
    assert residual.mean - getattr(residual, source) < mean


@pytest.mark.parametrize(("shape", "field"), [(STILL, 0), (WAVE, 1e-16), (WAVE, 1e-3)])
def test_the_coefficients_of_the_residual_are_within_the_slack(shape, field):
    basis, step, arc = one_step(shape, field=field)
    f, slack, sizes = defect(basis, step, arc)
    rho = true_residual(shape, basis, step, arc, 1)
    true = [[oracle.integral(u * oracle.sturmian(k, ell, 1), 2) for k in range(7)] for ell, u in rho.items()]
    errors = np.array(true) - np.vectorize(acb, [object])(f).sum(axis=-1)
    assert 0 < float(sum(abs(x) ** 2 for x in errors.ravel()).sqrt()) <= slack
    assert np.linalg.norm(arc.last) <= sizes.sum()


@pytest.mark.parametrize("place", [(1, 2), (3, 1), (1, 5), (1, 6)])
def test_each_part_of_the_mean_norm_is_attained(monkeypatch, place):
    basis, step, arc = one_step(STILL)
    f = np.zeros((4, 7, 1), complex)
    f[place] = 1
    monkeypatch.setattr("stark_ref.pulses.proof.residual.defect", lambda *_: (f, 0, None))
    true = oracle.norm(basis, {ell: oracle.over_r(u) for ell, u in oracle.radial(basis, f[..., 0]).items()})
    assert 1 <= residual_of(basis, step, arc).mean / float(true) < 1.001


def test_the_rounding_of_a_norm_is_covered():
    basis = Basis(0, 0.75, 0.1, 1, 30)
    f = np.random.default_rng(1).normal(size=(2, 30, 1)) + 0j
    w, error = over_r(basis, f)
    true = oracle.norm(basis, {ell: oracle.over_r(u) for ell, u in oracle.radial(basis, f[..., 0]).items()})
    assert 0 < abs(float(sum(arb(x) ** 2 for x in w.real.ravel()).sqrt() - true)) <= error


def test_a_product_and_a_norm_are_bounded():
    basis = Basis(1, 0.75, 0.1)
    first, second = np.random.default_rng(2).normal(size=(2, 2, 9)) * (1 + 0.3j)
    u, v = oracle.radial(basis, first), oracle.radial(basis, second)
    centre, radius = orbitals.product(basis, first, second)
    assert 0 < float(abs(sum(oracle.integral(u[ell] * v[ell], 1.5) for ell in u) - centre)) <= radius
    alternating = (-1.0) ** np.arange(20)[None]
    true = float(oracle.norm(basis, oracle.radial(basis, alternating)))
    assert 0.95 < true / orbitals.norm(basis, alternating) <= 1


def distance_on_a_grid(basis, coefficients, n_v, n_u, boost):
    """From the scaled and boosted parabolic orbital with m = 0, by quadrature."""
    (x, dr), (c, dc), N, turn = (
        roots_legendre(300),
        roots_legendre(60),
        n_v + n_u + 1,
        np.exp(1j * basis.theta),
    )
    r = 75 * N * (x[:, None] + 1) / 2
    u, v = turn * r * (1 + c) / N, turn * r * (1 - c) / N
    true = (
        eval_genlaguerre(n_u, 0, u)
        * eval_genlaguerre(n_v, 0, v)
        * np.exp(1j * boost * turn * r * c - (u + v) / 2)
    )
    rest, x = true * turn**1.5 * math.sqrt(2) / N**2 * r, 2 * basis.kappa * r
    for (ell, k), weight in np.ndenumerate(coefficients):
        scale = math.sqrt((ell + 0.5) * math.factorial(k) / math.factorial(k + 2 * ell + 1))
        radial = x ** (ell + 1) * np.exp(-x / 2) * eval_genlaguerre(k, 2 * ell + 1, x)
        rest = rest - weight * scale * radial * eval_legendre(ell, c)
    return math.sqrt(75 * N / 2 * dr @ abs(rest) ** 2 @ dc)


@pytest.mark.parametrize("accuracy", [1e-2, 1e-9])
@pytest.mark.parametrize(("n_v", "n_u", "boost"), [(0, 0, 0), (0, 0, 0.4), (1, 0, -0.2), (0, 2, 0)])
def test_an_expansion_is_near_its_orbital(n_v, n_u, boost, accuracy):
    basis = Basis(0, 0.7, 0.2)
    found = expansion(basis, mixture_of(orbital(f"parabolic:{n_v},{n_u},0")), ball(boost), accuracy)
    assert found.error / 300 < distance_on_a_grid(basis, found.coefficients, n_v, n_u, boost) <= found.error
    assert found.error <= accuracy


@pytest.mark.parametrize(("parabolic", "spherical"), [(1e-2, 1e-9), (1e-9, 1e-2)])
def test_what_an_expansion_leaves_out_is_counted(monkeypatch, parabolic, spherical):
    """Each of its two stages in turn is made the poor one."""
    for name, accuracy in ("_in_parabolic_sturmians", parabolic), ("_in_spherical_sturmians", spherical):
        stage = getattr(orbitals, name)
        monkeypatch.setattr(orbitals, name, lambda *given, f=stage, x=accuracy: f(*given[:-1], x))
    basis = Basis(0, 0.7, 0.2)
    found = expansion(basis, mixture_of(orbital("1s")), ball(0.4), 1e-9)
    assert found.error / 1000 < distance_on_a_grid(basis, found.coefficients, 0, 0, 0.4) <= found.error


@pytest.mark.parametrize("accuracy", [1e-3, 1e-25])
def test_the_parabolic_coefficients_of_1s(accuracy):
    """In closed form they are a geometric series. At the finer accuracy, rounding is all that is left."""
    kappa, turn = arb(0.25), acb(0, 0.125).exp()
    values, error = orbitals._in_parabolic_sturmians(
        Basis(0, 0.25, 0.125), mixture_of(orbital("1s")), ball(0), accuracy
    )
    p, total = (turn / kappa + 1) / 2, arb(0)
    for shell in range(len(values) + 30):
        true = turn * turn.sqrt() / kappa / p**2 * (1 - 1 / p) ** shell
        held = [values[i, shell - i] if shell < len(values) else 0 for i in range(shell + 1)]
        total += sum(abs(true - acb(x)) ** 2 for x in held) * 2 * (shell + 1) / kappa
    assert error / 1000 < float(total.sqrt()) <= error


def test_the_way_back_to_parabolic_functions_is_rounded_within_its_bound():
    """An s function has the same weight in each parabolic function of its shell."""
    parabolic = np.fromfunction(lambda i, j: (i + j < 12) / np.sqrt(i + j + 1), (12, 12)) + 0j
    found, missing, rounding = orbitals._in_spherical_sturmians(Basis(0, 1.0, 0.1), parabolic, 1, 1e-30)
    errors = [acb(parabolic[0, M]) - acb(found[0, M]) / arb(M + 1).sqrt() for M in range(12)]
    true = float(sum(abs(x) ** 2 * 2 * (M + 1) ** 2 for M, x in enumerate(errors)).sqrt())
    assert 0 < abs(true - missing) <= rounding


def test_the_sizes_on_half_a_step_are_attained():
    step = step_of(STILL, mpq(0), mpq(1), 0)
    for degree in range(8):
        sizes = np.eye(8)[degree]
        true = abs(legendre.Legendre(sizes)(legendre.Legendre([-0.5, 0.5])).coef)
        for half in amplitudes.Leg(step, 0, sizes).halves(step, step):
            assert half.sizes[: len(true)] == pytest.approx(true, rel=1e-8, abs=1e-14)


@pytest.fixture(scope="module")
def truth():
    good = Choices(theta=0.2, kappa=1.3)
    (_, _), (value, radius) = poor.amplitude(WAVE, "1s", "1s", good)
    total = poor.ionised(WAVE, "1s", 2, good)
    assert radius < 1e-9 and total.rad < 1e-9
    return value, total


@pytest.mark.parametrize(
    ("forward", "backward"),
    [
        pytest.param({"start": 1e-2}, {}, id="start"),
        pytest.param({}, {"bra": 1e-2}, id="bra"),
        pytest.param({}, {"sweeps": 1e-2}, id="pairing"),
        pytest.param({"stages": 2}, {"stages": 2}, id="steps"),
        pytest.param({"L": 2}, {"L": 2}, id="l"),
        pytest.param({"field": 1e-3}, {}, id="field"),
        pytest.param({}, {"field": 1e-3}, id="backward field"),
    ],
)
def test_an_amplitude_holds_with_one_poor_choice(truth, forward, backward):
    orders = poor.amplitude(WAVE, "1s", "1s", Choices(**forward), Choices(**backward))
    assert all(abs(value - truth[0]) <= radius for value, radius in orders)
    assert 1e-8 < orders[1][1] < 1e4 * abs(orders[1][0] - truth[0])


@pytest.mark.parametrize("choices", [{"stages": 2}, {"bra": 0.1}, {"start": 0.03, "kappa": 0.5}])
def test_the_ionised_share_holds_with_a_poor_forward_run(truth, choices):
    good = replace(Choices(), kappa=choices.get("kappa", 1.0))
    assert truth[1] in poor.ionised(WAVE, "1s", 2, Choices(**choices), good)


@pytest.mark.parametrize("bra_error", [0, 0.125])
def test_the_bound_on_a_sum_of_populations_is_attained(bra_error):
    """One bra, along which its own error and that of the end both point. Its `norm` is sharp."""
    basis, unit = Basis(0, 1.0, 0.1), (-1.0) ** np.arange(400)[None] + 0j
    unit /= math.sqrt(orbitals.product(basis, unit, unit).centre.real)
    forward = amplitudes.Forward(basis, None, Expanded(unit / 2, 0.25), [], None)
    guess, true = orbitals.product(basis, unit, unit / 2), (1 + bra_error) * 0.75
    mixed = Bounded(true / 2 - 0.125, 0.125)
    total = amplitudes.total_population(forward, [Expanded(unit, bra_error)], [guess], mixed)
    assert true**2 in total and float(total.upper()) == pytest.approx(true**2, rel=1e-3)


def test_a_forward_error_grows():
    basis, step = Basis(0, 1.0, 0.3), step_of(STILL, mpq(0), mpq(1), 0)
    run = poor.crossings(basis, np.zeros((1, 1)), [amplitudes.Leg(step, 0, np.zeros(1))], Choices())
    forward = amplitudes.forward_of(basis, Expanded(np.zeros((1, 1)), 1.0), run)
    assert forward.end.error == pytest.approx(math.exp(math.tan(0.3) / 2))
