"""What fixed hyper-parameters earn."""

from fractions import Fraction

import mpmath
import pytest

from stark_ref import InputError, NotProvedError, eigenstate, run_steps
from tests.states.known import EXCITED, GROUND, PAPER_SETTINGS, SPINNING, known


def assert_true(values, inputs):
    assert all(known(inputs)[name].overlaps(value) for name, value in values.items())


def test_the_papers_settings_earn_an_enclosure():
    state = eigenstate(*GROUND, 15, "paper", **PAPER_SETTINGS)
    assert_true(state.values, GROUND)
    assert abs(state.u0.mid / known(GROUND)["u0"].mid - 1) == pytest.approx(1.5e-4, rel=0.05)
    assert state.u0.has_digits(3) and state.u0.shares["envelope"] > 0.99
    assert {name: state.steps.settings[name] for name in PAPER_SETTINGS} == PAPER_SETTINGS
    assert len(state.steps.u_points) == 2910 and len(state.steps.c_v) == 101
    assert all(low < known(GROUND)["z_v"] < high for low, high in state.steps.brackets[:100])
    assert state.U(5000).overlaps(eigenstate(*GROUND).U(5000))


@pytest.mark.parametrize("inputs", [EXCITED, SPINNING])
@pytest.mark.parametrize(
    "settings, name, source",
    [
        ({"o_v": 22, "p_v": 4}, "z_v", "truncation"),
        ({"o_v": 22, "p_v": 4}, "u0", "truncation"),
        ({"o_u": 12, "p_u": 1, "u_1": 200}, "u0", "truncation"),
        ({"envelope_terms": 4}, "delta", "envelope"),
        ({"precision": 56, "p_v": 4, "p_u": 2}, "u0", "rounding"),
    ],
    ids=str,
)
def test_a_poor_setting_is_paid_for_and_named(inputs, settings, name, source):
    state = eigenstate(*inputs, 16, "paper", **settings)
    assert_true(state.values, inputs)
    assert state.values[name].shares[source] > 0.5 and not state.values[name].has_digits(17)


@pytest.mark.parametrize("joins", [{"u_1": 300}, {"u_2": "801.5"}, {"u_1": 700, "u_2": 350}], ids=str)
def test_u0_and_delta_do_not_depend_on_the_join(joins):
    state = eigenstate(*SPINNING, 12, "paper", **joins)
    assert_true(state.values, SPINNING)
    assert state.u0.has_digits(12) and state.delta.has_digits(12)


def test_a_phase_too_near_the_cut_does_not_cost_the_other_values():
    """So near the resonance, the bracket on z_v is what widens the join."""
    inputs = "1/100", "-0.500225560455", 0, 0, 5
    rough, true = eigenstate(*inputs, "paper", o_v=26, p_v=4), eigenstate(*inputs[:4])
    assert true.u0 in rough.u0 and rough.u0.has_digits(3)
    assert true.delta in rough.delta and -true.delta in rough.delta


def test_a_rough_z_v_still_bounds_V_in_its_tail():
    rough = eigenstate("1/40", "-1/2", digits=10, method="paper", precision=40)
    assert eigenstate("1/40", "-1/2").V(1000) in rough.V(1000) and rough.V(1000).rad < mpmath.mpf("1e-600")


def test_the_first_terms_of_the_envelope_are_the_papers():
    steps = run_steps("1/25", "3/10", digits=3, envelope_terms=4, u_1=300)
    F, W, z = 0.04, 0.3, float(1 - steps.z)
    printed = [1, -2j * z / F**0.5, -2 * z * z / F, 1j * (8 * z**3 + 4 * W * z - F) / (6 * F**1.5)]
    assert [complex(h) for h in steps.h] == pytest.approx(printed, rel=1e-12)


def test_join_points_half_a_wave_apart_earn_nothing():
    """Two neighbouring zeros of U say nothing of its amplitude."""
    state = eigenstate(*EXCITED, 40)
    with mpmath.workdps(40):
        u_1, u_2 = (mpmath.findroot(lambda u: state.U(u).mid, (u, u + 0.01)) for u in (901.1, 902.4))
    assert 1 < u_2 - u_1 < 2
    with pytest.raises(NotProvedError, match="earn no enclosure"):
        eigenstate(*EXCITED, 3, "paper", u_1=u_1, u_2=u_2)


@pytest.mark.parametrize(
    "settings",
    [{"u_1": 20}, {"u_1": 100 + Fraction(1, 10**400), "u_2": 110}, {"o_v": 5, "p_v": 20}, {"precision": 16}],
)
def test_settings_that_earn_nothing_say_so_and_still_give_values(settings):
    with pytest.raises(NotProvedError, match="earn no enclosure"):
        eigenstate(*GROUND, 3, "paper", **settings)
    steps = run_steps(*GROUND, 3, **settings)
    assert_true(steps.values, GROUND)
    assert {"z_v", "v0", "dz_v_dW"} <= set(steps.estimates) and "u0" in steps.failures
    assert all(low < known(GROUND)["z_v"] < high for low, high in steps.brackets)


@pytest.mark.parametrize(
    "settings",
    [{"o_v": 3}, {"p_u": 0}, {"u_1": 9, "u_2": 9}, {"envelope_terms": 0}, {"precision": Fraction(1, 2)}],
)
def test_bad_settings(settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        eigenstate(*GROUND, method="paper", **settings)


@pytest.mark.ci
def test_free_settings_suit_a_low_precision():
    """One patch would cancel by far more than 53 bits here."""
    steps, true = run_steps("0.01", "0.6", digits=12, precision=53), eigenstate("0.01", "0.6")
    for name, value in true.values.items():
        assert value in steps.values[name] and abs(steps.estimates[name] / value.mid - 1) < 1e-12
