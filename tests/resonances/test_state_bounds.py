"""Lemmas 9.1 to 9.4 against the true error, on solutions that are known in closed form."""

import pytest
from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import ComplexRational, exact_complex
from stark_ref.errors import UndecidedError
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.pole import proved_pole, sharpened
from stark_ref.resonances.state.curve import Curve, ParameterBalls, exponential, fixed, series_polynomial
from stark_ref.resonances.state.deep import deep_value, from_wronskian, is_deep, log_slope
from stark_ref.resonances.state.far import FarSeries
from stark_ref.resonances.state.integrals import Decay, moments, moments_up_to
from stark_ref.running.budget import DEFAULT_BUDGET
from stark_ref.series.equation import Equation
from stark_ref.series.growth import Growth
from tests.resonances.oracle import context, number, series

TURN = context.expjpi(context.mpf(1) / 3)


def holds(ball, true):
    return abs(context.mpc(ball.mid) - true) <= context.mpf(ball.rad)


def damping(beta, mu=0):
    return exponential(mpq(beta), mu, DEFAULT_BUDGET)


def blurred(curve, W=0, z=0):
    """The curve with balls that hold the true parameters at their very edge."""

    def parameters(bits):
        shifts = (Ball.of(mpq(radius), 200, mpq(radius)) for radius in (W, z))
        return ParameterBalls(
            *(ball + shift for ball, shift in zip(curve.parameters(200), shifts, strict=True))
        )

    return Curve(parameters, curve.F, curve.mu, DEFAULT_BUDGET)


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
    value, slope = curve.at(fixed(mpq(3)), 80)
    assert holds(value, true) and holds(slope, -3 * true)
    polynomial = curve.polynomial(mpq(3), 80)
    assert distance(polynomial, true, 1) <= polynomial.error.mid


def test_a_curve_allows_for_the_radius_of_its_point():
    # With W = z = 0 only the third monomial moves.
    zero = ComplexBall.of(0, 200)
    curve = Curve(lambda bits: ParameterBalls(zero, zero), mpq(1), 0, DEFAULT_BUDGET)
    value, _ = curve.at(lambda prec: Ball.of(2, 200, "1e-6"), 80)
    assert holds(value, series(0, 0, 1, 0, 2 + context.mpf("1e-6"))[0])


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
    for curve, rate in ((damping(1, mu), 1), (damping(1, mu).turned(), 0.5)):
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
    decay.curve = Curve(lambda bits: ParameterBalls(one * 2, one * -100), mpq(0), 0, DEFAULT_BUDGET)
    assert not decay.sector_holds(mpq(10), one)


@pytest.fixture
def sharp_samples(monkeypatch):
    """M at a point comes far sharper than was asked for, so its radius hides no other term."""
    at = Curve.at
    monkeypatch.setattr(Curve, "at", lambda self, x, bits: at(self, x, bits + 300))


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
    pair = Decay(damping(first, 2).turned()), Decay(damping(second, 3).turned())
    for p, found in zip((3, 4), moments(*pair, range(3, 5), 100), strict=True):
        true = context.factorial(p) / (TURN * number(mpq(first) + mpq(second))) ** (p + 1)
        assert holds(found, true) and found.has_digits(12)


@pytest.mark.parametrize("mu", [0, 3])
@pytest.mark.parametrize("step", ["1/10", 2, 20])
def test_the_slope_deep_in_the_tail_is_within_its_error(mu, step):
    assert holds(log_slope(Decay(damping(1, mu)), mpq(60), mpq(step), 100), -60)


@pytest.mark.parametrize("mu", [0, 3])
@pytest.mark.parametrize(("X", "bits"), [(45, 200), (200, 30)], ids=["the norm's tail", "the curvature"])
def test_the_value_deep_in_the_tail_is_within_its_error(mu, X, bits, sharp_samples):
    square = ComplexBall.of(mpq(int(context.factorial(mu)), 2 ** (mu + 1)), 200)
    found = from_wronskian(Decay(damping(1, mu)), square, mpq(X), ComplexBall.of(-X, 200), bits)
    assert holds(found, context.exp(-X)) and found.has_digits(1)


def test_deep_in_the_tail_a_long_point_gets_its_bits():
    decay, x = Decay(damping(1, 1)), mpq(10000, 3)
    assert is_deep(decay, x, 100) and not is_deep(decay, mpq(50), 100)
    value, slope = deep_value(decay, ComplexBall.of("1/4", 200), fixed(x), 100)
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
    h, slope, _ = FarSeries.at(ParameterBalls(ComplexBall.of(W, 200), z), mpq(F), mu, Ball.of(x, 200)).sums(
        bits
    )
    true, true_slope = true_far(W, F, mu, x)
    assert holds(h, true) and holds(slope, true_slope)


def test_the_far_series_is_refused_too_near_the_nucleus():
    parameters = ParameterBalls(ComplexBall.of(ComplexRational(mpq(0), mpq(71)), 64), ComplexBall.of(0, 64))
    with pytest.raises(UndecidedError):
        FarSeries.at(parameters, mpq(1), 0, Ball.of(100, 64)).sums(20)


def test_a_sharper_proof_is_of_the_same_pole_and_a_neighbour_s_is_not():
    F, labels = mpq(1, 200), Labels(0, 1)
    proof, other = (proved_pole(F, each, 3, DEFAULT_BUDGET).proof for each in (labels, Labels(1, 0)))
    sharper = sharpened(proof, F, labels, 300, DEFAULT_BUDGET)
    assert sharper.bits >= 300 and sharper.S in proof.S
    assert not proof.is_same_pole(sharper._replace(S=other.S))
    assert not proof.is_same_pole(sharper._replace(z_v=other.z_v))
