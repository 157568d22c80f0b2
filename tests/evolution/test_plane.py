"""The flux through a plane and the probability beyond it, against direct solutions."""

import math
from fractions import Fraction

import numpy as np
import pytest

from stark_ref import BudgetError, Evolution, InputError, orbital
from stark_ref.evolution.cut import Cut
from stark_ref.evolution.filon import Cells
from stark_ref.evolution.plane import PlaneQuestion
from stark_ref.evolution.start import Start
from stark_ref.evolution.tuning import Tuner
from stark_ref.running.budget import DEFAULT_BUDGET
from tests.evolution.direct import Direct
from tests.evolution.test_evolution import holds
from tests.evolution.test_initial import RADIAL

TIMES = [0, 2, 7]


@pytest.mark.parametrize("Z", [4.125, pytest.param(-2.125, marks=pytest.mark.ci)])
def test_the_flux_and_the_probability_beyond(atom, direct, Z):
    beyond, flux = np.transpose([direct.across(Z, t) for t in TIMES])
    assert holds(atom.beyond(Z, TIMES, 2e-3), beyond) and holds(atom.flux(Z, TIMES, 2e-3), flux)
    assert atom.beyond(Z, TIMES, 2e-3).value == pytest.approx(beyond, abs=1e-4)


@pytest.mark.ci
def test_a_low_cut_is_covered_on_a_plane_through_the_nucleus(atom, direct):
    """There the fast electrons interfere with the bound state, which lower cuts do not fully show."""
    times, cut = np.array([1.0, 3]), Cut(2.44)
    question = PlaneQuestion(atom._store, 0, times, times, is_total=True)
    answer = question.answer(cut, 1e-6, math.inf, Tuner(atom._store, 1, DEFAULT_BUDGET)._rules(question, cut))
    error = abs(answer.value - [direct.across(0, t)[0] for t in times])
    assert (error <= answer.radius).all() and (answer.radius < 20 * error).all()


@pytest.mark.ci
def test_the_yield_at_a_detector(atom):
    """From a split-operator solution, good to 3e-6."""
    assert holds(atom.beyond(15, 40), 0.019284, 3e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("initial", "F", "basis", "tolerance", "times"),
    [
        ("1s", "0.3", (40, 30, 0.5), 3e-4, [1, 3, 6]),
        ("2p-1", "1/100", (70, 14, 1), 3e-4, [3, 10, 20]),
        ("slater:1,0,0,1.2", "1/20", (40, 10, 0.5), 3e-3, [1, 3, 5]),
    ],
)
def test_other_initial_states(initial, F, basis, tolerance, times):
    direct, atom = (
        Direct(float(Fraction(F)), *basis, *RADIAL[initial]),
        Evolution(F, tolerance, 1, initial=initial),
    )
    Z = direct.edges[14]
    beyond, flux = np.transpose([direct.across(Z, t) for t in times])
    assert holds(atom.beyond(Z, times), beyond) and holds(atom.flux(Z, times), flux)


@pytest.mark.parametrize("initial", ["1s", "3d-2", "3/5*1s + 4/5*2p0"])
@pytest.mark.parametrize("side", [1, -1])
def test_the_share_of_an_orbital_beyond_a_plane(initial, side):
    direct = Direct(0, 120, 3, 1, *RADIAL[initial], steps=1)
    direct._states[0], Z = direct.start, side * direct.edges[4]
    start = Start(Fraction(1, 100), orbital(initial))
    assert start.weight_beyond(Z) == pytest.approx(direct.across(Z, 0)[0], abs=1e-11)


@pytest.mark.parametrize(("initial", "top"), [("1s", 2.5), ("3s", 0.3), ("slater:1,0,0,1.2", 5)])
def test_the_weight_of_the_electrons_above_a_cut(initial, top):
    atom, cells = Evolution(0.05 if top > 1 else 0.001, initial=initial), Cells.between(np.array([0, 12]), 4)
    W = 0.65 * top * np.exp(cells.nodes)
    *_, A = atom.start.continuum(W)
    true = cells.areas(W * (A * A).sum(axis=1)).sum()
    question = PlaneQuestion(atom._store, 10, np.ones(1), np.ones(1), is_total=True)
    assert true <= question.missed(Cut(top))[0] < 30 * true


def test_a_running_integral():
    cells, ends = Cells.between(np.array([0, 1, 5]), 2), np.array([0, 0.3, 1, 4.2, 5])
    assert cells.running_integral(np.cos(3 * cells.nodes), ends) == pytest.approx(np.sin(3 * ends) / 3)


@pytest.mark.parametrize(
    ("plane", "t", "error"), [([1, 2], 1, InputError), (1e6, 1, InputError), (15, 1e9, BudgetError)]
)
def test_what_is_past_a_limit_is_refused(atom, plane, t, error):
    with pytest.raises(error):
        atom.beyond(plane, t)
