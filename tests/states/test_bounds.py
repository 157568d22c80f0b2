"""Lemmas 3.1 to 3.6 against the true error, at settings so poor that one term dominates."""

import pytest
from gmpy2 import mpq

from stark_ref import Ball, UndecidedError
from stark_ref.arithmetic.exact import exact
from stark_ref.running.budget import DEFAULT_BUDGET
from stark_ref.series.equation import Equation
from stark_ref.series.evaluate import evaluate
from stark_ref.states import separation
from stark_ref.states.counting import count_zeros, isolate
from stark_ref.states.planning import bracket_plan
from stark_ref.states.problem import Problem
from stark_ref.states.sturm import Integrals, decay_rate, escape_sign, normalise
from stark_ref.waves import deep
from stark_ref.waves.curve import Curve
from tests.oracle import true_integrals, true_master
from tests.states.known import EXCITED, GROUND, SPINNING, known

STATES = [GROUND, EXCITED, SPINNING]


def set_up(inputs):
    problem = Problem.parse(*inputs, DEFAULT_BUDGET)
    true = known(inputs)
    return problem, problem.well, problem.v_equation(true["z_v"].rational()), true


@pytest.mark.parametrize("n", [0, 1, 7, 60])
@pytest.mark.parametrize("mu", [0, 1, 30])
def test_counting_the_zeros_of_laguerre_polynomials(n, mu):
    """At F = 0 the eigenvalues are n + (μ + 1)/2."""
    for offset, zeros in (mpq(-1, 1000), n), (mpq(1, 1000), n + 1):
        equation = Equation(mpq(-1, 2), n + mpq(mu + 1, 2) + offset, mpq(0), mu)
        assert count_zeros(equation, mpq(8 * n + 4 * mu + 60), (-1) ** zeros) == zeros


def test_no_side_is_claimed_before_the_turning_point_or_while_M_still_decays():
    equation = Equation(mpq(1, 2), mpq(-5), mpq(1, 100), 0)
    for X in 5, 50:  # r > 0 at 5, but the well lies beyond
        with pytest.raises(UndecidedError):
            decay_rate(equation, mpq(X))
    with pytest.raises(UndecidedError):
        decay_rate(Equation(mpq(0), mpq(0), mpq(6), 0), mpq(1))  # r = 3/2: the tail of V has no bound yet
    assert escape_sign(Ball.of(1, 32), Ball.of(-3, 32), 0) == 0
    assert escape_sign(Ball.of(-1, 32), Ball.of(-3, 32), 0) == -1


@pytest.mark.parametrize("inputs", STATES)
@pytest.mark.parametrize("shift", [-2, 2, mpq(1, 100)])
def test_a_bracket_that_misses_or_holds_another_eigenvalue_is_not_proved(inputs, shift):
    problem, well, equation, _ = set_up(inputs)
    guess, plan = equation.z + shift * well.spacing, bracket_plan(problem, 60, 30)
    if shift == 2:  # the eigenvalue with two more zeros, where the signs alone would agree
        other = Problem.parse(inputs[0], inputs[1], inputs[2] + 2, inputs[3], DEFAULT_BUDGET)
        guess = separation.separate(other, bracket_plan(other, 80, 8)).z_v.rational()
        plan = bracket_plan(other, 60, 30)
    with pytest.raises(UndecidedError):
        separation._prove(problem, guess, well.spacing / 2**60, plan)


@pytest.mark.parametrize("inputs", STATES)
@pytest.mark.parametrize("error", [-30, 3, 11])
def test_a_bad_guess_is_mended_by_counting(inputs, error):
    problem, well, equation, true = set_up(inputs)
    well.z += error * well.spacing
    low, high = isolate(problem)
    assert low < equation.z < high
    assert true["z_v"] in separation.separate(problem, bracket_plan(problem, 60, 30)).z_v


