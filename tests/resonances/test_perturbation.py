"""The energy's series, against published orders, the large-order law, proved poles and the verifier."""

import json
import math
from fractions import Fraction

import pytest

from stark_ref import BudgetError, InputError, load_table, perturbation, resonance
from stark_ref.resonances.labels import shell
from stark_ref.verifier import judge


def alliluev_malkin(N, d, m):
    """E_0 to E_4 (Alliluev and Malkin, 1974), with d = n_v - n_u."""
    N2, d2, m2 = N * N, d * d, m * m
    fourth = (
        N2 * (5487 * N2 + 35182 + 1806 * d2 - 3402 * m2)
        + d2 * (147 * d2 + 5754 - 1134 * m2)
        - m2 * (549 * m2 + 8622)
        + 16211
    )
    return [
        Fraction(-1, 2 * N2),
        Fraction(3 * N * d, 2),
        Fraction(-(N**4) * (17 * N2 - 3 * d2 - 9 * m2 + 19), 16),
        Fraction(3 * N**7 * d * (23 * N2 - d2 + 11 * m2 + 39), 32),
        Fraction(-(N**10) * fourth, 1024),
    ]


@pytest.mark.parametrize("N", [1, 2, 3, 7, 20])
def test_four_orders_of_every_state_are_the_published_ones(N):
    for n_v, n_u, m in shell(N):
        assert perturbation(n_v, n_u, -m) == alliluev_malkin(N, n_v - n_u, m)


def test_the_ground_state_has_the_published_orders():
    """Jentschura (2001)."""
    series = perturbation(order=9)
    assert series[6::2] == [Fraction(-2512779, 512), Fraction(-13012777803, 16384)]
    assert not any(series[1::2])


def test_high_orders_follow_the_large_order_law():
    """E_k ~ -(6/π) (3/2)^k k! (1 - 53/(9 k)), from the width's formula by a dispersion relation."""
    series = perturbation(order=120)
    for k in 60, 120:
        ratio = -math.pi / 6 * float(series[k] / (Fraction(3, 2) ** k * math.factorial(k)))
        assert ratio == pytest.approx(1 - 53 / (9 * k), abs=10 / k**2)


@pytest.mark.parametrize(("labels", "F", "order"), [((0, 0, 0), "1/200", 40), ((1, 2, -1), "1/100000", 25)])
def test_the_series_misses_a_proved_pole_by_its_next_terms(labels, F, order):
    terms = [E * Fraction(F) ** k for k, E in enumerate(perturbation(*labels, order + 4))]
    missed = resonance(F, *labels, digits=70).S_R - sum(terms[: order + 1])
    assert float(missed / sum(terms[order + 1 :])) == pytest.approx(1, abs=0.06)


def test_the_verifier_agrees_and_sees_the_least_change():
    for k, E in enumerate(perturbation(3, 1, 2, order=25)):
        inputs = {"n_v": 3, "n_u": 1, "m": -2, "k": k}
        outcomes = [judge(inputs, {"E_k": (E + slip, 0)})[0].outcome for slip in (0, Fraction(1, 10**9))]
        assert outcomes == ["proved", "false"]


def test_the_command_names_the_polarisability(command):
    status, out, _ = command("perturbation", "--order", 6)
    assert status == 0 and "polarisability α = -2 E_2 = 9/2" in out and "γ = -24 E_4 = 10665/8" in out
    assert "-2512779/512 ≈ -4907.77148438" in out


def test_records_hold_the_fraction_and_a_table_has_the_same(command, tmp_path):
    out = command("perturbation", "--n-v", 1, "--order", 2, "--json", "--digits", 5).out
    records = [json.loads(line) for line in out.splitlines()]
    assert records[2]["inputs"] == {"n_v": 1, "n_u": 0, "m": 0, "k": 2}
    assert [record["values"]["E_k"]["exact"] for record in records] == ["-1/8", "3", "-84"]
    path = tmp_path / "series.jsonl"
    assert command("table", "--n-v", 1, "-k", "0:2", "--digits", 5, "--jobs", 1, "-o", path).status == 0
    assert [row.record["values"] for row in load_table(path)] == [record["values"] for record in records]
    assert command("verify", path, "--jobs", 1).status == 0


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"order": -1}, InputError, "at least 0"),
        ({"order": "1/2"}, InputError, "whole"),
        ({"order": 1001}, InputError, "limit of 1000"),
        ({"n_v": 10**400}, InputError, "limit of 1000"),
        ({"order": 1000}, BudgetError, "--max-seconds"),
    ],
)
def test_what_cannot_be_done_is_refused(arguments, error, words):
    with pytest.raises(error, match=words):
        perturbation(**arguments)


def test_the_comparison_ends_at_the_best_order(command):
    """The terms of the ground state are least near k = 2/(3F), and then of the size of the width."""
    record = json.loads(command("resonance", "-F", "1/50", "--compare", "--json").out)
    orders, best = record["compare"]["perturbation"], record["compare"]["best_order"]
    errors = [abs(float(order["error"])) for order in orders]
    assert 28 <= best == len(orders) - 1 <= 38 and errors[best] == min(errors)
    assert errors[best] < float(record["values"]["Gamma"]["mid"])
    assert f"order {best}" in command("resonance", "-F", "1/50", "--compare").out
