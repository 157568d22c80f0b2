import pickle
from fractions import Fraction
from itertools import combinations, pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stark_ref import Budget, BudgetError, InputError
from stark_ref.arithmetic.exact import exact
from stark_ref.resonances import pole
from stark_ref.resonances.api import resonance
from stark_ref.resonances.following import locate
from stark_ref.resonances.labels import Labels, shell
from stark_ref.resonances.perturbation import damburg_kolosov_width, perturbed_energy
from tests.resonances import oracle

# F, labels, S_R, Gamma, trusted digits.
PUBLISHED = [
    # Patchkovskii, the hydrogen-tunnel program (2022).
    ("0.1", (0, 0, 0), "-0.5274181751018324361152350065", "0.01453811352984894887635386568896", 27),
    ("0.02", (0, 1, 0), "-0.2066822365004973289293669896", "0.06078571200619094977608982295", 27),
    # PyORBIT's laser-stripping tables.
    ("0.01", (0, 0, 0), "-0.50022556045795993948", "4.0707740881913335356e-27", 17),
    ("0.002", (0, 0, 1), "-0.12531569166549672276", "4.3707624081345138723e-15", 17),
    ("0.005529", (0, 2, 1), "-0.090578088732279496473", "0.12052297582090473422", 17),
    ("0.001", (1, 2, 0), "-0.042488616483855848681", "0.0067739226674342269147", 17),
    ("0.00461", (3, 0, 0), "0.029017239462925292079", "0.031322699142285850124", 17),
    ("0.0001", (4, 0, 0), "-0.01714117266043671996", "7.768035474032564235e-19", 17),
    # Fernández and Garcia, arXiv:1506.05797, Table 4.
    ("1.4e-5", (0, 9, 0), "-7.212084472616482e-3", "8.014043105006742e-5", 15),
]


def labels_up_to(most):
    return st.builds(Labels, st.integers(0, most), st.integers(0, most), st.integers(-most, most))


def field(strength, labels):
    """The field with F N⁴ about `strength`."""
    return exact(f"{strength / labels.N**4:.3e}")


def assert_has_digits(value, digits):
    record = value.record()
    assert record["status"] == "proved" and "absolute" not in record
    assert exact(record["rad"]) * 10**digits <= abs(exact(record["mid"]))


@pytest.mark.parametrize(("F", "labels", "S_R", "Gamma", "digits"), PUBLISHED)
def test_published_values(F, labels, S_R, Gamma, digits):
    result = resonance(F, *labels)
    for value, published in ((result.S_R, S_R), (result.Gamma, Gamma)):
        assert abs(value / exact(published) - 1) < exact(10) ** -digits
    for value in (*result.values.values(), result.lifetime):
        assert_has_digits(value, 30)
    assert result.z_v.has_digits(30)


@pytest.mark.parametrize(("labels", "wavenumber"), [((0, 29, 0), -172.810), ((23, 0, 0), -162.791)])
def test_rydberg_positions(labels, wavenumber):
    """Deng et al. (2016), Table I."""
    assert float(resonance("808 V/cm", *labels, digits=8).S_R) * 219474.6313632 == pytest.approx(
        wavenumber, abs=0.005
    )


@pytest.mark.parametrize(
    ("F", "labels", "length"), [("1/30", (0, 0, 0), 170), ("10", (0, 0, 0), 25), ("1/50", (1, 1, -2), 190)]
)
@pytest.mark.parametrize("digits", [1, 35])
def test_enclosures_hold_an_independent_root(F, labels, length, digits):
    result = resonance(F, *labels, digits=digits)
    S, z_v = oracle.pole_near(result.S.mid, result.z_v.mid, exact(F), abs(labels[2]), length)
    assert S in result.S and z_v in result.z_v


@settings(max_examples=12)
@given(labels_up_to(3), st.floats(-1.7, 1), st.integers(1, 8))
def test_few_digits_hold_many(labels, log_strength, digits):
    F = field(10**log_strength, labels)
    rough, fine = resonance(F, *labels, digits=digits), resonance(F, *labels, digits=60)
    assert fine.S in rough.S and fine.z_v in rough.z_v and fine.S_I < 0
    for value in rough.values.values():
        assert_has_digits(value, digits)