@pytest.mark.parametrize("inputs", STATES)
@pytest.mark.parametrize("nats", [1, 3, 8])
def test_the_tail_of_V(inputs, nats):
    problem, well, equation, true = set_up(inputs)
    X = well.reach(nats)
    norm, moment = (Ball.of(integral, 200) for integral in true_integrals(*equation, X))
    end_square = Ball.of(X**problem.mu * true_master(*equation, X)[0] ** 2, 64)
    v0, slope = normalise(Integrals(norm, moment, {}), X, decay_rate(equation, X), end_square)
    assert true["v0"] in v0 and true["dz_v_dW"] in slope
    assert v0.rad < 5 * abs(true["v0"] - v0.centre()).mid


@pytest.mark.parametrize("inputs", STATES)
@pytest.mark.parametrize("X, width", [(2, "1/1024"), (12, "1/1048576"), (45, "1/1073741824")])
@pytest.mark.parametrize("share_below", [0, mpq(1, 2)])
def test_the_wronskians_hold_across_the_bracket(inputs, X, width, share_below):
    problem, _, equation, _ = set_up(inputs)
    X, width = mpq(X), exact(width)
    low = equation._replace(z=equation.z - share_below * width)
    high = low._replace(z=low.z + width)
    integrals, end_square = separation._integrals(
        low, X, width, evaluate(low, X, 200), evaluate(high, X, 200), 200, 200
    )
    for end in low, high:
        norm, moment = true_integrals(*end, X)
        assert norm in integrals.norm and moment in integrals.moment
        assert X**problem.mu * true_master(*end, X)[0] ** 2 <= end_square.upper()


@pytest.mark.parametrize("inputs", STATES)
@pytest.mark.parametrize("side", [-1, 1])
def test_z_v_anywhere_in_its_bracket(inputs, side):
    problem, well, equation, true = set_up(inputs)
    radius, plan = well.spacing / 2**40, bracket_plan(problem, 40, 100)
    proved = separation._prove(problem, equation.z + side * mpq(3, 4) * radius, radius, plan)
    assert all(true[name] in getattr(proved, name) for name in ("z_v", "v0", "dz_v_dW"))


@pytest.mark.parametrize("inputs", STATES)
@pytest.mark.parametrize(
    "nats, share, dz",
    [(25, "1/8", "1e-25"), (3, None, "1e-25"), (25, None, "1e-10")],
    ids=["short step", "tail of the norm", "bracket"],
)
def test_M_from_its_wronskian(inputs, nats, share, dz, monkeypatch):
    _, well, equation, true = set_up(inputs)
    x = well.reach(nats)
    (value, slope), k = true_master(*equation, x), deep.decay_rate(equation, x)
    monkeypatch.setattr(deep, "evaluate", lambda equation, x, _: evaluate(equation, x, 300))
    if dz == "1e-10":  # the rest of the norm is 1e-22 here, and its bound would hide the bracket's
        monkeypatch.setattr(deep, "barrier", lambda *_: [Ball.of(10**30, 64)])
    for side in mpq(-9, 10), mpq(9, 10):
        balls = equation._replace(z=Ball.of(equation.z + side * exact(dz), 200, dz))
        # Without a step, the true ratio leaves the other terms to dominate.
        ratio = deep.log_slope(balls, x, k, x * exact(share), 200) if share else Ball.of(slope / value, 200)
        curve = Curve(lambda _, balls=balls: balls, DEFAULT_BUDGET)
        sample = deep.from_wronskian(curve, 1 / true["v0"] ** 2, x, k, ratio, 90)
        assert value in sample.value and slope in sample.slope and sample.value.has_digits(1)


def test_a_bracket_too_wide_for_the_wronskian_leaves_the_plain_sum():
    _, well, equation, true = set_up(GROUND)
    x, balls = well.reach(25), equation._replace(z=Ball.of(equation.z, 200, "1/200"))
    (value, slope), k = true_master(*equation, x), deep.decay_rate(equation, x)
    curve, ratio = Curve(lambda _: balls, DEFAULT_BUDGET), Ball.of(slope / value, 200)
    sample = deep.from_wronskian(curve, 1 / true["v0"] ** 2, x, k, ratio, 90)
    assert value in sample.value and slope in sample.slope and 0 in sample.value
