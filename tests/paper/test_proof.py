"""Section 8 of the proofs against the true error, at settings so poor that one term dominates."""

from fractions import Fraction

import pytest
from gmpy2 import mpq, mpz
from hypothesis import given, settings
from hypothesis import strategies as st

from stark_ref import Ball, UndecidedError, eigenstate, run_steps
from stark_ref.arithmetic.exact import exact
from stark_ref.paper.algorithm.series import Parameters, continuation
from stark_ref.paper.algorithm.steps import context, rounded
from stark_ref.paper.choices import choose
from stark_ref.paper.proof.bound import prove_bracket, running_integrals, true_normalisation
from stark_ref.paper.proof.cells import cells
from stark_ref.paper.proof.outer import true_amplitude
from stark_ref.paper.proof.polynomials import PatchPolynomial, polynomials
from stark_ref.paper.record import PaperRun
from stark_ref.running.budget import DEFAULT_BUDGET
from stark_ref.series.envelope import carrier
from stark_ref.series.equation import Equation
from stark_ref.series.far_field import u0_of
from stark_ref.states.problem import Problem
from tests.oracle import true_integrals, true_master
from tests.series.test_bounds import GROWING, WAVY, leading
from tests.states.known import EXCITED, GROUND, SPINNING, known

STATES = [GROUND, EXCITED, SPINNING]
ONE = Ball.of(1, 200)


def computed(equation, order, size, end, precision=300):
    mp = context(precision)
    W, z, F, step, stop = (rounded(mp, x) for x in (*equation[:3], size, end))
    return polynomials(continuation(Parameters(W, z, F, equation.mu), order, step, stop), mpq(size), mpq(end))


def assert_true(equation, its_cells):
    for cell in its_cells:
        value, slope = true_master(*equation, cell.end)
        assert value in cell.value() and slope in cell.slope()


def set_up(inputs):
    return Problem.parse(*inputs, DEFAULT_BUDGET), known(inputs)["z_v"].rational()


@given(st.lists(st.integers(-99, 99), min_size=2, max_size=12), st.fractions(0, 1), st.integers(0, 3))
def test_the_calculus_of_polynomials(terms, s, a):
    a, h, s = mpq(a, 3), mpq(5, 7), exact(s)
    P, x = PatchPolynomial(a, h, list(map(mpz, terms)), ONE), a + h * s
    value = sum(term * s**k for k, term in enumerate(terms))
    assert value in P.at(x) and value**2 in P.squared().at(x) and x * value in P.times_x().at(x)
    assert x / h * sum(k * term * s ** (k - 1) for k, term in enumerate(terms) if k) in P.slope_at(x)
    assert h * sum(term * s ** (k + 1) / (k + 1) for k, term in enumerate(terms)) in P.integral().at(x)


def test_every_floor_is_counted():
    """Each term of this integral loses nearly a unit, and each step of its sum half of one."""
    terms, s = [mpz(1009 * k * (k + 1) + k) for k in range(200)], 1 - mpq(1, 5003)
    true = sum(term * s ** (k + 1) / (k + 1) for k, term in enumerate(terms))
    assert true in PatchPolynomial(mpq(0), mpq(1), terms, ONE).integral().at(s)


@pytest.mark.parametrize("equation", GROWING + WAVY[:2])
@pytest.mark.parametrize(
    "order, size, precision, source",
    [
        (9, 2, 300, "truncation"),
        (5, 2, 300, "truncation"),
        (40, 2, 16, "rounding"),
        (30, 12, 300, "truncation"),
    ],
)
def test_the_patches(equation, order, size, precision, source):
    its_cells = cells(equation, computed(equation, order, size, 12, precision), [mpq(7, 2)])
    assert {3.5, *range(size, 13, size)} <= {cell.end for cell in its_cells}
    assert_true(equation, its_cells)
    assert leading(its_cells[-1].sources) == source


def test_patches_whose_terms_still_grow():
    assert_true(GROWING[0], cells(GROWING[0], computed(GROWING[0], 6, 30, 90)))


FLAT = Equation(mpq(0), mpq(0), mpq(0), 0)  # M = 1
UNIT = ONE.scaled(-60)


@pytest.mark.parametrize("mu", [0, 1, 12])
@pytest.mark.parametrize(
    "pieces",
    [
        pytest.param([(0, 1, [1, 1])], id="a defect at the origin"),
        pytest.param([(0, 1, [1, 0, 0, 0, 0, 0, 0, 0, 1])], id="a defect far from the centre"),
        pytest.param([(0, 1, [1, 0]), (1, "1/64", [2, 0])], id="a jump in the value"),
        pytest.param([(0, 1, [1, 0]), (1, "1/64", [1, 1])], id="a jump in the slope"),
        pytest.param([(0, 1, [1, 0]), (1, "1/64", [1, 0, 1, 0, 0])], id="a defect before the cut"),
    ],
)
def test_any_polynomials_at_all(pieces, mu):
    wrong = [PatchPolynomial(mpq(a), exact(h), [mpz(t) << 60 for t in terms], UNIT) for a, h, terms in pieces]
    for cell in cells(FLAT._replace(mu=mu), wrong):
        assert 1 in cell.value() and 0 in cell.slope()


def test_a_late_defect_does_not_share_in_the_fall_of_a_wave():
    """Across the last cell a wave of μ = 30 falls to 1/400, and an error made at its end does not."""
    equation = Equation(mpq(0), mpq(2000), mpq(0), 30)
    *exact_ones, last = computed(equation, 400, 1, 3, 900)
    last.terms[-1] += last.terms[0]
    assert_true(equation, cells(equation, [*exact_ones, last])[-1:])


