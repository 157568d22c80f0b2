"""Lemmas 2.10, 3.6 and 9.1 to 9.4 against the true error, on solutions in closed form."""

from functools import partial

import pytest
from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import exact_complex
from stark_ref.errors import UndecidedError
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.pole import proved_pole, sharpened
from stark_ref.resonances.state.integrals import Decay, exponential, moments, moments_up_to, turned
from stark_ref.running.budget import DEFAULT_BUDGET
from stark_ref.series.equation import Equation
from stark_ref.series.growth import Growth
from stark_ref.series.origin import series_polynomial
from stark_ref.series.taylor import on_patch
from stark_ref.waves import factor
from stark_ref.waves.curve import Curve
from stark_ref.waves.deep import decay_rate, deep_sample, from_wronskian, is_steep, log_slope
from stark_ref.waves.factor import Factor
from stark_ref.waves.far import FarSeries
from tests.resonances.oracle import context, number, series

TURN = context.expjpi(context.mpf(1) / 3)


def holds(ball, true):
    return abs(context.mpc(ball.mid) - true) <= context.mpf(ball.rad)


def damping(beta, mu=0):
    return exponential(mpq(beta), mu, DEFAULT_BUDGET)


def blurred(curve, W=0, z=0):
    """The curve with balls that hold the true parameters at their very edge."""

    dW, dz = (Ball.of(mpq(radius), 200, mpq(radius)) for radius in (W, z))
    balls = curve.balls(200)
    return Curve(lambda _: balls._replace(W=balls.W + dW, z=balls.z + dz), DEFAULT_BUDGET)


def distance(polynomial, true, t):
    value = sum(
        context.mpc(int(a), int(b)) * context.mpf(t) ** k
        for k, (a, b) in enumerate(zip(*polynomial[:2], strict=True))
    )
    return abs(value * context.mpf(2) ** polynomial.exp - true)


@pytest.mark.parametrize(("mu", "X", "bits"), [(0, 1, 0), (0, 30, 10), (5, 30, 60)])
def test_the_polynomial_is_within_its_error(mu, X, bits):
    W, z, F = exact_complex("-1/3+1/7j"), exact_complex("2-1/3j"), mpq(1, 10)
    polynomial = series_polynomial(Equation(W, z, F, mu), mpq(X), bits)
    assert polynomial.error < 2**-bits
    for t in (0.5, 1):
        true = series(number(W), number(z), number(F), mu, X * t)[0]
        assert distance(polynomial, true, t) <= polynomial.error.mid


@pytest.mark.parametrize("blur", [{"W": "1e-6"}, {"z": "1e-6"}])
def test_a_curve_allows_for_the_radii_of_its_parameters(blur):
    curve, true = blurred(damping(1), **blur), context.exp(-3)
    value, slope = curve.at(mpq(3), 80, 100)[:2]
    assert holds(value, true) and holds(slope, -3 * true)
    polynomial = Decay(curve).polynomial(mpq(3), 80)
    assert distance(polynomial, true, 1) <= polynomial.error.mid


def test_a_factor_holds_over_the_ball_of_its_point():
    found = Factor("u", damping(1), None).master_over(Ball.of("7/3", 200, "1e-6"), 80)
    for side in -1, 1:
        true = context.exp(-number(mpq(7, 3) + mpq(side, 10**6)))
        assert holds(found[0], true) and holds(found[1], -true) and found[0].has_digits(5)


def test_a_patch_to_a_point_has_its_tail(monkeypatch):
    monkeypatch.setattr(factor, "on_patch", partial(on_patch, order=3))
    monkeypatch.setattr(factor, "_SHORT_POINT_BITS", 8)
    value, slope = Factor("u", damping(1), None).master_over(Ball.of("7/3", 200), 80)
    true = context.exp(-number(mpq(7, 3)))
    assert holds(value, true) and holds(slope, -true)


def test_no_bound_is_given_for_parameters_past_its_radius():
    with pytest.raises(UndecidedError):
        blurred(damping(1), z=2).bound(mpq(3))


