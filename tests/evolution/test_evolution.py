import numpy as np
import pytest

from stark_ref import overlap, resonance
from stark_ref.arithmetic.estimate import Estimate
from stark_ref.errors import BudgetError, InputError
from stark_ref.evolution.api import Evolution, squared
from stark_ref.evolution.channel import Demand
from stark_ref.evolution.store import solve
from tests.evolution.direct import Direct

# F = 1/40, from a direct solution of the time-dependent equation in spherical coordinates, with its error.
SURVIVAL = {
    1: 0.8772911167915013 + 0.4793237591238507j,
    10: 0.2971246457190698 - 0.949234915442661j,
    60: 0.2375055084898916 - 0.9680875051826476j,
}
PSI = [
    (0, 0, 60, 0.1347256548221629 - 0.5430817885314205j, 9e-12),
    (3, 4, 60, 0.0010261845995473 - 0.0051523087241048j, 8e-12),
    (15, 50, 60, -0.0001483251092223 - 8.26247179515e-05j, 1e-12),
    (0, 250, 130, -3.85179335525e-05 - 3.53403029347e-05j, 3.1e-7),
]
X, Z = np.array([0, 0, 0, 1.5, 3]), np.array([0, 1, -2, 0.5, 4])


def holds(estimate, true, slack=0):
    return estimate.tolerance_met and bool((abs(estimate.value - true) <= estimate.radius + slack).all())


@pytest.fixture(scope="module")
def papers_atom():
    return Evolution("1/40", jobs=1)


def test_the_survival_amplitude(atom, direct):
    times = [0, 2, 7]
    assert holds(atom.survival(times), [direct.survival(t) for t in times])
    assert holds(atom.probability(times), [abs(direct.survival(t)) ** 2 for t in times])


def test_a_probability_has_the_radius_of_the_worst_amplitude():
    answer = squared(Estimate(np.array(0.3 + 0.4j), {"a": np.array(0.04), "b": np.array(0.06)}), 1)
    assert (answer.value, answer.radius) == pytest.approx((0.25, 0.6**2 - 0.25))


@pytest.mark.ci
def test_the_wave_function(atom, direct):
    times = [0.3, 1, 4]
    true = [[direct.psi(x, z, t) for t in times] for x, z in zip(X, Z, strict=True)]
    for tolerance in (1e-3, 1e-6):
        assert holds(atom.psi(X, Z, times, tolerance=tolerance), true)


def test_the_wave_function_starts_as_1s(atom):
    assert holds(atom.psi(X, Z, 0, tolerance=1e-3), np.exp(-np.hypot(X, Z)) / np.sqrt(np.pi))


def test_the_sum_rules(atom):
    assert holds(atom.sum_rules(), [1, -1 / 2, 1 / 4 + 1 / 400])


def test_the_channels_add_up(atom, direct):
    shares = [atom.survival(7, channel=n) for n in range(7)]
    assert abs(sum(map(complex, shares)) - direct.survival(7)) < 3e-6 < abs(complex(shares[2]))


@pytest.mark.parametrize(("W", "n"), [(-0.5, 0), (-0.125, 0), (0.0625, 1)])
def test_interpolated_amplitudes_match_proved_ones(atom, W, n):
    assert atom.amplitude([W, 30], n) == pytest.approx([float(overlap("1/20", W, n, 12)), 0], rel=1e-5)


def test_the_energies_resolve_the_peak(atom):
    W = atom.energies(0)
    squares = atom.amplitude(W, 0) ** 2
    area = (squares[1:] + squares[:-1]) @ np.diff(W) / 2
    assert area == pytest.approx(complex(atom.survival(0, channel=0)).real, rel=0.01)


def test_a_channel_between_solved_ones(atom):
    channel = atom._store.high_channels(26, Demand(1e-7, power=1), np.inf)[-1]
    W = np.array([0.45 * channel.breaks[0] + 0.55 * channel.breaks[-1]])
    true, fine, rough = solve(atom.start, 25, W[0]), channel.at(W), channel.at(W, rough=True)
    assert not atom._store.nodes[25]
    assert abs(fine.z_v - true.z_v) < abs(fine.z_v - rough.z_v) < 0.01
    assert pytest.approx(true.reduced * np.exp(true.log_v0 + true.log_u0), rel=0.01) == fine.A


def test_shapes_follow_points_then_times(atom):
    answer = atom.psi(np.zeros((2, 1)), [1, 2, 3], ["1/3", 10], channel=1)
    assert answer.value.shape == answer.radius.shape == (2, 3, 2)
    assert answer.value[1, 2, 1] == pytest.approx(complex(atom.psi(0, 3, 10, channel=1)), abs=1e-6)