@settings(max_examples=15)
@given(labels_up_to(4), st.integers(7, 12))
def test_weak_fields_follow_the_series(labels, decades):
    """What is left after the fourth order is of the fifth, so every coefficient is checked."""
    F = exact(10) ** -decades / labels.N**4
    result = resonance(F, *labels, digits=5 * decades + 5)
    left = result.S_R - perturbed_energy(F, labels)
    assert abs(left) * labels.N**2 < 100 * (F * labels.N**4) ** 5


@settings(max_examples=10)
@given(labels_up_to(2), st.floats(0.004, 0.008))
def test_weak_fields_follow_the_width_formula(labels, strength):
    F = field(strength, labels)
    result = resonance(F, *labels, digits=12)
    formula = damburg_kolosov_width(F, labels, result.S_R.mid)
    assert abs(result.Gamma / formula - 1) < 25 * labels.N * strength**2


def test_a_width_of_1e_minus_286_has_its_digits():
    result = resonance("1/1000")
    assert_has_digits(result.Gamma, 30)
    assert abs(result.Gamma / damburg_kolosov_width("1/1000", result.labels, result.S_R.mid) - 1) < 1e-4


@pytest.mark.parametrize("F", ["1e-9", "1e-30", "1e-2000"])
def test_a_width_past_the_budget_is_bounded(F):
    result = resonance(F, 1, 2, 1)
    assert_has_digits(result.S_R, 30)
    assert result.Gamma.absolute and 0 in result.Gamma and result.Gamma < 1e-100


def test_a_bound_on_the_width_holds_the_width(monkeypatch):
    monkeypatch.setattr(pole, "_width_is_worth", lambda *_: False)
    result = resonance("1/100")
    assert result.Gamma.absolute and "4.0707740881913e-27" in result.Gamma and result.Gamma < 4.1e-27


def test_a_small_budget_gives_up_the_width_and_keeps_the_energy():
    result = resonance("1/4000", budget=Budget(seconds=0.2))
    assert result.S_I.absolute and result.S_I.record()["absolute"] and result.lifetime is None
    assert_has_digits(result.S_R, 30)
    assert abs(result.S_R - perturbed_energy("1/4000", result.labels)) < 5000 / 4000**6


@pytest.mark.parametrize(
    ("N", "strength"),
    [(2, 10), (3, 1e-20), (3, 0.1), (4, 10)]
    + [pytest.param(N, strength, marks=pytest.mark.ci) for N, strength in ((5, 0.4), (5, 10), (8, 0.3))],
)
def test_a_shell_has_disjoint_enclosures_even_at_one_digit(N, strength):
    results = [resonance(field(strength, labels), *labels, digits=1) for labels in shell(N)]
    assert len(results) == N * (N + 1) // 2
    assert not any(first.S.overlaps(second.S) for first, second in combinations(results, 2))


@pytest.mark.ci
def test_a_rydberg_manifold_keeps_its_order_above_the_barrier():
    """Each step in n_v raises S_R and narrows the state, so a jump to a neighbour would show."""
    results = [resonance(field(0.3, labels), *labels, digits=3) for labels in shell(30, 0)]
    for lower, upper in pairwise(results):
        assert lower.S_R < upper.S_R and lower.Gamma > upper.Gamma


@pytest.mark.ci
@pytest.mark.parametrize(
    ("labels", "strength"),
    [(labels, 10) for labels in shell(5)]
    + [(Labels(*labels), 0.3) for labels in ((29, 0, 0), (0, 29, 0), (0, 0, 29), (15, 14, 0), (10, 10, 9))],
)
def test_short_steps_lead_to_the_same_pole(labels, strength):
    F = field(strength, labels)
    careful = locate(F, labels, 0.0003)
    assert locate(F, labels).spacings_from(careful.S, careful.z_v) < 1e-9


