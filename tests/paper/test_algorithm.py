"""The paper's own functions: their invariants in exact fractions and at drawn precisions."""

import cProfile
import math
import pstats
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import islice
from pathlib import Path

import gmpy2
import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stark_ref import eigenstate, run_steps
from stark_ref.arithmetic.exact import exact, fraction
from stark_ref.paper.algorithm import bound
from stark_ref.paper.algorithm.outer import eta_k
from stark_ref.paper.algorithm.series import M, Parameters, Patch, c_k, continuation, m_k
from stark_ref.paper.algorithm.shortcut import with_fewer_calls
from stark_ref.paper.algorithm.steps import Hyperparameters, context, five_steps, rounded

small = st.fractions(-2, 2, max_denominator=50)
centres = st.fractions("1/4", 40, max_denominator=16)
mus, precisions = st.integers(0, 5), st.integers(16, 300)
all_parameters = st.builds(Parameters, small, small, small, mus)
MP = context(53)


def product(first, second):
    return [sum(first[j] * second[k - j] for j in range(k + 1)) for k in range(min(len(first), len(second)))]


def derivative(series):
    return [k * coefficient for k, coefficient in enumerate(series)][1:]


def terms_of_the_equation(a, series, parameters):
    """For each power of x - a, the terms of x M″ + (μ + 1) M′ + (z + W x/2 - F x²/4) M."""
    W, z, F, mu = parameters
    x, slope = [a, 1] + [0] * len(series), derivative(series)
    return zip(
        product(x, derivative(slope)),
        [(mu + 1) * each for each in slope],
        [z * each for each in series],
        [W / 2 * each for each in product(x, series)],
        [-F / 4 * each for each in product(x, product(x, series))],
        strict=False,
    )


def at_precision(precision, *numbers):
    MP.prec = precision
    return [rounded(MP, number) for number in numbers]


def as_fractions(numbers):
    return [fraction(exact(number)) for number in numbers]


@given(centres, small, small, all_parameters)
def test_in_fractions_both_series_solve_the_equation(a, f, p, parameters):
    c, m = c_k(parameters, 9), m_k(a, f, p, parameters, 9)
    assert (len(c), len(m), c[0], m[:2]) == (10, 10, 1, [f, p])
    for centre, series in (0, c), (a, m):
        assert list(map(sum, terms_of_the_equation(centre, series, parameters))) == [0] * 8


@given(centres, all_parameters)
def test_in_fractions_the_wronskian_falls_as_a_power(a, parameters):
    one, other = m_k(a, 1, 0, parameters, 9), m_k(a, 0, 1, parameters, 9)
    sides = zip(product(one, derivative(other)), product(other, derivative(one)), strict=True)
    expected = [math.comb(parameters.mu + k, k) / (-a) ** k for k in range(9)]  # (a/x)^(μ+1)
    assert [left - right for left, right in sides] == expected


@given(st.integers(0, 6), mus, centres, st.integers(1, 5))
def test_in_fractions_the_patches_lie_where_they_should(n, mu, size, count):
    """With W = F = z = 0 the solution is 1; and the slope of a patch is that of its polynomial."""
    zero = Fraction(0)
    patches = continuation(Parameters(zero, zero, zero, mu), n + 2, size, count * size)
    assert [patch.a for patch in patches] == [j * size for j in range(count)]
    assert M(patches, count * size) == 1
    power = Patch(size, [0] * n + [1])
    assert power.value_and_slope(3 * size) == ((2 * size) ** n, n * (2 * size) ** (n - 1))


@given(centres, small, small, all_parameters, precisions)
def test_at_any_precision_the_equation_holds_to_its_last_bits(a, f, p, parameters, precision):
    a, f, p, W, z, F = at_precision(precision, a, f, p, *parameters[:3])
    used = Parameters(W, z, F, parameters.mu)
    true = Parameters(*as_fractions(used[:3]), used.mu)
    moduli = Parameters(abs(true.W), abs(true.z), -abs(true.F), true.mu)
    for centre, series in (0 * a, c_k(used, 9)), (a, m_k(a, f, p, used, 9)):
        centre, *series = as_fractions([centre, *series])
        sizes = terms_of_the_equation(centre, list(map(abs, series)), moduli)
        for terms, size in zip(terms_of_the_equation(centre, series, true), sizes, strict=True):
            assert abs(sum(terms)) <= 10 * sum(size) / 2**precision


@given(centres, all_parameters, precisions, st.sampled_from([Fraction(1, 8), 2, 4]))
def test_at_any_precision_scaling_by_a_power_of_two_changes_no_bit(size, parameters, precision, scale):
    """M(W, z, F | s x) = M(s² W, s z, s³ F | x)."""
    size, s, W, z, F = at_precision(precision, size, Fraction(scale), *parameters[:3])
    plain = continuation(Parameters(W, z, F, parameters.mu), 12, size, 3 * size)
    scaled = continuation(Parameters(s * s * W, s * z, s**3 * F, parameters.mu), 12, size / s, 3 * size / s)
    assert [[m * s**k for k, m in enumerate(patch.m)] for patch in plain] == [patch.m for patch in scaled]


