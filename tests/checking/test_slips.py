"""A systematic slip is named, and mere inaccuracy is not called one."""

import math
import struct
from fractions import Fraction

import pytest

from stark_ref import resonance
from tests.checking.known import GROUND, RESONANCES, STATES, WITH_M, changed, series, shifted

ROOT_PI = math.sqrt(math.pi)
AS_GAMMA = [{name.replace("S_I", "Gamma"): cell for name, cell in row.items()} for row in RESONANCES]
SWAPPED = [row | {"n_v": row["n_u"], "n_u": row["n_v"]} for row in RESONANCES]


def with_wrong_sign():
    F, W, z_v = (Fraction(STATES[0][name]) for name in ("F", "W", "z_v"))
    c = series(W, z_v, -F, 40)
    common = {"F": F, "W": W, "n": 0, "k": 4, "c_k": c[4]}
    return [common | {"v": v, "M": shifted(c, v, 0), "m_k": shifted(c, v, 4)} for v in (1, 2, 3)]


def z_v_to_second_order(F):
    return {"F": abs(F), "W": -0.5, "n": 0, "z_v": 0.5 + F / 2 - 9 * F * F / 8}


def widths(formula):
    """The ground state's rows, with a width made from F and the true width."""
    return [{"F": row["F"], "Gamma": formula(float(row["F"]), float(row["Gamma"]))} for row in GROUND]


def landau(F):
    return 4 / F * math.exp(-2 / (3 * F))


def damburg_kolosov(F):
    R = (1 + 9 * F**2 / 2 + 3555 * F**4 / 32) ** 1.5 / F
    return 4 * R * math.exp(-2 * R / 3 - 53 * F / 12)


def with_mass(rows, nucleus):
    mass = Fraction(nucleus) / (Fraction(nucleus) + 1)
    return [
        {name: float(Fraction(x) * mass ** (1 + (name == "F"))) for name, x in row.items()} for row in rows
    ]


def second_order(F):
    return {"F": F, "S_R": -0.5 - 9 * F**2 / 4}


def as_float32(x):
    return struct.unpack("f", struct.pack("f", x))[0]