def true_tail(rate, mu, weight, X):
    """The norm of (x/X)^weight x^(μ/2) e^(-rate x) on [X, ∞)."""
    power = mu + 2 * weight + 1
    return (
        context.sqrt(context.gammainc(power, 2 * rate * X) / (2 * rate) ** power) / context.mpf(X) ** weight
    )


@pytest.mark.parametrize(("mu", "weight"), [(0, 0), (0, 1), (6, 1), (0, 40)])
@pytest.mark.parametrize("X", [1, 45, 60, 200])
def test_the_tail_and_the_norm_are_bounds(mu, weight, X):
    for curve, rate in ((damping(1, mu), 1), (turned(damping(1, mu)), 0.5)):
        decay = Decay(curve, weight)
        assert true_tail(rate, mu, weight, X) <= decay.tail(mpq(X), 400).mid
        assert true_tail(rate, mu, 0, 1e-9) <= decay.norm.mid


@pytest.mark.parametrize("mu", [0, 6])
def test_the_norm_needs_its_head_where_the_bounds_on_M_are_sharp(mu, monkeypatch):
    """Lemma 2.8 also covers growing solutions. With its bounds, the tail's term alone exceeds the norm."""

    def sharp_bound(_, x):
        X, peak = number(x).real, context.mpf(mu) / 2
        anywhere = max((peak / X) ** peak * context.exp(-peak), X * context.exp(-X))
        return Growth(Ball.of(context.exp(-X), 64), Ball.of(anywhere, 64), x, 0)

    monkeypatch.setattr(Curve, "bound", sharp_bound)
    assert 1 <= Decay(damping(1, mu)).norm.mid / true_tail(1, mu, 0, 1e-9) < 5


def test_the_sector_condition_asks_for_each_hypothesis():
    decay, one = Decay(damping(1), weight=3), ComplexBall.of(1, 64)
    # Here Q = X - 1, so X Q ≥ 16 from X = 4.53 on.
    assert decay.sector_holds(mpq(46, 10), one) and not decay.sector_holds(mpq(45, 10), one)
    assert not decay.sector_holds(mpq(1, 2), -one)
    # Q = 100 - x falls.
    decay.curve = Curve(lambda _: Equation(one * 2, one * -100, mpq(0), 0), DEFAULT_BUDGET)
    assert not decay.sector_holds(mpq(10), one)


@pytest.fixture
def sharp_samples(monkeypatch):
    """M at a point comes far sharper than was asked for, so its radius hides no other term."""
    at = Curve.at
    monkeypatch.setattr(Curve, "at", lambda self, x, bits, known: at(self, x, bits + 300, known + 300))


@pytest.mark.parametrize(
    ("X", "accuracy"),
    [(12, (200, 200)), (1, (200, 200)), (60, (20, 200)), (60, (200, 20))],
    ids=["tail", "before the sector", "first factor", "second factor"],
)
def test_each_term_of_an_integral_s_error(X, accuracy, sharp_samples):
    for p, found in enumerate(
        moments_up_to(Decay(damping(1)), Decay(damping(1)), range(3), mpq(X), accuracy)
    ):
        assert holds(found, context.factorial(p) / 2 ** (p + 1))


def test_an_integral_allows_for_its_weight():
    decay = Decay(damping(1))
    found = moments_up_to(decay, decay, range(3), mpq(100), (600, 600))
    assert holds(found[2], context.mpf(1) / 4) and found[2].rad < 1e-80


@pytest.mark.parametrize(("first", "second"), [(1, 1), (1, 1000), ("1/1000", 1)])
def test_integrals_along_the_ray_get_their_bits(first, second):
    pair = Decay(turned(damping(first, 2))), Decay(turned(damping(second, 3)))
    for p, found in zip((3, 4), moments(*pair, range(3, 5), 100), strict=True):
        true = context.factorial(p) / (TURN * number(mpq(first) + mpq(second))) ** (p + 1)
        assert holds(found, true) and found.has_digits(12)


@pytest.mark.parametrize("mu", [0, 3])
@pytest.mark.parametrize("step", ["1/10", 2, 20])
def test_the_slope_deep_in_the_tail_is_within_its_error(mu, step):
    curve, X = damping(1, mu), mpq(60)
    assert holds(log_slope(curve.balls(200), X, decay_rate(curve.rough, X), mpq(step), 200), -60)


