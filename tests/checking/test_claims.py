"""At F = 1/100, S_R = -0.50022556045795993948 and Γ = 4.0707740881913335356e-27 (PyORBIT's tables)."""

import json

import pytest

from stark_ref import InputError, NotProvedError, judge_claims
from stark_ref.checking.claims import Claim


def verdict_on(text, F="1/100", labels=(0, 0, 0), digits=30):
    return judge_claims(text, F, n_v=labels[0], n_u=labels[1], m=labels[2], digits=digits)[0]


@pytest.mark.parametrize(
    "text",
    [
        "-0.500225560457", "-0.500225560458", "-0.5", "-.50023", "−0.500 225 560 457...", "-5.002255D-1",
        "-0.500225560457960", "-0.500225560457959", "Gamma=4.0707e-27", "Γ = 4.0708×10^-27",
        "S_I=-2.035e-27", "S_R=-13.6118 eV", "S_R=-109786.82/cm", "lifetime=5.942e9 s", "rate=1.683e-10 1/s",
        "Gamma=4.0707…e-27", "Gamma=4.0707...×10^-27", "S_R=-13.6118... eV", "Gamma=4.07 x 10^-27",
        "Gamma=1.1077×10^−25 eV", "S_R=-109786.8(1) 1/cm", "rate=1.683(1)e-10 1/s", "-0.500 225 6 (1)",
        "rate=1.68e-16 1/µs", "rate=1.68e-10 1 / s", "S_R=-109 786.8 1/ cm", "S_R=-109786.8(1) 1 / cm",
        "Gamma=4.07 e-27 ", " - 0.5002",
    ],
)  # fmt: skip
def test_a_value_rounded_or_cut_holds(text):
    assert verdict_on(text).holds


@pytest.mark.parametrize(
    ("text", "right", "reason", "expected"),
    [
        ("-0.500225560455", 11, "digit", "7"),
        ("-0.500225560459", 11, "digit", "7"),
        ("-0.5002255604570", 12, "digit", "9"),
        ("-0.5003", 3, "digit", "2"),
        ("-0.4999", 0, "digit", "5"),
        ("0.5002", 0, "sign", ""),
        ("Gamma=4.08e-27", 2, "digit", "7"),
        ("Gamma=4.07e-26", 0, "magnitude", ""),
        ("-5", 0, "magnitude", ""),
        ("S_I=2.035e-27", 0, "sign", ""),
    ],
)
def test_a_wrong_value_has_a_first_wrong_digit(text, right, reason, expected):
    verdict = verdict_on(text)
    assert (verdict.holds, verdict.right, verdict.reason, verdict.expected) == (
        False,
        right,
        reason,
        expected,
    )


def test_a_ruling_is_true_only_if_it_holds():
    rulings = judge_claims(["-0.5", "-0.6", "Gamma=1e-5000"], "1e-9")
    assert list(map(bool, rulings)) == [True, False, False]


def test_a_claim_needs_one_right_digit():
    """At F = 1/20, Γ = 7.718e-5."""
    verdicts = [verdict_on(f"Gamma={text}", "1/20").holds for text in ("8e-5", "7e-5", "1e-4", "0")]
    assert verdicts == [True, True, False, False]
    assert verdict_on("Gamma=0", "0").holds


@pytest.mark.parametrize(
    ("text", "F", "holds"),
    [
        ("Gamma=1.0e-4", "0.051", False),  # 9.698e-5
        ("Gamma=1e-4", "0.051", True),
        ("Gamma=9.7e-5", "0.051", True),
        ("-0.500225560458(1)", "1/100", True),
        ("-0.500225560455(3)", "1/100", True),
        ("-0.500225560455(2)", "1/100", False),
        ("-0.500225560459(1)", "1/100", False),
        ("-0.500225560458(0)", "1/100", False),
        ("Gamma=4.061(12)e-27", "1/100", True),
        ("Gamma=4.061(9)×10^-27", "1/100", False),
        ("S_R=-13.6119(1) eV", "1/100", True),
        ("-0.5(0)", "0", True),
        ("lifetime=1(5)e10", "1e-9", False),
    ],
)
def test_powers_of_ten_and_stated_uncertainties(text, F, holds):
    assert verdict_on(text, F).holds == holds


def test_the_report_on_a_stated_uncertainty(command):
    status, out, _ = command("resonance", "-F", "1/100", "--claim", "-0.50023(1)", "--claim", "-0.50024(1)")
    assert status == 1
    assert "-0.50023(1) hartree: right, within its uncertainty" in out
    assert "-0.50024(1) hartree: wrong. The true value lies outside its uncertainty" in out


def test_a_claim_longer_than_the_digits_asked_for_is_still_judged():
    assert verdict_on("-0.50022556045795993948", digits=1).holds
    assert verdict_on("-0.50022556045795993949", digits=1).right == 19


def test_a_value_just_past_a_short_decimal_is_decided():
    """At F = 1e-20, S_R = -1/2 - 2.25e-40."""
    assert verdict_on("-0.50000", "1e-20").holds
    assert not verdict_on("-0.49999", "1e-20").holds
    assert verdict_on("-0.12500", 0, (1, 0, 0)).holds
    assert not verdict_on("-0.12499", 0, (1, 0, 0)).holds


def test_a_bound_refutes_a_width_but_never_confirms_one():
    assert verdict_on("Gamma=1e-50", "1e-9").reason == "magnitude"
    assert verdict_on("lifetime=1e10", "1e-9").reason == "magnitude"
    with pytest.raises(NotProvedError, match="only bounded"):
        verdict_on("Gamma=1e-5000", "1e-9")


def test_an_undecided_claim_does_not_hide_a_wrong_one(command):
    arguments = "resonance", "-F", "1e-9", "--claim", "Gamma=1e-5000", "--claim"
    assert command(*arguments, "-0.5").status == 3
    status, out, _ = command(*arguments, "-0.6")
    assert status == 1 and "1e-5000 hartree: undecided" in out and "-0.6 hartree: wrong" in out
    rulings = json.loads(command(*arguments, "-0.6", "--json").out)["claims"]
    assert [(each["holds"], each["first_wrong_digit"]) for each in rulings] == [(None, None), (False, 1)]


@pytest.mark.parametrize(
    ("text", "other"),
    [
        ("Gamma=2.035e-27", "-S_I"),
        ("4.07e-27", "Gamma"),
        ("S_I=-4.07e-27", "-Gamma"),
        ("Gamma=3.1e-27", None),
    ],
)
def test_a_width_under_the_wrong_name_is_recognised(text, other):
    assert verdict_on(text).mistaken_for == other


@pytest.mark.parametrize(
    "text",
    [
        "",
        "abc",
        "-1/2",
        "width=1e-3",
        "nan",
        "0x1p-1",
        "1e999999999",
        "-0.50022...556",
        "-0.5…002",
        "-0.5 ... 002",
        "rate=1.6...8/s",
        "S_R=-109786.8(1)2/cm",
        "...-0.5",
        "-0.50(1)02",
        "-0.5002(1)(1)",
        "-0.5002()",
        "-0.5002(-1)",
        "Gamma=4e-2...7",
        "Gamma=4.07e-27(1)",
        "Gamma=4.07e-2 7",
        "Gamma=4.07×10^-27 1",
    ],
)
def test_bad_claims(text):
    with pytest.raises(InputError):
        Claim.parse(text)
