"""The five values: against known ones, against the verifier, and by their invariants."""

import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import gmpy2
import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stark_ref import eigenstate
from stark_ref.arithmetic.exact import fraction
from stark_ref.states import fast
from stark_ref.verifier import judge
from tests.benchmark.clocks import STARK_REF, process_usage
from tests.campaign.trial import faults_of
from tests.states.known import KNOWN_INPUTS, known

fields = st.fractions("1/100", "1/20", max_denominator=1000)
energies = st.fractions("-3/5", "3/5", max_denominator=1000)
ns, ms = st.integers(0, 4), st.integers(-3, 3)


@pytest.mark.parametrize("inputs", KNOWN_INPUTS)
@pytest.mark.parametrize(
    "method, digits", [("fast", 1), ("fast", 4), ("fast", 30), ("fast", 100), ("paper", 1), ("paper", 12)]
)
def test_known_values(inputs, method, digits):
    state = eigenstate(*inputs, digits, method)
    for name, true in known(inputs).items():
        value = state.values[name]
        assert value.overlaps(true) and value.has_digits(digits) and value.status == "proved"
    assert 1 in state.z_v + state.z_u and state.z_u.has_digits(digits)


@pytest.mark.parametrize("inputs", KNOWN_INPUTS)
def test_the_verifier_proves_the_known_values(inputs):
    F, W, n, m = inputs
    claims = {
        name: (fraction(x.rational()), fraction(x.radius().rational())) for name, x in known(inputs).items()
    }
    verdicts = judge({"F": Fraction(F), "W": Fraction(W), "n": n, "m": m}, claims)
    assert [verdict.outcome for verdict in verdicts] == ["proved"] * 5


CORNERS = [
    ("1e-8", "0", 0, 0, 30),
    ("1e-8", "-1e-4", 100, 30, 10),
    ("1e-8", "1e-4", 3, -1, 1),
    pytest.param("1e-8", "-0.001007", 0, 0, 10, marks=pytest.mark.ci),
    pytest.param("1e-8", "0.001007", 100, 30, 5, marks=pytest.mark.slow),
    ("1e-5", "-1/1800", 10, 0, 20),
    ("1e-5", "0", 0, 30, 1),
    ("100", "0", 0, 0, 30),
    ("100", "-50", 100, -30, 8),
    ("1/40", "1/10", 100, 0, 3),
    ("1/100", "-0.500225560457959939475837811", 0, 0, 30),
    pytest.param("1/40", "-1/2", 0, 0, 1000, marks=pytest.mark.ci),
    pytest.param("1e-5", "0.1", 0, 0, 5, marks=pytest.mark.ci),
    pytest.param("100", "-4600", 3, 2, 5, marks=pytest.mark.ci),
]


@pytest.mark.parametrize("F, W, n, m, digits", CORNERS)
def test_the_verifier_proves_the_corners_of_the_range(F, W, n, m, digits):
    assert not list(faults_of({"inputs": {"F": F, "W": W, "n": n, "m": m}, "digits": digits}))


@given(fields, energies, ns, ms, st.integers(1, 8), st.integers(9, 60))
def test_two_precisions_overlap_and_are_narrow(F, W, n, m, few, many):
    rough, fine = (eigenstate(F, W, n, m, digits).values for digits in (few, many))
    for name in rough:
        assert (
            rough[name].overlaps(fine[name]) and rough[name].has_digits(few) and fine[name].has_digits(many)
        )


@settings(max_examples=8)
@given(fields, energies, ns, ms, st.integers(1, 10))
def test_two_methods_overlap_and_are_narrow(F, W, n, m, digits):
    paper, fast = eigenstate(F, W, n, m, digits, "paper").values, eigenstate(F, W, n, m, 40).values
    assert all(paper[name].overlaps(fast[name]) and paper[name].has_digits(digits) for name in paper)


@given(fields, energies, ns, ms)
def test_z_v_rises_with_n_and_falls_with_W_at_its_slope(F, W, n, m):
    h = Fraction(1, 10**12)
    state, below, above = (eigenstate(F, W + step, n, m) for step in (0, -h, h))
    assert above.z_v < state.z_v < below.z_v < eigenstate(F, W, n + 1, m, 5).z_v
    assert abs((above.z_v - below.z_v) / (2 * h) / state.dz_v_dW - 1) < 1e-15


def test_the_sign_of_m_does_not_matter():
    assert eigenstate("1/40", 0, 1, -2).values == eigenstate("1/40", 0, 1, 2).values


def test_u0_tends_to_its_limit_for_large_z_u():
    with mpmath.workdps(40):
        assert abs(eigenstate("1/100", 1, 0).u0.mid * mpmath.sqrt(mpmath.pi) - 1) < 1e-30


def everything(state):
    return state.record(), state.V(70), state.U(900), state.psi(1, 2, 3)


def test_no_global_precision_is_read_or_changed():
    expected = everything(eigenstate("1/40", "-1/3", 1, 1))
    with mpmath.workprec(7), gmpy2.context(precision=5, round=gmpy2.RoundUp):
        assert everything(eigenstate("1/40", "-1/3", 1, 1)) == expected
        assert (mpmath.mp.prec, gmpy2.get_context().precision) == (7, 5)


def test_threads_agree():
    def solve(digits):
        return everything(eigenstate("1/40", "-1/3", 1, 0, digits))

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(solve, [5, 30, 80] * 3)) == [solve(5), solve(30), solve(80)] * 3


@pytest.mark.parametrize("method", ["fast", "paper"])
def test_a_state_survives_pickling_and_forgets_its_past(method):
    state = eigenstate("1/40", 0.25, digits=5, method=method)
    twin = pickle.loads(pickle.dumps(state))
    state.V(1000), state.coefficients_u(60, 3)
    assert everything(twin) == everything(state)


def test_the_state_shows_the_number_that_it_took():
    assert Fraction(0.1) == eigenstate(0.1, 0).F != Fraction(1, 10)
    assert "3602879701896397/36028797018963968" in repr(eigenstate(0.1, 0))


@pytest.mark.parametrize("digits", [30, 400, 1000])
def test_the_first_working_precision_suffices(monkeypatch, digits):
    attempts, solve = [], fast.solve
    monkeypatch.setattr(fast, "solve", lambda *arguments: attempts.append(arguments) or solve(*arguments))
    assert eigenstate("1/40", "-1/2", digits=digits).dz_v_dW.has_digits(digits)
    assert len(attempts) == 1


@pytest.mark.ci
@pytest.mark.skipif(sys.platform != "linux", reason="ru_maxrss has other units elsewhere")
def test_memory_does_not_grow_far_above_threshold():
    near, far = (process_usage([*STARK_REF, "state", "-F", "1/40", "-W", W]).megabytes for W in (1, 30))
    assert far < near + 10
