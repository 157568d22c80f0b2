from fractions import Fraction

import pytest
from flint import fmpq

from stark_ref.verifier import eigenvalue, judge, judging, poles
from stark_ref.verifier.balls import ends
from stark_ref.verifier.kinds import resonance, state
from tests.verifier.known import (
    EXCITED,
    GROUND,
    OVERLAPS,
    POLES,
    STATES,
    claim,
    mp,
    parameters,
    pole_inputs,
    state_inputs,
    taylor,
)

ZERO = (Fraction(0), Fraction(0))


def outcomes(inputs, claims):
    return {verdict.name: verdict.outcome for verdict in judge(inputs, claims)}


def assert_sharp(inputs, values, digits):
    """True claims are proved, even near an end, and those moved by two radii are false."""
    for shift, expected in ((0, "proved"), (Fraction(99, 100), "proved"), (2, "false"), (-2, "false")):
        claims = {name: claim(value, digits, shift) for name, value in values.items()}
        assert outcomes(inputs, claims) == dict.fromkeys(values, expected)


@pytest.mark.parametrize("key", STATES)
@pytest.mark.parametrize("digits", [1, 34])
def test_states(key, digits):
    assert_sharp(state_inputs(key), STATES[key], digits)


@pytest.mark.parametrize("key", OVERLAPS)
def test_overlaps(key):
    assert_sharp(state_inputs(key), OVERLAPS[key], 20)


@pytest.mark.parametrize("key", POLES)
def test_resonances(key):
    Gamma, level = -2 * Fraction(POLES[key]["S_I"]), Fraction(-1, 2 * (sum(key[1:]) + 1) ** 2)
    more = {
        "Gamma": Gamma,
        "rate": Gamma,
        "lifetime": 1 / Gamma,
        "shift": Fraction(POLES[key]["S_R"]) - level,
    }
    assert_sharp(pole_inputs(key), POLES[key] | more, 30)


@pytest.mark.parametrize("key", [GROUND, EXCITED])
@pytest.mark.parametrize(("axis", "x"), [("v", "7/3"), ("v", "110"), ("u", "7/3"), ("u", "250")])
def test_wave_functions_and_coefficients(key, axis, x):
    W, z, F, mu = parameters(key)
    equation = (W, z, F, mu) if axis == "v" else (W, 1 - z, -F, mu)
    at = mp.mpf(x)
    M, dM = taylor(*equation, at), taylor(*equation, at, 1)
    scale = mp.mpf(STATES[key][axis + "0"]) * at ** (mp.mpf(mu) / 2)
    values = {"M": M, "dM": dM, axis.upper(): scale * M, "d" + axis.upper(): scale * (dM + mu * M / (2 * at))}
    inputs = state_inputs(key, **{axis: Fraction(x)})
    assert_sharp(inputs, values, 20)
    assert_sharp(inputs | {"k": 9}, {"c_k": taylor(*equation, 0, 9), "m_k": taylor(*equation, at, 9)}, 20)


@pytest.mark.parametrize("x", ["1e-300", "1/1000", "30"])
def test_a_high_coefficient_beside_the_origin(x):
    m_k = taylor(*parameters(EXCITED), mp.mpf(x), 200)
    assert_sharp(state_inputs(EXCITED, v=Fraction(x), k=200), {"m_k": m_k}, 20)


def test_values_at_the_origin():
    one, v0 = (Fraction(1), Fraction(0)), Fraction(STATES[GROUND]["v0"])
    slope = -Fraction(STATES[GROUND]["z_v"])
    assert_sharp(state_inputs(GROUND, v=0), {"V": v0, "dV": v0 * slope, "dM": slope}, 30)
    assert_sharp(state_inputs(EXCITED, u=0), {"dU": STATES[EXCITED]["u0"]}, 30)
    assert outcomes(state_inputs(EXCITED, v=0), {"V": ZERO, "M": one}) == {"V": "proved", "M": "proved"}
    assert outcomes(state_inputs(GROUND, k=0), {"c_k": one}) == {"c_k": "proved"}
    assert outcomes(state_inputs(GROUND, v=0, m=3), {"dV": ZERO}) == {"dV": "proved"}
    assert outcomes(state_inputs(GROUND, v=0, m=1), {"dV": ZERO}) == {"dV": "invalid"}