@given(st.integers(0, 4), mus, st.integers(40, 200))
@settings(max_examples=15)
def test_at_any_precision_the_patches_give_laguerre_functions(n, mu, precision):
    W, z, F, size, x = at_precision(precision, Fraction(-1, 2), n + Fraction(mu + 1, 2), 0, 1, Fraction(7, 2))
    value = M(continuation(Parameters(W, z, F, mu), precision // 3, size, x), x)
    with mpmath.workprec(250):
        true = mpmath.exp(-mpmath.mpf(7) / 4) * mpmath.hyp1f1(-n, mu + 1, 3.5)
        assert abs(true - mpmath.mpf(value)) < mpmath.ldexp(1, 16 + 3 * mu - precision)


@given(centres, all_parameters, precisions)
def test_mpfr_gives_the_same_bits_as_mpmath(size, parameters, precision):
    """The error budget of `trace` relies on it."""

    def bits(W, z, F, size):
        patches = continuation(Parameters(W, z, F, parameters.mu), 12, size, 3 * size)
        return [exact(m) for patch in patches for m in patch.m]

    numbers = *parameters[:3], size
    with gmpy2.context(precision=precision):
        assert bits(*(gmpy2.mpfr(exact(x)) for x in numbers)) == bits(*at_precision(precision, *numbers))


@given(small, small, st.fractions("1/10", 3, max_denominator=20))
def test_in_fractions_the_first_terms_of_the_envelope_are_equation_32(W, z, root_F):
    F = root_F**2
    printed = [1, -2 * z / root_F, 2 * z * z / F, -(8 * z**3 + 4 * W * z - F) / (6 * F * root_F)]  # over i^k
    assert list(islice(eta_k(W, z, root_F, 0), 4)) == printed


@given(st.fractions(0, 1, max_denominator=10**9).filter(lambda root: 0 < root < 1), st.integers(-8, 8))
def test_the_shortcut_steers_as_the_function_itself_would(root, bend):
    MP.prec, calls = 200, set()

    def function(z):
        calls.add(z)
        return (z - rounded(MP, root)) * MP.exp(bend * z)

    steered = bound.bisect(with_fewer_calls(function, MP.zero, MP.one), MP.zero, MP.one, 150)
    brackets = [as_fractions(bracket) for bracket in steered]
    assert [high - low for low, high in brackets] == [Fraction(1, 2**k) for k in range(151)]
    assert all(low <= root <= high for low, high in brackets)
    assert len(calls) < 30
    assert steered == bound.bisect(function, MP.zero, MP.one, 150)


@pytest.mark.parametrize("guess", [(-3, -2), (4, 5), (-4, 9)])
def test_a_bad_guess_is_mended_by_counting_and_step_5_gives_psi(guess):
    chosen = Hyperparameters(300, 80, 60, 5, 500, 501, 40, 200, v_far=80, guess=guess, halvings=130)
    state = five_steps(Fraction(1, 20), Fraction(-1, 10), 1, 2, chosen)
    true = eigenstate("1/20", "-1/10", 1, 2)
    assert float(state.z_v) == pytest.approx(float(true.z_v), rel=1e-13)
    assert float(state.psi(8, 2)) == pytest.approx(float(true.psi(4, 0, 3).real), rel=1e-10)


def test_the_midpoints_are_the_numbers_that_mpmath_computed():
    steps = run_steps("1/40", "-1/2", digits=8, precision=53, p_u=2, u_1=300)
    assert {name: value.mid for name, value in steps.values.items()} == steps.estimates
    assert all(isinstance(value, mpmath.mpf) and value._mpf_[3] <= 53 for value in steps.estimates.values())
    assert all((point.M.mid, point.dM.mid) == point.computed for point in steps.u_points)


@pytest.mark.parametrize("fixed", [{}, {"o_u": 99}])
def test_nothing_of_the_fast_method_runs_and_mpmath_gives_the_carrier(fixed):
    with cProfile.Profile() as profile:
        eigenstate("1/20", "-1/2", digits=2, method="paper", **fixed)
    called = {(Path(file), name) for file, _, name in pstats.Stats(profile).stats}
    ours = {f"{path.parent.name}/{path.stem}" for path, name in called if name != "<module>"}
    solver = "fast", "guess", "separation", "counting"
    assert not ours & {*(f"states/{name}" for name in solver), "series/evaluate", "series/origin"}
    assert "proof/cells" in ours and {"airyai", "airybi"} <= {name for _, name in called}


def test_the_global_precision_is_neither_read_nor_changed_in_any_thread():
    def solve(digits):
        return run_steps("1/20", "-1/3", 1, 1, digits).values

    expected = [solve(2), solve(9)]
    with mpmath.workprec(7), gmpy2.context(precision=5, round=gmpy2.RoundUp), ThreadPoolExecutor(4) as pool:
        assert [solve(2), *pool.map(solve, [9, 2, 9])] == expected * 2
        assert (mpmath.mp.prec, gmpy2.get_context().precision) == (7, 5)
