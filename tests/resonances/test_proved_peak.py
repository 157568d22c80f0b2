"""The method "paper": midpoints from the peak of u0², and radii from the proved pole (Lemma 5.4)."""

import json

import mpmath
import pytest

from stark_ref import BudgetError, InputError, NotProvedError, eigenstate, resonance, verify
from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import exact
from stark_ref.resonances import peak
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.pole import proved_pole
from stark_ref.resonances.proved_peak import around, proved_peak
from stark_ref.running.budget import DEFAULT_BUDGET
from tests.resonances.test_poles import PUBLISHED, assert_has_digits

_, _, S_R, GAMMA, _ = PUBLISHED[0]  # at F = 0.1


def with_states(monkeypatch, shift=0):
    """The fast method's states in place of the paper's, at energies that are off by `shift`."""
    methods = []
    proved_peak.cache_clear()

    def state(F, W, *labels, method, budget):
        methods.append(method)
        return eigenstate(F, W + shift, *labels, budget=budget)

    monkeypatch.setattr(peak, "eigenstate", state)
    return methods


@pytest.mark.parametrize(("F", "labels", "S_R", "Gamma", "digits"), [PUBLISHED[k] for k in (0, 2, 3, 7, 8)])
def test_published_values_come_from_states_by_the_paper_method(monkeypatch, F, labels, S_R, Gamma, digits):
    methods = with_states(monkeypatch)
    result = resonance(F, *labels, digits=12, method="paper")
    assert methods == ["paper"] * result.details["evaluations"]
    for value, published in ((result.S_R, S_R), (result.Gamma, Gamma)):
        assert_has_digits(value, 12)
        assert abs(value.centre() - exact(published)) <= value.radius() + abs(exact(published)) / 10**digits
    assert result.record()["label"] == "followed" and "proved" in repr(result)


def test_an_error_of_the_states_moves_the_midpoint_and_the_radius_covers_it(monkeypatch):
    with_states(monkeypatch, shift=exact("1e-4"))
    result = resonance("0.1", digits=2, method="paper")
    assert float(exact(S_R) - result.S_R.centre()) == pytest.approx(1e-4, rel=0.1)
    assert S_R in result.S_R and GAMMA in result.Gamma and result.S_R.shares["fit"] > 0.99
    with pytest.raises(NotProvedError, match="did not give 3 digits"):
        resonance("0.1", digits=3, method="paper")


def test_the_radius_reaches_the_far_end_of_the_pole():
    pole = proved_pole(exact("0.1"), Labels(0, 0, 0), 5, DEFAULT_BUDGET)
    true = pole.proof.S.real.widened(Ball.of("1e-3", 32))
    for estimate in (-0.5274, -0.5, -0.6):
        assert true in around(mpmath.mpf(estimate), true, pole)


@pytest.mark.parametrize(("F", "labels"), [("0.44", (0, 0, 0)), ("0.00325", (0, 2, 0))])
def test_the_faintest_peak_still_serves(monkeypatch, F, labels):
    with_states(monkeypatch)
    result = resonance(F, *labels, digits=4, method="paper")
    assert resonance(F, *labels).S in result.S and result.S_I.has_digits(4)


def test_it_scales_to_another_atom(monkeypatch):
    with_states(monkeypatch)
    assert 2 * exact(S_R) in resonance("0.2", digits=4, method="paper", charge=2, mass="1/2").S_R


@pytest.mark.parametrize(
    ("change", "error", "cause"),
    [
        ({"F": 0}, InputError, "F > 0"),
        ({"F": 1}, NotProvedError, "too broad"),
        ({"F": "1e-20"}, BudgetError, "too narrow"),
        ({"F": "1e-4"}, BudgetError, "paper method"),
        ({"F": "0.1", "digits": 600}, BudgetError, "paper method"),
    ],
)
def test_what_has_no_peak_in_reach_is_refused_before_any_state(monkeypatch, change, error, cause):
    methods = with_states(monkeypatch)
    with pytest.raises(error, match=cause):
        resonance(**change, method="paper")
    assert not methods


@pytest.mark.ci
def test_the_twelfth_digit_in_mpmath_and_its_record_verifies(command, tmp_path):
    proved_peak.cache_clear()
    words = ["resonance", "-F", "1/100", "--method", "paper", "--digits", "18"]
    for claim, status in ("-0.500225560458", 0), ("-0.500225560455", 1):
        assert command(*words, "--claim", claim).status == status
    path = tmp_path / "paper.jsonl"
    assert command(*words, "--jobs", "1", "-o", path).status == 0
    assert json.loads(path.read_text().splitlines()[1])["method"] == "paper" and verify(path).passed
