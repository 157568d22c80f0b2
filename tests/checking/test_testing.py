"""`stark_ref.testing`, used as an author would use it."""

import math
from fractions import Fraction

import mpmath
import pytest
from hypothesis import Phase, find, given, settings

from stark_ref import InputError, eigenstate, resonance, verifier
from stark_ref.testing import (
    assert_c_k,
    assert_m_k,
    assert_matches,
    assert_reexpansion,
    assert_wronskian,
    golden_params,
    golden_rows,
    hard_resonances,
    hard_states,
    resonances,
    states,
)
from tests.checking.known import RESONANCES, STATES, series, shifted

AT = {"F": "0.025", "W": "0.3", "n": 2}
Z_V, U0 = (float(STATES[2][name]) for name in ("z_v", "u0"))
W, Z, F = Fraction(-1, 2), Fraction(3, 4), Fraction(1, 40)
EXACT_C = series(W, Z, F, 60)
C = [float(c) for c in EXACT_C]
M_AT_2 = [float(shifted(EXACT_C, 2, k)) for k in range(12)]


@pytest.mark.parametrize("row", golden_params())
def test_the_packaged_table_holds_todays_values_at_doubles(row):
    assert all(float(x) == x for x in row.inputs.values())
    state = eigenstate(**row.inputs, digits=40)
    assert_matches({name: value.mid for name, value in state.values.items()}, row, rtol="1e-29")


def test_the_packaged_table_agrees_with_another_route():
    [row] = [row for row in golden_rows() if list(row.inputs.values()) == [0.025, 0, 0, 0]]
    assert_matches({name: STATES[1][name] for name in ("z_v", "v0", "u0", "delta")}, row, rtol=1e-15)


@pytest.mark.parametrize("kind", [float, str, Fraction, mpmath.mpf])
def test_any_kind_of_number_matches(kind):
    assert_matches({"z_v": kind(Z_V)}, AT, ulps=0.5)
    with pytest.raises(AssertionError):
        assert_matches({"z_v": kind(math.nextafter(Z_V, 1))}, AT, ulps=0.5)


def test_the_message_tells_where_how_much_and_why():
    with pytest.raises(AssertionError) as failure:
        assert_matches({"z_v": Z_V, "u0": U0 * math.sqrt(2)}, AT, rtol={"u0": 1e-6})
    for part in ("F=0.025 W=0.3 n=2", "proved 0.5639615011203639090", "4.1e-01", "rtol 1e-06", "factor √2"):
        assert part in str(failure.value)
    assert "z_v" not in str(failure.value)


@pytest.mark.parametrize("value", [math.nan, -math.inf, mpmath.nan, None])
def test_no_number_does_not_match(value):
    with pytest.raises(AssertionError):
        assert_matches({"u0": value}, golden_rows()[0], rtol=1e9)


@pytest.mark.parametrize("values", [{}, 0.5, {"speed": 1}, {"S_R": 1}])
def test_an_assertion_that_could_check_nothing_is_an_error(values):
    with pytest.raises(InputError):
        assert_matches(values, AT)


@given(states() | hard_states())
def test_the_strategies_draw_states_of_the_papers_range(state):
    assert 0.01 <= state["F"] <= 0.05 and abs(state["W"]) <= 0.6 and state["n"] in range(5)
    assert_matches({"u0": float(eigenstate(**state).u0)}, state, ulps=0.5)


@pytest.mark.ci
@pytest.mark.parametrize("row", [*golden_params(m="-2:-1,1:3"), *golden_params(kind="resonance")])
def test_the_other_packaged_rows_are_at_doubles_and_verify(row):
    assert all(float(x) == x for x in row.inputs.values())
    verdicts = verifier.judge(row.inputs, {name: (x.mid, x.rad) for name, x in row.values.items()})
    assert {verdict.outcome for verdict in verdicts} == {"proved"}


def test_the_usual_packaged_rows_are_states_with_m_0_and_an_empty_choice_is_an_error():
    assert {(*row.inputs, row.inputs["m"]) for row in golden_rows()} == {("F", "W", "n", "m", 0)}
    for choice in ({"m": 9}, {"kind": "pole"}):
        with pytest.raises(InputError, match="nothing would be tested"):
            golden_rows(**choice)


def test_a_table_without_rows_is_an_error(command, tmp_path):
    assert command("resonance", "-F", "0.01", "--window", "-0.9:-0.8", "-o", tmp_path / "t.jsonl").status == 0
    with pytest.raises(InputError, match="has no rows, so nothing would be tested"):
        golden_rows(tmp_path / "t.jsonl")


def solve(inputs, keeps_m):
    inputs = inputs if keeps_m else inputs | {"m": 0}
    if "W" in inputs:
        return {"z_v": float(eigenstate(**inputs, digits=17).z_v)}
    return {"S_R": float(resonance(**inputs, digits=17).S_R)}


@pytest.mark.parametrize("choice", [{"m": "-2:3"}, {"kind": "resonance"}])
def test_the_packaged_rows_catch_a_code_that_ignores_m(choice):
    row = next(row for row in golden_rows(**choice) if row.inputs["m"])
    assert_matches(solve(row.inputs, keeps_m=True), row)
    with pytest.raises(AssertionError):
        assert_matches(solve(row.inputs, keeps_m=False), row)