def test_no_slope_is_given_where_a_well_lies_ahead():
    """r is positive at x = 10, and negative at x = 100."""
    balls = Equation(Ball.of(20, 64), Ball.of(-400, 64), mpq(1, 100), 0)
    with pytest.raises(UndecidedError):
        log_slope(balls, mpq(10), ComplexBall.of(1, 64), mpq(1), 100)


@pytest.mark.parametrize("mu", [0, 3])
@pytest.mark.parametrize(("X", "known"), [(12, 200), (200, 50)], ids=["the norm's tail", "the curvature"])
def test_the_value_deep_in_the_tail_is_within_its_error(mu, X, known):
    curve, square = damping(1, mu), ComplexBall.of(mpq(int(context.factorial(mu)), 2 ** (mu + 1)), 200)
    k, ratio = decay_rate(curve.rough, mpq(X)), ComplexBall.of(-X, 200)
    found = from_wronskian(curve, square, mpq(X), k, ratio, known).value
    assert holds(found, context.exp(-X)) and found.has_digits(1)


def test_deep_in_the_tail_a_point_gets_its_bits():
    curve, x = damping(1, 1), mpq(10000, 3)
    assert is_steep(curve, x, 100) and not is_steep(curve, mpq(50), 100)
    value, slope = deep_sample(curve, ComplexBall.of("1/4", 200), x, 100, 200)[:2]
    true = context.exp(-number(x))
    assert holds(value, true) and holds(slope, -number(x) * true) and slope.has_digits(28)


def true_far(W, F, mu, x):
    """h at x t², from Bessel's function K. It serves where z = 0, and either W = 0 or μ = 1."""
    gamma, beta = context.sqrt(context.mpc(F * x**3)).conjugate(), number(W) / (F * x)

    def h(t):
        stretch = 1 - 2 * beta / t**2
        zeta = gamma * t**3 * stretch**1.5 / 3
        bessel = context.besselk(context.mpf(mu) / 3, zeta) * context.sqrt(2 * zeta / context.pi)
        return bessel * stretch**-0.25 * context.exp(gamma * (t**3 / 3 - beta * t))

    step = context.mpf(10) ** -40
    return h(context.one), (h(1 + step) - h(1 - step)) / (2 * step)


@pytest.mark.parametrize("F", [1, -1])
@pytest.mark.parametrize(
    ("W", "mu", "x", "bits", "blur"),
    [
        ("0", 1, 20, 12, 0),  # the cut
        ("0", 20, 2, 12, 0),  # Gronwall's factor
        ("3-2j", 1, 30, 100, 0),
        ("3-2j", 1, 30, 100, "1e-9"),  # the radius of z
    ],
)
def test_the_far_series_is_within_its_error(F, W, mu, x, bits, blur):
    W = exact_complex(W)
    z = ComplexBall.of(0, 200) + Ball.of(mpq(blur), 200, mpq(blur))
    h, slope, _ = FarSeries.at(Equation(ComplexBall.of(W, 200), z, mpq(F), mu), Ball.of(x, 200)).sums(bits)
    true, true_slope = true_far(W, F, mu, x)
    assert holds(h, true) and holds(slope, true_slope)


def test_the_far_series_is_refused_too_near_the_nucleus():
    balls = Equation(ComplexBall.of(71j, 64), ComplexBall.of(0, 64), mpq(1), 0)
    with pytest.raises(UndecidedError):
        FarSeries.at(balls, Ball.of(100, 64)).sums(20)


def test_a_sharper_proof_is_of_the_same_pole_and_a_neighbour_s_is_not():
    F, labels = mpq(1, 200), Labels(0, 1)
    proof, other = (proved_pole(F, each, 3, DEFAULT_BUDGET).proof for each in (labels, Labels(1, 0)))
    sharper = sharpened(proof, F, labels, 300, DEFAULT_BUDGET)
    assert sharper.bits >= 300 and sharper.S in proof.S
    assert not proof.is_same_pole(sharper._replace(S=other.S))
    assert not proof.is_same_pole(sharper._replace(z_v=other.z_v))
