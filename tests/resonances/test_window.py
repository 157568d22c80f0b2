"""The search of a window, against trying every state of every shell."""

import random
from fractions import Fraction

import pytest
from gmpy2 import mpq

from stark_ref import resonance
from stark_ref.atom import HYDROGEN
from stark_ref.errors import BudgetError, InputError
from stark_ref.resonances.following import locate
from stark_ref.resonances.labels import shell
from stark_ref.resonances.window import Window, find_resonances
from stark_ref.running.budget import DEFAULT_BUDGET


def labels_in_window(F, low, high, m, max_width):
    return Window(low, high, None, max_width).labels(F, m, HYDROGEN, DEFAULT_BUDGET)


@pytest.mark.parametrize(
    ("F", "m", "shells", "energies", "widest"),
    [
        ("1/2000", 0, 7, (-0.6, -0.015), 2e-3),
        ("1e-7", -1, 6, (-0.13, -0.013), 1e-3),
        pytest.param("1/10", 1, 7, (-0.4, 0.7), 1.5, marks=pytest.mark.ci),
        pytest.param("1/300", 0, 12, (-0.06, 0.02), 0.05, marks=pytest.mark.slow),
        pytest.param("3.267e-6", 0, 20, (-0.004, -0.002), 2e-4, marks=pytest.mark.slow),
    ],
)
def test_the_list_is_that_of_all_the_shells(F, m, shells, energies, widest):
    F, draw = mpq(F), random.Random(1)
    poles = {labels: locate(F, labels).S for N in range(1, shells + 1) for labels in shell(N, m)}
    listed = 0
    for _ in range(40):
        low, high = sorted(draw.uniform(*energies) for _ in range(2))
        limit = widest * draw.choice([1, draw.random(), 1e-4])
        true = [labels for labels, S in poles.items() if low <= S.real <= high and -2 * S.imag <= limit]
        found = labels_in_window(F, mpq(low), mpq(high), m, mpq(limit))
        assert found == sorted(true, key=lambda labels: poles[labels].real)
        listed += len(found)
    assert listed > 10


@pytest.mark.ci
def test_few_poles_are_tried_beyond_those_kept():
    locate.cache_clear()
    found = labels_in_window(mpq("3.267e-6"), mpq("-0.00292"), mpq("-0.00255"), 0, mpq("1e-5"))
    assert len(found) == 7 and locate.cache_info().misses < 30


def test_a_broad_pole_that_falls_back_from_above_the_window_is_found():
    # At this n_v, n_u = 0 lies at 0.243 and n_u = 1 at 0.160.
    assert labels_in_window(mpq(1, 10), mpq("0.15"), mpq("0.17"), 1, mpq("1.3")) == [(1, 1, 1)]


def test_a_limit_below_what_doubles_resolve_is_decided_by_the_proved_widths():
    pair = [resonance("1/2000", *labels, digits=5) for labels in ((0, 1), (1, 0))]
    assert 1e-80 < pair[1].Gamma < pair[0].Gamma < 1e-20
    between = Fraction(float(pair[1].Gamma)) * 2
    assert [r.labels for r in find_resonances("1/2000", ("-0.2", "-0.1"), 0, between, 5)] == [(1, 0, 0)]


def test_the_window_is_in_the_energies_of_the_atom_asked_for():
    found = find_resonances("8/1000", "-0.5:-0.48", digits=5, charge=2)
    assert [(r.labels, r.atom.charge) for r in found] == [((1, 0, 0), 2)]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("1/100", (1, 1)), "differ"),
        (("1/100", -1), "pair"),
        (("1/100", (-1, 0), 0, 0), "width must be positive"),
        ((0, (-1, 0)), "F > 0"),
        ((-1, (-1, 0)), "negative"),
    ],
)
def test_a_senseless_window_is_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        find_resonances(*arguments)


@pytest.mark.parametrize(
    ("F", "high", "widest"),
    [("1kV/cm", 1, None), ("1/100", "1e400", None), ("1e-300", 0, None), ("1e-7", "-0.1", 1)],
)
def test_a_window_with_countless_poles_is_refused_at_once(F, high, widest):
    locate.cache_clear()
    with pytest.raises(BudgetError):
        find_resonances(F, (-1, high), max_width=widest)
    assert not locate.cache_info().misses


@pytest.mark.parametrize("F", ["1/200", "1/2000"], ids=["doubles decide", "proofs decide"])
def test_a_least_width_keeps_the_downhill_state(F):
    broad, narrow = (float(resonance(F, *labels, digits=5).Gamma) for labels in ((0, 1), (1, 0)))
    for least, kept in (narrow / 2, 2), ((narrow + broad) / 2, 1), (2 * broad, 0):
        found = find_resonances(F, "-0.2:-0.1", digits=3, min_width=least)
        assert [r.labels for r in found] == [(0, 1, 0), (1, 0, 0)][:kept]