@pytest.mark.parametrize("inputs", STATES)
@pytest.mark.parametrize("order, dz, source", [(14, 0, "truncation"), (60, "1e-14", "bracket")])
def test_the_integrals_of_the_patches(inputs, order, dz, source):
    problem, z_v = set_up(inputs)
    true, equation, dz = problem.v_equation(z_v), problem.v_equation(z_v + exact(dz)), Ball.of(dz, 64).upper()
    v_cells = cells(equation, computed(equation, order, 2, 60))
    for X, integrals, end_square in list(running_integrals(equation, dz, v_cells))[3::12]:
        norm, moment = true_integrals(*true, X)
        assert norm in integrals.norm and moment in integrals.moment
        assert X**problem.mu * true_master(*true, X)[0] ** 2 <= end_square.upper()
    assert leading(integrals.sources) == source
    v0, slope = true_normalisation(equation, dz, v_cells)
    assert known(inputs)["v0"] in v0 and known(inputs)["dz_v_dW"] in slope and v0.has_digits(2)


@pytest.mark.parametrize("z, dz", [(0, 0), ("1/100", "1/100")])
def test_the_integrals_where_P_is_far_from_M(z, dz):
    """The true M is 1. Where P is near 0, the square of the distance is the whole error."""
    equation = FLAT._replace(z=exact(z), W=mpq(0), F=mpq(1, 2**200))
    wrong = [
        PatchPolynomial(mpq(0), mpq(1, 1024), [mpz(1) << 60, mpz(0)], UNIT),
        PatchPolynomial(mpq(1, 1024), mpq(4), [mpz(0), mpz(0)], UNIT),
    ]
    patches = computed(equation, 30, 4, 4) if dz else wrong
    for X, integrals, end_square in running_integrals(
        equation, Ball.of(dz, 64).upper(), cells(equation, patches)
    ):
        assert X in integrals.norm and X * X / 2 in integrals.moment and end_square.upper() >= 1


@pytest.mark.parametrize("inputs", STATES)
def test_only_a_bracket_of_the_right_eigenvalue_is_proved(inputs):
    problem, z_v = set_up(inputs)
    higher = eigenstate(*inputs[:2], inputs[2] + 2, inputs[3]).z_v.rational()  # its signs alone would agree

    def prove(low, high, X=90):
        prove_bracket(problem, low, high, mpq(X), lambda z: computed(problem.v_equation(z), 320, X, X))

    width = mpq(1, 10**4)
    prove(z_v - width, z_v + width)
    for centre in z_v + 2 * width, z_v - 2 * width, higher:
        with pytest.raises(UndecidedError, match="bracket"):
            prove(centre - width, centre + width)
    with pytest.raises(UndecidedError, match="turning point"):
        prove(z_v - width, z_v + width, X=1)


@pytest.mark.parametrize("order, dz, u_1", [(12, 0, 200), (40, "1e-9", 200), (40, 0, 30)])
def test_the_join_carries_the_errors_of_M_of_z_v_and_of_the_wave(order, dz, u_1):
    problem, z_v = set_up(SPINNING)
    equation, points = problem.u_equation(z_v + exact(dz)), [mpq(u_1), mpq(u_1 + 1)]
    u_cells = cells(equation, computed(equation, order, 1, u_1 + 1, 100))
    inner = [cell for cell in u_cells if cell.end in points]
    waves = [carrier(equation, u, 100)[0] for u in points]
    B, _ = true_amplitude(equation, Ball.of(dz, 64).upper(), inner, waves, 100)
    assert known(SPINNING)["u0"] in u0_of(problem.F, B) and B.has_digits(2)


poor_settings = st.fixed_dictionaries(
    {},
    optional={
        "o_v": st.integers(4, 40),
        "p_v": st.fractions(2, 30, max_denominator=7),
        "o_u": st.integers(4, 30),
        "p_u": st.fractions(1, 9, max_denominator=7),
        "u_1": st.integers(5, 300),
        "envelope_terms": st.integers(1, 12),
        "precision": st.integers(16, 70),
    },
)


@pytest.mark.ci
@settings(max_examples=12)
@given(
    st.fractions("1/40", "1/5", max_denominator=100), st.fractions("-1/2", "1/4", max_denominator=100),
    st.integers(0, 3), st.integers(0, 3), st.integers(1, 8), poor_settings,
)  # fmt: skip
def test_whatever_drawn_settings_earn_is_true(F, W, n, m, digits, fixed):
    steps, true = run_steps(F, W, n, m, digits, **{"u_1": 200} | fixed), eigenstate(F, W, n, m, 60)
    assert all(true.values[name] in value for name, value in steps.values.items()) and "z_v" in steps.values
    assert all(low < true.z_v < high for low, high in steps.brackets)
    equation = Problem.parse(F, W, n, m, DEFAULT_BUDGET).u_equation(exact(Fraction(steps.z)))
    point = steps.u_points[len(steps.u_points) // 8]
    assert true_master(*equation, exact(point.x))[0] in point.M


def test_a_run_proves_its_own_bracket_or_fails():
    problem, _ = set_up(SPINNING)
    chosen = choose(problem, 4, {})
    for halvings in range(chosen.halvings - 5, chosen.halvings):
        assert (
            known(SPINNING)["z_v"]
            in PaperRun(problem, chosen._replace(halvings=halvings)).steps.values["z_v"]
        )
    with pytest.raises(UndecidedError, match="bracket"):
        PaperRun(problem, chosen._replace(o_v=12, p_v=mpq(4)))