@pytest.mark.ci
def test_an_answer_does_not_depend_on_earlier_ones_or_on_the_cores(atom):
    atom.survival(7, channel=0, tolerance=1e-6)
    fresh = Evolution("1/20", tolerance=1e-3, jobs=2)
    assert complex(fresh.survival(7)) == complex(atom.survival(7, tolerance=1e-3))


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda atom: atom.survival(-1), "t must"),
        (lambda atom: atom.survival([]), "t must"),
        (lambda atom: atom.survival(float("nan")), "finite"),
        (lambda atom: atom.survival("1e400"), "1e308"),
        (lambda atom: atom.survival(1, channel=0.5), "channel"),
        (lambda atom: atom.survival(1, tolerance=0), "tolerance"),
        (lambda atom: atom.psi([1, 2], [1, 2, 3], 1), "broadcast"),
        (lambda atom: atom.psi(0, 1e9, 1), "within"),
        (lambda atom: Evolution(0), "positive"),
    ],
)
def test_bad_input(atom, ask, cause):
    with pytest.raises(InputError, match=cause):
        ask(atom)


@pytest.mark.parametrize(
    "ask",
    [
        lambda atom: atom.survival(1, channel=10**9),
        lambda atom: atom.survival(1, channel=10**400),
        lambda atom: atom.psi(0, np.zeros(10**5), np.ones(10**4)),
        lambda atom: atom.psi(0, 1e5, 60, channel=0),
        lambda atom: Evolution("1e-4"),
    ],
)
def test_too_much_work_is_refused(atom, ask):
    with pytest.raises(BudgetError):
        ask(atom)


@pytest.mark.ci
def test_the_survival_amplitude_at_the_papers_field(papers_atom):
    assert holds(papers_atom.survival(list(SURVIVAL)), list(SURVIVAL.values()), 5e-12)
    assert holds(papers_atom.survival([10, 60], tolerance=1e-9), [SURVIVAL[10], SURVIVAL[60]], 5e-12)
    assert holds(papers_atom.sum_rules(), [1, -1 / 2, 1 / 4 + 1 / 1600])


@pytest.mark.ci
@pytest.mark.parametrize(("x", "z", "t", "true", "error"), PSI)
def test_the_wave_function_at_the_papers_field(papers_atom, x, z, t, true, error):
    assert holds(papers_atom.psi(x, z, t), true, error)


@pytest.mark.ci
def test_early_times_at_the_nucleus_need_no_high_channel():
    atom = Evolution("1/20", 1e-4, jobs=1, initial="slater:1,0,0,1.2")
    # A wrong cusp is a potential (ζ - 1)/r that is switched on, and at first nothing else matters.
    t = np.array([0, 1e-12, 1e-6])
    assert holds(atom.psi(0, 0, t), np.sqrt(1.2**3 / np.pi) * (1 - 0.4 * np.sqrt(2j * t / np.pi)), 2e-6)
    direct = Direct(1 / 20, 8, 4, 0.15, start={0: lambda r: 2 * 1.2**1.5 * np.exp(-1.2 * r)})
    assert holds(atom.psi(X, Z, 0.1), [direct.psi(x, z, 0.1) for x, z in zip(X, Z, strict=True)], 1e-6)
    assert max(atom._store.nodes) <= 32


@pytest.mark.ci
def test_the_decay_is_exponential(papers_atom):
    times = np.array([1e9, 1e10, 3e10])
    decayed = 0.9964406489747357 * np.exp(float(resonance("1/40", digits=15).S_I) * times)
    answer = papers_atom.survival(times)
    assert answer.tolerance_met and (abs(abs(answer.value) - decayed) <= answer.radius).all()
    assert decayed[1] < 0.5


@pytest.mark.ci
def test_a_peak_that_no_grid_sees():
    atom, direct = Evolution("1/100", jobs=1), Direct(1 / 100)
    assert holds(atom.survival([0, 3, 12]), [direct.survival(t) for t in (0, 3, 12)])
    assert holds(atom.psi(X, Z, 2, tolerance=1e-3), [direct.psi(x, z, 2) for x, z in zip(X, Z, strict=True)])


@pytest.mark.slow
@pytest.mark.parametrize("F", ["0.01", "0.0173", "0.031", "0.05"])
def test_a_loose_radius_covers_a_tight_answer(F):
    atom, times = Evolution(F), [5, 20, 60, 100, 150, 250, 400, 1000]
    x, z = np.array([0, 0, 2, 10, 0, 30, 0]), np.array([0, -3, 4, -10, 40, 70, 250])
    tight = atom.psi(x, z, times)
    for tolerance in (1e-4, 1e-5):
        assert holds(atom.psi(x, z, times, tolerance=tolerance), tight.value, tight.radius)