SLIPS = {
    "u0: the proved value times a constant factor √π": changed(STATES, u0=lambda x: x * ROOT_PI * 1.0003),
    "v0: the proved value times a constant factor 1/√2": changed(STATES, v0=lambda x: x / math.sqrt(2)),
    "constant factor 1/(2π)": changed(STATES[:1], u0=lambda x: x / math.tau),
    "constant factor -1": changed(STATES, u0=lambda x: -x),
    "constant factor 1.000544": changed(STATES, z_v=lambda x: x * 1.000544),
    "δ is off by π": changed(STATES, delta=lambda x: math.atan(math.tan(x))),
    "δ is off by π/4, too large": changed(STATES, delta=lambda x: x + math.pi / 4),
    "δ has the opposite sign": changed(STATES, delta=lambda x: -x),
    "δ is in degrees": changed(STATES, delta=math.degrees),
    "z_v, v0, u0, delta: n off by one: these are the values for n - 1": changed(STATES, n=lambda n: n + 1),
    "the values for n + 1": changed(STATES[2:3], n=lambda n: n - 1),
    "the sign of F: these are the values for |F|": changed(STATES, F=lambda F: -F),
    "M, c_k, m_k: the sign of F": with_wrong_sign(),
    "z_v: the sign of F": [z_v_to_second_order(-F) for F in (0.01, 0.015, 0.02)],
    "z_v and z_u are swapped": changed(STATES, z_v=lambda z: 1 - z),
    "S_I: holds -Γ for -Γ/2": changed(RESONANCES, S_I=lambda x: 2 * x),
    "Gamma: holds Γ/2 for Γ": changed(AS_GAMMA, Gamma=lambda x: -x),
    "S_R, S_I: n_v and n_u are swapped": SWAPPED,
    "S_R, S_I: n_v and m swapped": [RESONANCES[1] | {"n_v": 0, "m": 1}, WITH_M[0] | {"n_v": 1, "m": 0}],
    "S_R, S_I: n_u and m swapped": [RESONANCES[0] | {"n_u": 0, "m": 1}, WITH_M[0] | {"n_u": 1, "m": 0}],
    "the proton's reduced mass (--nucleus proton)": with_mass(GROUND[:2], "1836.152673426"),
    "the deuteron's reduced mass": with_mass([second_order(F) for F in (1e-3, 2e-3, 3e-3)], "3670.482967655"),
    "Gamma: the values are in 1/s": widths(lambda F, x: x * 4.134137e16),
    "in 1/s (--unit Gamma=1/s), and holds Γ/2 for Γ": widths(lambda F, x: x * 4.134137e16 / 2),
    "rate: the values are in atomic units": [{"F": row["F"], "rate": row["Gamma"]} for row in GROUND],
    "S_R: the values are in eV": changed(GROUND, S_R=lambda x: x * 27.2114),
    "S_R, Gamma: F is in V/m": changed(GROUND, F=lambda F: F * 514220675112),
    "F is in kV/cm": changed(RESONANCES[:2], F=lambda F: F * Fraction("5142206.75112")),
    "F is in V/m (--unit F=V/m), and the values are in 1/s": changed(
        widths(lambda F, x: x * 4.134137e16), F=lambda F: F * 514220675112
    ),
    "W is in eV": changed([STATES[0], STATES[2]], W=lambda W: W * Fraction("27.211386245981")),
    "the static rate times √(3F/π)": widths(lambda F, x: x * math.sqrt(3 * F / math.pi)),
    "times √(3F/π), and the values are in 1/s": widths(
        lambda F, x: x * 4.134137e16 * math.sqrt(3 * F / math.pi)
    ),
    "lifetime: this is Landau's formula": [
        {"F": F, "lifetime": 2.418884e-17 / landau(F)} for F in (0.02, 0.03)
    ],
    "holds the shift from zero field": changed(GROUND, S_R=lambda x: x + 0.5),
    "m is ignored": changed(RESONANCES, m=lambda m: 1),
    "F is doubled": changed(GROUND, F=lambda F: F / 2),
    "W is halved": changed([STATES[0], STATES[2]], W=lambda W: 2 * W),
    "times F^(1/2), times 3": widths(lambda F, x: 3 * x * math.sqrt(F)),
    "u0: holds the square of": changed(STATES, u0=lambda x: x * x),
    "Gamma: holds the inverse": widths(lambda F, x: 1 / x),
    "this is Landau's formula": widths(lambda F, x: landau(F)),
    "Landau's formula, and the values are in 1/s": widths(lambda F, x: landau(F) * 4.134137e16),
    "in 1/s (--unit Gamma=1/s), and only roughly right": widths(lambda F, x: x * 4e16 * (1 + 9 * F)),
    "V/m), and the values are in 1/s (--unit Gamma=1/s), and only roughly": changed(
        widths(lambda F, x: landau(F) * 4e16), F=lambda F: F * 514220675112
    ),
    # For these labels the leading term is exp(-3 - 1/(12F))/(64 F³), and exp(3 - 1/(12F))/(16 F).
    "Gamma: this is Landau's formula times 2": [
        {"F": 0.005, "n_v": 0, "n_u": 1, "Gamma": 2 * math.exp(-3 - 50 / 3) / (64 * 0.005**3)},
        {"F": 0.005, "n_v": 1, "n_u": 0, "Gamma": 2 * math.exp(3 - 50 / 3) / (16 * 0.005)},
    ],
    "Landau's formula over e²": widths(lambda F, x: landau(F) / math.e**2),
    "Landau's formula times 1.7, with the cycle average": widths(
        lambda F, x: 1.7 * landau(F) * math.sqrt(3 * F / math.pi)
    ),
    "Damburg and Kolosov's formula over 2": widths(lambda F, x: damburg_kolosov(F) / 2),
    # d ln Γ / d ln F is 2/(3F) - 1 - 53F/12 in a weak field.
    "held in float32": widths(lambda F, x: x * (as_float32(F) / F) ** (2 / (3 * F) - 1 - 53 * F / 12))[:2],
}


@pytest.mark.parametrize("message", SLIPS)
def test_a_slip_is_named_and_still_fails(check, message):
    status, document = check(SLIPS[message])
    [slip] = document["slips"]
    assert status == (3 if "V/m" in message else 1) and message in slip["message"]


def test_a_sign_in_a_few_rows_is_named_among_slight_errors_in_more(check):
    rows = changed(STATES, u0=lambda x: f"{float(x):.3g}") + changed(STATES[:2], u0=lambda x: -x)
    [slip] = check(rows)[1]["slips"]
    assert slip["message"].endswith("factor -1") and slip["rows_tried"] == 2


def test_a_smooth_error_over_close_fields_is_no_power_of_F(check):
    fields = (0.05, 0.052, 0.054, 0.056)
    status, document = check(
        [{"F": F, "Gamma": float(resonance(F, digits=8).Gamma) * (1 + 9 * F)} for F in fields]
    )
    assert (status, document["slips"]) == (1, [])


@pytest.mark.parametrize(
    "rows",
    [
        changed(STATES, z_v=lambda x: f"{float(x):.3g}", u0=lambda x: f"{float(x):.2g}", delta=round),
        changed(STATES, v0=lambda x: x + 1),
        [*STATES, *STATES, *changed(STATES[:1], u0=lambda x: 2 * x)],
        [z_v_to_second_order(F) for F in (0.01, 0.015, 0.02)],
        widths(lambda F, x: f"{x:.2g}"),
        widths(lambda F, x: x * (1 + F)),
    ],
    ids=["few digits", "a shift", "one row in nine", "a truncated series", "rough widths", "a drift"],
)
def test_other_errors_are_no_slip(check, rows):
    status, document = check(rows)
    assert (status, document["slips"]) == (1, [])