@pytest.mark.parametrize("strategy", [states, hard_states, resonances, hard_resonances])
def test_the_strategies_catch_a_code_that_ignores_m(strategy):
    ranges = {"n": "0"} if "states" in strategy.__name__ else {"n_v": 0, "n_u": "0"}

    def fails(inputs):
        assert 0.0194 < inputs["F"] < 0.0389
        assert_matches(solve(inputs, keeps_m=True), inputs)
        try:
            assert_matches(solve(inputs, keeps_m=False), inputs)
        except AssertionError:
            return True
        return False

    quick = settings(phases=[Phase.generate])
    assert find(strategy(F="100:200MV/cm", m="-1:1", **ranges), fails, settings=quick)["m"] in (-1, 1)


@given(resonances())
def test_by_default_each_resonance_has_fields_of_its_own(inputs):
    N = inputs["n_v"] + inputs["n_u"] + abs(inputs["m"]) + 1
    assert 6e-4 * N < inputs["F"] * N**4 < 10.5


def second_solution():
    """The recurrence as the paper prints it, from f = 0 and p = 1 at a = 2."""
    a, m = 2, [0, 0, 0.0, 1.0]
    for k in range(2, 12):
        rest = F * m[-4] / 4 + (F * a - W) * m[-3] / 2 + (F * a * a / 4 - a * W / 2 - Z) * m[-2]
        m.append((rest - (k - 1) ** 2 * m[-1]) / (k * (k - 1) * a))
    return m[2:]


INVARIANTS = {
    "c_k": (C, lambda c: assert_c_k(c, W, Z, F)),
    "m_k": (M_AT_2, lambda m: assert_m_k(m, 2, W, Z, F)),
    "re-expansion": (C, lambda c: assert_reexpansion(c, M_AT_2, 2)),
    "Wronskian": (M_AT_2, lambda m: assert_wronskian(m, second_solution(), 2)),
}


@pytest.mark.parametrize("name", INVARIANTS)
def test_an_invariant_holds_for_doubles_and_breaks_with_any_coefficient(name):
    right, check = INVARIANTS[name]
    check(right)
    for k in range(7):
        for wrong in (right[k] * (1 + 1e-8), math.nan):
            with pytest.raises(AssertionError):
                check([*right[:k], wrong, *right[k + 1 :]])


def test_the_wrong_sign_of_F_first_shows_in_c_3():
    with pytest.raises(AssertionError, match="c_3 breaks"):
        assert_c_k(C, W, Z, -F)


def test_other_m_complex_parameters_and_underflow():
    # At F = 0 and z = (μ + 1) κ/2 with W = -κ²/2, M is e^(-κx/2).
    kappa = 1 + 0.5j
    c = [(-kappa / 2) ** k * (1 / math.factorial(k)) for k in range(20)]
    assert_c_k(c, -(kappa**2) / 2, 3 * kappa / 2, 0, m=-2)
    assert_m_k(c, 5, -(kappa**2) / 2, 3 * kappa / 2, 0, m=2)
    assert_c_k([float(c) for c in series(W, Z, F, 250)], W, Z, F)


def test_ulps_are_those_of_a_numpy_values_type():
    numpy = pytest.importorskip("numpy")
    right = numpy.float32(Z_V)
    assert_matches({"z_v": right, "u0": U0}, AT, ulps=0.5)
    assert_matches({"z_v": float(right)}, AT, ulps=0.5, ulps_of="binary32")
    for wrong in (numpy.nextafter(right, numpy.float32(1)), float(right), numpy.longdouble(right)):
        with pytest.raises(AssertionError):
            assert_matches({"z_v": wrong}, AT, ulps=0.5)


def test_arrays_are_broadcast_and_the_worst_element_is_named():
    numpy = pytest.importorskip("numpy")
    at = {"F": "0.025", "W": [row["W"] for row in STATES[:3]], "n": numpy.array([0, 0, 2])}
    z_v = numpy.array([[float(row["z_v"]) for row in STATES[:3]]] * 2)
    assert_matches({"z_v": z_v}, at, ulps=0.5)
    assert_matches({"z_v": z_v.astype("float32")}, at)
    z_v[0, 1] += 1e-9
    z_v[1, 2] += 1e-6
    with pytest.raises(
        AssertionError, match=r"2 of 6 elements fail; the worst is at .*W=0.3 n=2, index \[1, 2\]"
    ):
        assert_matches({"z_v": z_v}, at)
    for wrong in (z_v[:, :2], z_v[:0], numpy.ma.masked_less(z_v, 0.2)):
        with pytest.raises(InputError):
            assert_matches({"z_v": wrong}, at)


def test_complex_values_and_units():
    row = RESONANCES[2]
    at, S = {"F": "0.1", "n_v": 0, "n_u": 0}, complex(float(row["S_R"]), float(row["S_I"]))
    assert_matches({"S": S, "rate": -2 * S.imag / 2.4188843265864e-17, "Gamma (Ry)": -4 * S.imag}, at)
    for wrong in (S.conjugate(), complex(S.real), mpmath.mpc(S.real)):
        with pytest.raises(AssertionError, match="S_I"):
            assert_matches({"S": wrong}, at)