def test_one_printed_digit_still_holds_one_pole():
    found = pole.proved_pole(exact("1e-5"), Labels(2, 7, 0), 1, Budget())
    assert 2 * sum(exact(part.record()["rad"]) for part in (found.S_R, found.S_I)) < found.proof.alone_S
    assert 4 * found.z_v.radius() < found.proof.alone_z


def test_a_real_part_that_passes_through_zero_keeps_its_digits():
    """The ground state's S_R changes sign between F = 5 and 7."""
    old, new = (5, resonance(5).S_R.rational()), (7, resonance(7).S_R.rational())
    for _ in range(7):
        F = exact(f"{float(new[0] - new[1] * (new[0] - old[0]) / (new[1] - old[1])):.15e}")
        result = resonance(F, digits=10)
        assert_has_digits(result.S_R, 10)
        if abs(result.S_R) < 1e-15:
            return
        old, new = new, (F, result.S_R.rational())
    pytest.fail("the zero was not reached")


def test_zero_field_is_exact():
    result = resonance(0, 1, 0, -1, charge=2)
    assert result.level == Fraction(-2, 9) and result.record()["level"] == "-2/9"
    assert Fraction(-2, 9) in result.S_R and result.S_R.has_digits(30)
    assert result.Gamma == 0 and result.lifetime is None and Fraction(2, 3) in result.z_v


def test_scaling_in_charge_and_mass():
    """He⁺ with half the mass: F = 0.2 scales to the published pole at F = 0.1."""
    _, labels, S_R, Gamma, digits = PUBLISHED[0]
    result = resonance("0.2", *labels, charge=2, mass="1/2")
    assert abs(result.S_R / exact(S_R) - 2) < 10.0 ** (1 - digits)
    assert abs(result.Gamma / exact(Gamma) - 2) < 10.0 ** (1 - digits)
    assert result.record()["inputs"] == {"F": "1/5", "n_v": 0, "n_u": 0, "m": 0, "Z": "2", "mass": "1/2"}
    assert resonance("2.7", charge=3).S.overlaps(resonance("0.1").S * 9)


def test_print_and_a_notebook_show_the_values_and_their_status():
    result = resonance("0.1", digits=12)
    for shown in (str(result), result._repr_html_()):
        assert "F = 1/10" in shown and "-0.52741817510" in shown and "proved" in shown
    assert repr(result).startswith("<Resonance F = 1/10, n_v = 0, n_u = 0, m = 0 (")


def test_the_record_survives_pickling():
    result = resonance("1/40")
    assert pickle.loads(pickle.dumps(result)).record() == result.record()
    assert result.record()["label"] == "followed"
    shares = result.record()["shares"]["S_I"]
    assert set(shares) == set(result.S_I.parts) == {"boundary", "linearisation", "rounding"}
    assert sum(shares.values()) == pytest.approx(1, abs=0.01)


@pytest.mark.ci
def test_a_thousand_digits():
    result = resonance("1/100", digits=1000)
    assert_has_digits(result.S_R, 1000)
    assert_has_digits(result.S_I, 1000)
    assert result.S in resonance("1/100", digits=400).S


@pytest.mark.parametrize(
    "change",
    [
        {"F": "-1/100"}, {"F": "nan"}, {"F": float("inf")}, {"F": 1j}, {"F": "3 V/inch"}, {"F": "1e400"},
        {"n_v": -1}, {"n_u": 0.5}, {"n_u": 10**400}, {"m": "x"}, {"digits": 0}, {"method": "fast"},
        {"charge": 0}, {"mass": -1}, {"states": "slow"},
    ],
)  # fmt: skip
def test_bad_input(change):
    with pytest.raises(InputError):
        resonance(**{"F": "1/100"} | change)


@pytest.mark.parametrize("change", [{"digits": 10**6}, {"digits": 10**400}, {"n_u": 999, "F": "1e-9"}])
def test_work_past_the_budget_is_refused(change):
    with pytest.raises(BudgetError):
        resonance(**{"F": "1/100"} | change)
