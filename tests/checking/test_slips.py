"""A systematic slip is named, and mere inaccuracy is not called one."""

import math
from fractions import Fraction

import pytest

from tests.checking.known import RESONANCES, STATES, changed, series, shifted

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
}


@pytest.mark.parametrize("message", SLIPS)
def test_a_slip_is_named_and_still_fails(check, message):
    status, document = check(SLIPS[message])
    [slip] = document["slips"]
    assert status == 1 and message in slip["message"]


@pytest.mark.parametrize(
    "rows",
    [
        changed(STATES, z_v=lambda x: f"{float(x):.3g}", u0=lambda x: f"{float(x):.2g}", delta=round),
        changed(STATES, v0=lambda x: x + 1),
        [*STATES, *STATES, *changed(STATES[:1], u0=lambda x: 2 * x)],
        [z_v_to_second_order(F) for F in (0.01, 0.015, 0.02)],
    ],
    ids=["few digits", "a shift", "one row in nine", "a truncated series"],
)
def test_other_errors_are_no_slip(check, rows):
    status, document = check(rows)
    assert (status, document["slips"]) == (1, [])
