"""V, U and Ψ on arrays: each radius holds the proved value, and is small."""

import numpy as np
import pytest

from stark_ref import BudgetError, InputError, eigenstate, load_table, master, resonance

AT_THE_POLE = "-0.500225560457959939475837810276"
# F, W, n, m, and how far the points reach
STATES = [
    ("1/40", "-1/2", 0, 0, 200),
    ("1/40", "0.3", 4, 1, 400),
    ("1/100", AT_THE_POLE, 0, 0, 300),
    ("1e-5", "-0.01", 5, 30, 5000),
    pytest.param(100, 3, 100, -3, 30, marks=pytest.mark.ci),
    pytest.param("1e-4", "-0.3", 0, 2, 10000, marks=pytest.mark.slow),
    pytest.param("1e-8", "-1e-4", 60, 0, 60000, marks=pytest.mark.ci),
]


def assert_holds(estimate, proved, chosen):
    true = np.array([complex(ball) for ball in proved])
    assert estimate.status == "estimated"
    assert (np.abs(estimate.value[chosen] - true) <= estimate.radius[chosen]).all()
    # Beside the largest value, and also in the tails, where a value is far below it.
    assert estimate.radius.max() <= 1e-9 * np.abs(estimate.value).max() + 1e-320
    assert np.median(estimate.radius[chosen] / (np.abs(true) + 1e-300)) < 1e-10


def check_factors(state, reach):
    x = reach * np.random.default_rng(1).random(400) ** 3
    x[0] = 1e-30
    for factor in state.V, state.dV, state.U, state.dU:
        assert_holds(factor(x), map(factor, x[:9]), slice(9))


@pytest.mark.parametrize(("F", "W", "n", "m", "reach"), STATES)
def test_the_factors_of_an_eigenstate(F, W, n, m, reach):
    check_factors(eigenstate(F, W, n, m, digits=17), reach)


@pytest.mark.parametrize(
    ("F", "labels", "options", "reach"),
    [
        ("1/10", (0, 0, 0), {}, 200),
        ("1/100", (0, 0, 0), {}, 300),
        (0, (3, 2, -1), {}, 300),
        pytest.param(3, (1, 0, 2), {"charge": 3, "mass": 2}, 30, marks=pytest.mark.ci),
        pytest.param("5", (0, 0, 0), {}, 20, marks=pytest.mark.ci),
        pytest.param("2e-7", (10, 15, 4), {}, 10000, marks=pytest.mark.slow),
    ],
)
def test_the_factors_and_psi_of_a_resonance(F, labels, options, reach):
    state = resonance(F, *labels, digits=17, **options).rough
    check_factors(state, reach)
    x, z = reach * np.array([[-0.02, 0.01, 0.05], [0, -0.03, 0.4]])
    assert_holds(state.psi(x, 0.5, z), map(state.psi, x, [0.5] * 3, z), slice(3))


@pytest.mark.parametrize("m", [0, -3])
def test_psi_on_a_grid(m):
    state, x, z = (
        eigenstate("1/40", "-0.1", 2, m, digits=17),
        np.linspace(-30, 30, 7),
        np.linspace(-40, 120, 9),
    )
    psi = state.psi(x[:, None], "1/8", z)
    assert psi.value.shape == psi.radius.shape == (7, 9) and np.iscomplexobj(psi.value) == bool(m)
    chosen = np.arange(9) % 7, np.arange(9)
    assert_holds(psi, (state.psi(x[i], "1/8", z[j]) for i, j in zip(*chosen, strict=True)), chosen)


def test_the_rounding_of_a_far_point_is_in_its_radius():
    state, points = eigenstate("1/40", 0, digits=17), ["1000000.1", "3000000.7"]
    errors = np.abs(state.U(points).value - [float(state.U(u)) for u in points])
    assert (errors <= state.U(points).radius).all() and (errors > state.U(points).radius / 300).any()


def test_few_digits_of_the_state_do_not_limit_its_arrays():
    rough, sharp = (eigenstate("1/40", "-0.1", 1, digits=digits) for digits in (2, 20))
    assert_holds(rough.U([0, 3, 50]), map(sharp.U, [0, 3, 50]), slice(3))


@pytest.mark.parametrize("m", [0, 1, 2, 3])
def test_the_origin_the_far_tail_and_no_points(m):
    state = eigenstate("1/40", "-0.1", 0, m, digits=17)
    assert state.V([0, 1e7]).value.tolist() == pytest.approx([float(state.V(0)), 0], rel=1e-15, abs=0)
    assert state.psi([0], 0, 0).value == pytest.approx([complex(state.psi(0, 0, 0))], rel=1e-15)
    assert m == 1 or state.dU((0,)).value == pytest.approx([float(state.dU(0))], rel=1e-15)
    assert state.U(np.empty((0, 2))).value.shape == (0, 2)


@pytest.mark.parametrize(
    ("ask", "error", "words"),
    [
        (lambda state: state.V([1, -1]), InputError, "negative"),
        (lambda state: state.U([np.nan]), InputError, "finite"),
        (lambda state: state.U([1j]), InputError, "real number"),
        (lambda state: state.dV([0, 1]), InputError, "infinite"),
        (lambda state: state.psi([1, 2], 0, [1, 2, 3]), InputError, "broadcast"),
        (lambda state: state.U([1e15]), InputError, "one number at a time"),
        (lambda state: state.U(np.linspace(0, 1e7, 10**6)), BudgetError, "--max-seconds"),
        (lambda state: eigenstate("1/40", np.linspace(0, 1, 3)), InputError, "not an array.*build_table"),
        (lambda state: resonance(np.array([0.1, 0.2])), InputError, "not an array"),
        (lambda state: master(0, 1, 1, np.ones(2)), InputError, "not an array.*psi"),
        (lambda state: state.master_u([1, 2]), InputError, "not an array"),
    ],
)
def test_what_cannot_be_done_is_said(ask, error, words):
    with pytest.raises(error, match=words):
        ask(eigenstate("1/40", 0, 0, 1, digits=5))


def test_a_table_gives_its_columns(command, tmp_path):
    path = tmp_path / "table.jsonl"
    assert command("table", "-F", "1/40", "-W", "-1/2,0", "-u", 3, "--jobs", 1, "-o", path).status == 0
    table = load_table(path)
    assert table["W"].tolist() == [-0.5, -0.5, 0, 0] and table["n"].dtype.kind == "i"
    assert table["z_v"][0] == 0.5118711793357362 and np.isnan(table["z_v"][1::2]).all()
    assert (
        abs(table[0]["z_v"].mid - table[0]["z_v"].mid.from_float(table["z_v"][0]))
        <= table.radii("z_v")[0]
        < 1e-16
    )
    with pytest.raises(KeyError, match="it has F, W"):
        table["Gamma"]


def test_a_grid_past_the_limit_is_refused_before_it_is_made():
    side = np.zeros(10**5)
    with pytest.raises(InputError, match="10000000000 points, past the limit"):
        eigenstate("1/40", "-1/10", digits=5).psi(side[:, None], 0, side)