def test_U_at_a_million_has_the_stated_asymptotic_form():
    F, W, u = mp.mpf(1) / 40, mp.mpf(-1) / 2, mp.mpf(10**6)
    amplitude = mp.sqrt(2) / (mp.pi * F**0.25) * u**-0.75
    phase = mp.sqrt(F) * u**1.5 / 3 + W * mp.sqrt(u / F) + mp.pi / 4 + mp.mpf(STATES[GROUND]["delta"])
    mid, size = claim(amplitude * mp.cos(phase), 0)[0], claim(amplitude, 0)[0]
    inputs = state_inputs(GROUND, u=10**6)
    assert outcomes(inputs, {"U": (mid, size / 20)}) == {"U": "proved"}
    assert outcomes(inputs, {"U": (mid + size / 5, size / 20)}) == {"U": "false"}


def test_the_neighbouring_n_and_the_wrong_m_are_false():
    claims = {name: claim(value, 3) for name, value in STATES[EXCITED].items()}
    for other in ({"n": 0}, {"n": 2}, {"m": 1}):
        assert set(outcomes(state_inputs(EXCITED) | other, claims).values()) == {"false"}
    assert set(outcomes(state_inputs(EXCITED) | {"m": -2}, claims).values()) == {"proved"}


@pytest.mark.parametrize("turns", [1, -1, 2])
def test_delta_off_by_a_multiple_of_pi_is_false(turns):
    delta = claim(mp.mpf(STATES[GROUND]["delta"]) + turns * mp.pi, 1)
    assert outcomes(state_inputs(GROUND), {"delta": delta}) == {"delta": "false"}


def test_the_conjugate_pole_and_swapped_labels_are_false():
    key = ("1/200", 0, 1, 0)
    claims = {name: claim(value, 20) for name, value in POLES[key].items()}
    conjugate = claims | {"S_I": (-claims["S_I"][0], claims["S_I"][1])}
    assert outcomes(pole_inputs(key), conjugate) == {"S_R": "proved", "S_I": "false"}
    assert outcomes(pole_inputs(("1/200", 1, 0, 0)), claims) == {"S_R": "false", "S_I": "false"}


def test_a_position_or_a_width_is_judged_alone():
    key = ("1/200", 0, 1, 0)
    for name, value in POLES[key].items():
        assert outcomes(pole_inputs(key), {name: claim(value, 9)}) == {name: "proved"}
        assert outcomes(pole_inputs(("1/200", 1, 0, 0)), {name: claim(value, 9)}) == {name: "false"}


def test_a_narrow_claim_singles_out_its_pole_and_a_wide_one_does_not():
    key = ("1/200", 0, 1, 0)
    for digits, alone in ((15, True), (1, False)):
        verdicts = judge(pole_inputs(key), {name: claim(x, digits) for name, x in POLES[key].items()})
        assert [(verdict.outcome, verdict.alone) for verdict in verdicts] == [("proved", alone)] * 2
    narrow = {name: claim(x, 15) for name, x in POLES[key].items()}
    for name in ("rate", "shift", "lifetime"):
        verdicts = judge(pole_inputs(key), narrow | {name: (0, Fraction(10**5))})
        assert {(verdict.outcome, verdict.alone) for verdict in verdicts} == {("proved", False)}


def test_a_record_with_an_initial_state_may_hold_the_values_of_its_pole():
    key = ("1/200", 0, 1, 0)
    claims = {name: claim(value, 5) for name, value in POLES[key].items()} | {"dS_dF_re": (0, 100)}
    assert set(outcomes(pole_inputs(key, initial="2s", operator="z"), claims).values()) == {"proved"}


def test_a_field_below_the_smallest_double():
    """S_R = -1/2 - 9 F²/4, and z_v = 1/2 + F/2."""
    tiny, F = Fraction("1e-30"), Fraction("1e-5000")
    claims = {"S_R": (Fraction(-1, 2), tiny), "Gamma": (0, tiny), "z_v_re": (Fraction(1, 2), tiny)}
    assert set(outcomes(pole_inputs((F, 0, 0, 0)), claims).values()) == {"proved"}
    (verdict,) = judge(state_inputs(GROUND) | {"F": F}, {"u0": claim("1", 1)})
    assert verdict.outcome == "undecided" and "too small" in verdict.reason


def test_charge_and_mass_scale_the_pole():
    Z, mass = 2, Fraction(3, 4)
    inputs = pole_inputs((mass**2 * Z**3 / 200, 0, 1, 0), Z=Z, mass=mass)
    assert_sharp(inputs, {k: mass * Z**2 * Fraction(v) for k, v in POLES["1/200", 0, 1, 0].items()}, 30)


def test_zero_field_levels_are_exact():
    inputs, level = pole_inputs((0, 1, 2, 1)), (Fraction("-0.02"), Fraction(0))
    assert set(outcomes(inputs, {"S_R": level, "S_I": ZERO, "Gamma": ZERO}).values()) == {"proved"}
    wrong = {"S_R": (level[0] + Fraction("1e-900"), Fraction(0)), "Gamma": claim("1e-900", 1)}
    assert set(outcomes(inputs, wrong).values()) == {"false"}


