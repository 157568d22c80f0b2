"""Other initial states, and the ends of the range of fields, against direct solutions."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from stark_ref import BudgetError, Evolution, InputError, orbital, residue
from tests.evolution.direct import Direct, hydrogenic
from tests.evolution.test_evolution import holds

# At t = 15 and 40, by Chebyshev propagation in spherical coordinates, good to 2e-11: the survival amplitude,
# then Ψ at (x, z) = (2, 3) and (4, 15).
PROPAGATED = {
    ("2s", "1/100"): [
        [-0.275843616647 + 0.817752588048j, 0.101088974852 - 0.351717449013j],
        [0.017702802053 - 0.011561733732j, -0.037160874353 - 0.014060576950j],
        [0.000533847076 + 0.000657937858j, 0.003672003914 - 0.004433146938j],
    ],
    ("2p+1", "1/200"): [
        [-0.301014917273 + 0.938397440965j, 0.331577746148 - 0.892953556292j],
        [0.010384287405 - 0.023752202145j, -0.008466772033 + 0.025643445946j],
        [0.000155574255 - 0.000030429580j, -0.001020099685 - 0.000451324167j],
    ],
    ("2p0", "1/50"): [
        [-0.194572513804 + 0.401587316155j, -0.271494939198 + 0.230444859119j],
        [-0.032096251333 + 0.035425897413j, -0.007358284947 + 0.012562631869j],
        [0.001500325237 - 0.000263267107j, -0.001197578429 - 0.012458996023j],
    ],
}
# m, and the radial function of each l
RADIAL = {
    "1s": (0, {0: hydrogenic(1, 0)}),
    "2p-1": (-1, {1: hydrogenic(2, 1)}),
    "3s": (0, {0: hydrogenic(3, 0)}),
    "3d-2": (-2, {2: hydrogenic(3, 2)}),
    "slater:1,0,0,1.2": (0, {0: lambda r: 2 * 1.2**1.5 * np.exp(-1.2 * r)}),
    "3/5*1s + 4/5*2p0": (0, {0: hydrogenic(1, 0, 0.6), 1: hydrogenic(2, 1, 0.8)}),
}


@pytest.mark.parametrize(
    ("initial", "F", "tolerance"),
    [
        ("2p+1", "1/200", 1e-3),
        pytest.param("2p0", "1/50", 1e-4, marks=pytest.mark.ci),
        *(pytest.param(*case, 1e-6, marks=pytest.mark.slow) for case in PROPAGATED),
    ],
)
def test_the_radii_cover_a_propagation(initial, F, tolerance):
    atom, (survival, *psi) = Evolution(F, tolerance, jobs=1, initial=initial), PROPAGATED[initial, F]
    assert holds(atom.survival([15, 40]), survival, 2e-11)
    # Ψ at -x has the sign of e^(imπ).
    mirrored = np.array(psi) * [[(-1) ** atom.initial.m], [1]]
    assert holds(atom.psi([-2, 4], [3, 15], [15, 40]), mirrored, 2e-11)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("initial", "F", "N", "basis"),
    [
        ("1s", "0.35", 1, (24, 20, 0.5)),
        ("1s", "0.15", 1, (24, 14, 0.5)),
        ("2p-1", "1/1600", 2, (60, 6, 1)),
        ("3s", "1/8100", 3, (120, 7, 1.5)),
        ("3d-2", "7/1620", 3, (120, 16, 1.5)),
        ("slater:1,0,0,1.2", "1/20", 1, (24, 9, 0.4)),
        ("3/5*1s + 4/5*2p0", "1/100", 1.5, (50, 9, 0.7)),
    ],
)
def test_the_radii_cover_a_direct_solution(initial, F, N, basis):
    direct = Direct(float(Fraction(F)), *basis, *RADIAL[initial])
    atom, times = Evolution(F, jobs=1, initial=initial), np.array([1, 2.5]) * N**2.5
    assert holds(atom.survival(times, tolerance=1e-5), [direct.survival(t) for t in times])
    x, z = np.array([[0, -1, 0.5, 2], [0, 1, -2, 3]]) * N**1.5
    true = [[direct.psi(*point, t) for t in times] for point in zip(x, z, strict=True)]
    assert holds(atom.psi(x, z, times, tolerance=1e-5), true)


@pytest.mark.slow
def test_each_narrow_pole_decays_at_its_own_rate():
    """Late, 2s in a weak field is the two poles of its shell: the others hold about F² of it."""
    atom = Evolution("1/400", 1e-4, jobs=1, initial="2s")
    poles = [residue(atom.F, *labels, 12, initial="2s") for labels in ((0, 1), (1, 0))]
    times = ["1e6", "10000000000001/3"]
    two = [sum(complex(pole.Z * pole.evolved(t)) for pole in poles) for t in times]
    rest = 1 - sum(complex(pole.Z).real for pole in poles)
    assert rest < 0.02 and holds(atom.survival(times), two, rest)


@pytest.mark.parametrize(("name", "n"), [("version-1.json", 1), ("version-2.json", 3)])
def test_the_states_that_an_earlier_release_saved_load_whole(tmp_path, name, n):
    path, again = Path(__file__).with_name(name), tmp_path / "again.json"
    atom = Evolution.load(path, tolerance=1e-3, jobs=1)
    atom.save(again)
    stored, written = (json.loads(file.read_text()) for file in (path, again))
    assert (written["version"], written["rows"]) == (2, stored["rows"])
    fresh = Evolution(atom.F, 1e-4, jobs=1, initial=stored.get("initial", "1s"))
    assert holds(atom.survival(10, channel=n), fresh.survival(10, channel=n).value)


def test_the_command_records_and_saves_the_initial_state(command, tmp_path):
    path, loose = tmp_path / "2p.json", ("--channel", 3, "--tolerance", "1e-3", "--jobs", 1, "--json")
    first = command("evolve", "-F", "25.7MV/cm", "-t", "0.1fs", "--initial", "2p1", "--save", path, *loose)
    inputs = json.loads(first.out)["inputs"]
    assert (inputs["initial"], inputs["m"]) == ("2p+1", 1)
    assert float(Fraction(inputs["t"])) == pytest.approx(4.134137)
    assert json.loads(path.read_text())["version"] == 2
    assert command("evolve", "-t", "0.1fs", "--load", path, *loose).out == first.out


@pytest.mark.parametrize(
    ("F", "initial", "error", "words"),
    [
        ("1/100", orbital("2p+1") + orbital("2p-1"), InputError, "one by one"),
        ("1/100", 1j * orbital("2s"), InputError, "real coefficients"),
        ("1e-5", "2s", BudgetError, "N = 2"),
        ("1e-4", "6s", BudgetError, "N ≤ 5"),
    ],
)
def test_what_is_not_tried_is_refused_at_once(F, initial, error, words):
    with pytest.raises(error, match=words):
        Evolution(F, initial=initial)
