"""Lemmas 2.1 to 2.9 against the true error, at settings so poor that one term dominates."""

import math

import pytest
from gmpy2 import mpq, mpz
from hypothesis import given, settings
from hypothesis import strategies as st

from stark_ref import Ball, UndecidedError
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.exact import ComplexRational, exact
from stark_ref.series import patches
from stark_ref.series.equation import Equation
from stark_ref.series.evaluate import evaluate_near
from stark_ref.series.growth import Cubic, Drift, Norm, growth
from stark_ref.series.origin import sum_series
from stark_ref.series.tails import geometric_tail, origin_ratio, patch_ratio
from stark_ref.series.taylor import at_origin, on_patch, shifted_coefficients
from tests.oracle import modulus, true_master, true_terms


def equation(W, z, F, mu=0):
    return Equation(exact(W), exact(z), exact(F), mu)


# In GROWING every term is positive, so that the bounds are nearly attained.
GROWING = [equation("-1/2", "-1/3", "1/40"), equation(0, -1, 0), equation(0, 0, 1), equation("-1/3", 0, 0, 5)]
WAVY = [equation("-1/2", "1/2", "-1/40"), equation("3/5", 9, "-1/100", 3), equation(0, "1/3", -2, 30)]
COMPLEX = [
    Equation(ComplexRational(mpq(-1, 3), mpq(1, 7)), ComplexRational(mpq(-1, 2), mpq(1, 9)), mpq(1, 40), 1)
]
ALL = GROWING + WAVY + COMPLEX
# Long binary fractions for z, for W and for both, which the real kernel divides by shifts.
THIRD = mpq(-(2**100 // 3), 2**100)
LONG = [equation("-1/5", THIRD, "1/40"), equation(THIRD, "-1/7", "1/40"), equation(THIRD, THIRD, "-1/40", 2)]


def assert_holds(sample, equation, x):
    value, slope = true_master(*equation, x)
    assert value in sample.value and slope in sample.slope


def leading(sources):
    return max(sources, key=sources.get)


@pytest.mark.parametrize("width, ratio, k", [(3, 0.1, 5), (3, 0.9, 2), (4, 0.5, 40)])
def test_the_geometric_tail_is_attained(width, ratio, k):
    worst = [ratio ** (1 + j // width) for j in range(5000)]
    plain, weighted = geometric_tail(ratio, width, k)
    assert sum(worst) <= plain <= 1.001 * sum(worst)
    assert 1 <= weighted / sum((k + j) * term for j, term in enumerate(worst)) < 1.5


@pytest.mark.parametrize("equation", ALL)
@pytest.mark.parametrize("x", [mpq(1, 100), mpq(3), mpq(40)])
def test_the_majorant(equation, x):
    true = sum(map(modulus, true_terms(*equation, x)))
    assert math.log2(true) <= equation.sizes(x).majorant_bits


@pytest.mark.parametrize("equation", ALL + LONG)
@pytest.mark.parametrize("x", [mpq(3), mpq(40)])
@pytest.mark.parametrize("guard, source", [(500, "truncation"), (0, "rounding")])
def test_the_series_at_the_origin(equation, x, guard, source):
    sample = sum_series(equation, x, 12, equation.sizes(x), guard)
    assert_holds(sample, equation, x)
    assert leading(sample.sources) == source


@pytest.mark.parametrize("equation", ALL)
@pytest.mark.parametrize("order", [12, 16, 30])
@pytest.mark.parametrize("centre, step", [(0, 3), (8, 1), (8, 2)])
def test_a_series_cut_short(equation, order, centre, step):
    centre, step = mpq(centre), mpq(step)
    if centre:
        kind = Ball if equation.is_real else ComplexBall
        f, slope = (kind.of(number, 300) for number in true_master(*equation, centre))
        expansion = on_patch(equation, centre, f, slope / centre, step, order)
    else:
        expansion = at_origin(equation, step, 300, order)
    value, slope = true_master(*equation, centre + step)
    total, weighted = expansion.sums()
    assert value in total.widened(expansion.tail[0]) and value not in total
    assert slope * step / (centre + step) in weighted.widened(expansion.tail[1])


def test_a_series_cut_while_its_terms_grow_has_no_bound():
    with pytest.raises(UndecidedError):
        at_origin(GROWING[0], mpq(40), 300, 12)


@pytest.mark.parametrize("equation", ALL)
@pytest.mark.parametrize("bits", [1, 10, 60])
def test_a_chain_of_patches(equation, bits):
    chain = patches.Chain(equation, mpq(150), bits, mpq(2))
    for x in mpq(2), mpq(5, 2), mpq(30), mpq(150):
        assert_holds(chain.sample(x), equation, x)


def cut_at(monkeypatch, small):
    """Every patch stops once its terms have `small` bits."""
    summed = patches._sum_patch
    monkeypatch.setattr(patches, "_sum_patch", lambda *arguments: summed(*arguments[:-1], small))


@pytest.mark.parametrize("equation", GROWING)
def test_a_patch_cut_short(equation, monkeypatch):
    chain = patches.Chain(equation, mpq(20), 200, mpq(16))
    cut_at(monkeypatch, 10**4)
    sample = chain.sample(mpq(20))
    assert_holds(sample, equation, mpq(20))
    assert leading(sample.sources) == "truncation"


@pytest.mark.parametrize("equation", GROWING)
def test_a_patch_without_guard_bits(equation, monkeypatch):
    start, end = mpq(160), mpq(200)
    chain = patches.Chain(equation, end, 200, start)
    chain._x, chain._value, chain._slope, chain._exp = start, mpz(1000), mpz(3001), 0
    chain._drift = Drift(equation, start, end)
    monkeypatch.setattr(patches, "_guard_bits", lambda *arguments: 0)
    chain._step(end - start)
    sample = chain.sample(end)
    value, weighted = on_patch(
        equation, start, Ball.of(1000, 900), Ball.of(3001 / start, 900), end - start
    ).sums()
    assert value in sample.value and weighted * 5 in sample.slope
    assert leading(sample.sources) == "rounding"


@pytest.mark.parametrize("equation", GROWING)
def test_the_bits_dropped_at_a_joint(equation, monkeypatch):
    chain = patches.Chain(equation, mpq(24), 200, mpq(16))
    cut_at(monkeypatch, 6)
    for bits in -8, 200:
        chain._bits = bits
        chain._step(mpq(4))
    assert_holds(chain.sample(mpq(24)), equation, mpq(24))


@pytest.mark.parametrize("equation", GROWING + WAVY)
@pytest.mark.parametrize("value, slope", [(1, 0), (0, 1)])
def test_an_error_in_the_value_or_the_slope_alone(equation, value, slope):
    drift = Drift(equation, mpq(8), mpq(10))
    drift.add("start", Ball.of(value, 32), Ball.of(slope, 32))
    drift.advance(mpq(10))
    true, weighted = on_patch(
        equation, mpq(8), Ball.of(value, 200), Ball.of(mpq(slope, 8), 200), mpq(2)
    ).sums()
    bounds = drift.bounds()
    assert abs(true) < bounds[0] and abs(weighted * 5) < bounds[1]


@settings(max_examples=200)
@given(*[st.integers(-50, 50)] * 3, st.integers(0, 6), st.integers(1, 16), st.integers(1, 16))
def test_r_over_a_cell(a, b, c, mu, start, length):
    cubic = Cubic(Equation(mpq(2 * b), mpq(a), mpq(4 * c), mu), mpq(1))
    points = [mpq(start, 16) + mpq(length, 16) * k / 16 for k in range(17)]
    values = [mpq(mu * mu, 4) - a * t - b * t * t + c * t**3 for t in points]
    middle, tilt, rest = cubic.over(start / 16, (start + length) / 16)
    # The sign of the tangent's slope is not given, so one of the two must fit.
    assert any(
        all(
            abs(value - mpq(middle) - side * mpq(tilt) * (k - 8) / 8) <= rest
            for k, value in enumerate(values)
        )
        for side in (-1, 1)
    )
    assert cubic.least(start / 16, (start + length) / 16) <= min(values)


@pytest.mark.parametrize("equation", ALL)
@pytest.mark.parametrize("x", [mpq(1, 50), mpq(2), mpq(45)])
@pytest.mark.parametrize("fineness", [0.05, 1.5])
def test_an_error_carried_along(equation, x, fineness):
    """M itself stands for the error: it is a solution like any other."""
    start = x / 8
    drift = Drift(equation, start, x)
    drift._norm._fineness = fineness
    drift.add("start", *(Ball.of(modulus(part), 64) for part in true_master(*equation, start)))
    drift.advance(x)
    value, slope, _ = drift.bounds()
    true_value, true_slope = map(modulus, true_master(*equation, x))
    assert true_value <= value and true_slope <= slope
    if equation in GROWING and fineness < 1:
        assert value < 50 * true_value


@pytest.mark.parametrize("equation", ALL)
@pytest.mark.parametrize("x, radius", [(mpq(1, 50), 0.5), (mpq(2), 1), (mpq(2), 40), (mpq(45), 300)])
def test_the_bound_near_given_parameters(equation, x, radius):
    bound = growth(equation, x, radius, fineness=0.1)
    for dz, dW in (1, 0), (-1, 0), (ComplexRational(0, 1), 0), (0, -1):
        moved = equation._replace(
            z=equation.z + dz * mpq(radius) / x, W=equation.W + dW * 2 * mpq(radius) / x**2
        )
        value, slope = true_master(*moved, x)
        assert modulus(value) <= bound.value and modulus(slope) <= bound.slope
        for t in mpq(1, 10), mpq(2, 3):
            assert float(t) ** (equation.mu / 2) * modulus(true_master(*moved, t * x)[0]) <= bound.slope


@pytest.mark.parametrize("equation", GROWING + WAVY)
@pytest.mark.parametrize("x", [mpq(1, 2), mpq(30)])
def test_a_bracket_on_z(equation, x):
    dz = mpq(1, 2**12)
    sample = evaluate_near(equation, Ball.of(dz, 32), x, 300)
    assert leading(sample.sources) == "bracket"
    for side in -1, 1:
        assert_holds(sample, equation._replace(z=equation.z + side * dz), x)


@pytest.mark.parametrize("equation", GROWING + WAVY)
def test_how_the_derivatives_bend(equation):
    x, h, dz = mpq(6), mpq(1, 2**100), mpq(1, 2**8)

    def by_a(z):
        here, there = (true_master(*equation._replace(z=z + step), x) for step in (0, h))
        return [(moved - value) / (h * x) for value, moved in zip(here, there, strict=True)]

    bounds = growth(equation, x).bending(Ball.of(dz, 32))
    for bound, here, there in zip(bounds, by_a(equation.z), by_a(equation.z - dz), strict=True):
        assert abs(here - there) <= bound


@pytest.mark.parametrize("mu", [0, 1, 20])
@pytest.mark.parametrize("k", [2, 5, 30])
def test_the_ratios_bound_the_next_term(mu, k):
    """The worst case: every earlier term has size 1, and the sign that adds."""
    assert origin_ratio(7.0, mu, k) >= mpq(7, k * (k + mu))
    assert patch_ratio(0.25, 7.0, mu, k) >= (mpq((k - 1) * (k - 1 + mu), 4) + 7) / (k * (k - 1))


@pytest.mark.parametrize("strength", [3000, 30000])
def test_the_norm_across_one_long_cell(strength):
    """r is 0 in the middle of the cell and positive around it, so only its spread tells of the growth."""
    middle = mpq(13, 16)
    equation = Equation(4 * strength * middle, -strength * middle**2, mpq(4 * strength), 0)
    norm = Norm(Cubic(equation, mpq(1)), 0.625, fineness=100)
    first = norm.kappa
    norm.advance(1)
    value, weighted = on_patch(equation, mpq(5, 8), Ball.of(1, 200), Ball.of(0, 200), mpq(3, 8)).sums()
    assert math.hypot(norm.kappa * float(value), float(weighted) * 8 / 3) <= first * 2**norm.bits
    # The rate is |κ² + r|/2κ, and r reaches this much at the end of the cell.
    largest = strength * float(1 - middle) ** 2
    assert norm.bits * math.log(2) >= (norm.kappa**2 + largest) / (2 * norm.kappa) * math.log(1.6) + math.log(
        norm.kappa / first
    )


@pytest.mark.parametrize("a", [2000, -2000, ComplexRational(mpq(0), mpq(2000))])
def test_the_norm_gains_the_mean_rate_of_a_sloping_cell(a):
    """Here r = -a t is its own tangent."""
    norm = Norm(Cubic(Equation(mpq(0), a * mpq(1), mpq(0), 0), mpq(1)), 0.625, fineness=100)
    norm.kappa = 1e9  # so that its change gains nothing
    norm.advance(1)
    points = [0.625 + 0.375 * (k + 0.5) / 1000 for k in range(1000)]
    rates = [abs(norm.kappa**2 - complex(a) * t) / (2 * norm.kappa * t) for t in points]
    assert 1 <= norm.bits * math.log(2) / (0.375 * sum(rates) / 1000) < 1.2


@pytest.mark.parametrize("equation", GROWING)
def test_shifted_coefficients_cut_short(equation):
    centre, c = mpq(1, 100), true_terms(*equation, mpq(1))
    balls = Equation(*(Ball.of(parameter, 300) for parameter in equation[:3]), equation.mu)
    for k, ours in enumerate(shifted_coefficients(balls, centre, 6, 3)):
        assert sum(math.comb(j, k) * c[j] * centre ** (j - k) for j in range(k, len(c))) in ours