def test_bounds_on_a_width():
    inputs, position = pole_inputs(("1/200", 0, 0, 0)), {"S_R": claim("-0.5", 2)}
    for mid, rad, expected in (("0", "1e-55", "proved"), ("0", "9e-56", "false"), ("0", "0", "false")):
        assert outcomes(inputs, position | {"Gamma": (Fraction(mid), Fraction(rad))})["Gamma"] == expected
    from_zero = position | {"Gamma": (Fraction("1e-40"), Fraction("1e-40"))}
    assert outcomes(pole_inputs(("1e-9", 0, 0, 0)), from_zero)["Gamma"] == "proved"


def test_the_precision_rises_until_a_close_call_is_decided():
    z = Fraction(mp.nstr(parameters(GROUND)[1], 130))
    for gap, expected in ((Fraction("-1e-120"), "proved"), (Fraction("1e-120"), "false")):
        assert outcomes(state_inputs(GROUND), {"z_v": (z + 1 + gap, Fraction(1))}) == {"z_v": expected}
    for rad in (Fraction(0), Fraction(1, 10**100000)):
        assert outcomes(state_inputs(GROUND), {"z_v": (z, rad)}) == {"z_v": "false"}


def test_a_false_claim_is_refuted_long_before_the_precision_of_its_radius():
    asked = []

    def enclose(bits):
        asked.append(bits)
        return fmpq(1, 2**170) - fmpq(1, 2**bits), fmpq(1, 2**170) + fmpq(1, 2**bits)

    assert judging._decide(enclose, fmpq(0), fmpq(1, 10**6000), 64, "")[0] == "false"
    assert max(asked) < 4 * 170


def test_a_call_too_close_for_the_highest_precision_is_undecided(monkeypatch):
    monkeypatch.setattr(judging, "_EXTRA_BITS", -200)
    eigenvalue.separation.cache_clear()  # Other tests leave a sharper z_v behind.
    state._state.cache_clear()
    z = Fraction(mp.nstr(parameters(GROUND)[1], 130))
    assert outcomes(state_inputs(GROUND), {"z_v": (z, Fraction(0))}) == {"z_v": "undecided"}


@pytest.mark.parametrize(
    ("change", "name", "expected"),
    [
        ({}, "zv", "undecided"),
        ({}, "V", "undecided"),
        ({"initial": "2p"}, "A", "invalid"),
        ({"t": 1}, "z_v", "undecided"),
        ({"u": 1, "v": 1}, "M", "undecided"),
        ({"n": 10**9}, "z_v", "undecided"),
        ({"F": Fraction(1, 10**12)}, "u0", "undecided"),
        ({"F": Fraction(1, 10**400)}, "u0", "undecided"),
        ({"F": 10**400}, "z_v", "undecided"),
        ({"W": 10**400}, "z_v", "undecided"),
        ({"W": 10**30}, "z_v", "undecided"),
        ({"F": 0}, "z_v", "invalid"),
        ({"W": "text"}, "z_v", "invalid"),
        ({"n": -1}, "z_v", "invalid"),
        ({"n": Fraction(1, 2)}, "z_v", "invalid"),
        ({"v": -1}, "V", "invalid"),
    ],
)
def test_what_cannot_be_judged_never_passes(change, name, expected):
    verdicts = judge(state_inputs(GROUND) | change, {name: claim("1/2", 1)})
    assert [verdict.outcome for verdict in verdicts] == [expected]
    assert verdicts[0].reason


def test_a_row_without_values_is_undecided():
    assert outcomes(state_inputs(GROUND), {}) == {"": "undecided"}


def test_a_claim_that_just_misses_its_pole_does_not_spoil_the_next_row():
    """The neighbourhood that such a claim starts holds the pole near its rim."""
    key = ("1/200", 0, 1, 0)
    z, S, _ = poles.pole(fmpq(1, 200), 0, 1, 0, 400)
    parts = {"z_v_re": z.real, "z_v_im": z.imag, "S_R": S.real, "S_I": S.imag}
    true = {name: Fraction(str(ends(part)[0])) for name, part in parts.items()}
    rad, fine = Fraction(1, 10**25), Fraction(1, 10**60)
    for radii in range(2, 17):
        resonance._resonance.cache_clear()
        near = {name: (x + radii * rad * (name == "S_R"), rad) for name, x in true.items()}
        assert outcomes(pole_inputs(key), near)["S_R"] == "false"
        assert outcomes(pole_inputs(key), {"S_R": (true["S_R"], fine)}) == {"S_R": "proved"}
