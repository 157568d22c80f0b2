"""The numbers behind each figure, against closed forms and routes that the figure does not take."""

import csv
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.integrate import solve_ivp, trapezoid
from scipy.special import eval_laguerre

from stark_ref import eigenstate, plot, resonance


def rows_of(drawn):
    return list(csv.DictReader(drawn.csv().splitlines()))


def test_in_a_weak_field_z_v_and_V_are_those_of_free_hydrogen():
    z_v = plot("z_v", F="1e-4", W="-0.5:-0.32:2", n="0,2", jobs=1)
    assert z_v["z_v"] == pytest.approx(np.sqrt(-2 * z_v["W"]) * (z_v["n"] + 0.5), rel=1e-3)
    V = plot("V", F="1e-4", W="-1/2", n="0,2", points=9, jobs=1)
    assert V["M"] == pytest.approx(np.exp(-V["v"] / 2) * eval_laguerre(V["n"].astype(int), V["v"]), abs=2e-3)


@pytest.mark.parametrize(("F", "W", "n"), [("1/40", "-0.1", 4), ("1/100", "0.6", 1), (10, -1, 0)])
def test_the_default_axis_holds_all_of_V(F, W, n):
    drawn = plot("V", F=F, W=W, n=n, jobs=1)
    assert np.count_nonzero(np.diff(np.sign(drawn["V"]))) == n
    assert trapezoid(drawn["V"] ** 2, drawn["v"]) == pytest.approx(1, abs=0.02)


def test_U_solves_its_equation_and_turns_where_the_momentum_vanishes():
    drawn = plot("U", W="-0.3", u="1:40:14", jobs=1)
    u, z = drawn["u"], drawn["z_u"][0]

    def momentum_squared(u):
        return z / u - 0.15 + u / 160

    state = eigenstate("1/40", "-0.3")
    start = float(state.U(1)), float(state.dU(1))
    solved = solve_ivp(
        lambda u, y: (y[1], -y[1] / u - momentum_squared(u) * y[0]),
        (1, 40),
        start,
        t_eval=u,
        rtol=1e-9,
        atol=1e-12,
    )
    assert drawn["U"] == pytest.approx(solved.y[0], abs=1e-7)
    (dashes,) = drawn.figure.axes[0].collections
    assert [momentum_squared(line[0, 0]) for line in dashes.get_segments()] == pytest.approx(
        [0, 0], abs=1e-12
    )


def test_the_default_grid_resolves_a_distant_U():
    drawn = plot("U", W=0, u="5000:5100", jobs=1)
    turned = math.sqrt(1 / 40) * (5100**1.5 - 5000**1.5) / 3
    assert np.count_nonzero(np.diff(np.sign(drawn["U"]))) == pytest.approx(turned / math.pi, abs=1)
    assert len(drawn["u"]) > 3 * turned


@pytest.mark.parametrize("F", ["1/100", "1/20"])
def test_two_points_still_show_the_whole_peak(F):
    """Nearly all of 1s is in the peak, and a Lorentzian has (2/π) atan 8 within 8 half-widths."""
    drawn = plot("A", F=F, W="-0.6:-0.4:2", n=0, jobs=1)
    near = np.abs(drawn["detuning"]) < 8.01
    area = trapezoid(drawn["A"][near] ** 2, drawn["detuning"][near]) * drawn["half_width"][0]
    assert area == pytest.approx(2 / math.pi * math.atan(8), abs=0.02)


def test_no_excited_resonance_is_missed():
    """Below -0.04 the channel n = 1 has the levels N = 2 and 3, and δ steps by π at each."""
    drawn = plot("phase", F="1/1000", W="-0.2:-0.04:3", n=1, jobs=1)
    W, u0 = drawn["W"], drawn["u0"]
    peaks = W[1:-1][(u0[1:-1] > u0[:-2]) & (u0[1:-1] > u0[2:])]
    assert peaks == pytest.approx([-1 / 8 + 3e-3, -1 / 18], abs=1.5e-3)
    near = np.abs(drawn["detuning"]) < 8.01
    assert np.ptp(np.unwrap(drawn["delta"][near])) == pytest.approx(2 * math.atan(8), abs=1e-3)


def test_the_csv_names_the_very_energies_that_were_used():
    rows = rows_of(plot("phase", F="1/100", W="-0.6:-0.4:4", jobs=1))
    top = max(rows, key=lambda row: float(row["u0"]))
    assert abs(Fraction(top["W"]) - Fraction("-0.500225560457959939475837810276")) < 1e-30
    for row in top, rows[1], rows[len(rows) // 2 + 3]:
        assert float(eigenstate(row["F"], row["W"], row["n"]).u0) == pytest.approx(
            float(row["u0"]), rel=1e-11, abs=0
        )


def test_the_peak_is_lorentzian_and_more_terms_mend_the_join():
    drawn = plot("peak", points=17, jobs=1)
    assert drawn["fitted"].tolist() == [0, *[1] * 15, 0]
    assert drawn["fit"] == pytest.approx(drawn["u0"] ** 2, rel=1e-9)
    assert drawn["u0"].max() / drawn["u0"] == pytest.approx(np.hypot(1, drawn["detuning"]), rel=1e-9)
    # The first term left out of H falls as 1/u².
    assert drawn["first_error"] / drawn["second_error"] == pytest.approx((3905 / 2905) ** 2, rel=0.01)
    assert np.abs(plot("peak", points=15, envelope_terms=20, jobs=1)["first_error"]).max() < 1e-15


def test_widths_below_the_least_double_are_kept():
    drawn = plot("widths", F="0.0005:0.002:3", shell=1, jobs=1)
    F = drawn["F"]
    assert F.tolist() == [0.0005, 0.001, 0.002]
    assert drawn["log10_Gamma"] == pytest.approx(np.log10(4 / F) - 2 / (3 * F * math.log(10)), abs=0.01)
    assert rows_of(drawn)[0]["Gamma"].endswith("e-576")


def test_a_width_that_is_only_bounded_is_not_drawn_as_a_value():
    drawn = plot("widths", F="1e-9:0.1:2", shell=1, jobs=1)
    assert [bool(row["Gamma"]) for row in rows_of(drawn)] == [False, True]
    assert "left out" in drawn.figure.axes[0].get_title("right")


def test_the_stark_map_fans_out_from_the_levels():
    drawn = plot("stark-map", F="0:1000kV/cm:2", shell="1:3", m=-1, jobs=1)
    N, F = drawn["N"], drawn["F"]
    assert N.tolist() == [2, 2, 3, 3, 3, 3] and F.max() == pytest.approx(1e8 / 5.14220675e11)
    linear = -0.5 / N**2 + 1.5 * N * (drawn["n_v"] - drawn["n_u"]) * F
    assert drawn["S_R"] == pytest.approx(linear, abs=5e-5)
    assert drawn["Gamma"][-1] == pytest.approx(float(resonance("1000kV/cm", 1, 0, 1).Gamma), rel=1e-10, abs=0)


@pytest.mark.parametrize("F", ["100,200 MV/cm", "100:200:2MV/cm", "1e10V/m,200MV/cm", ["100", "200MV/cm"]])
def test_a_field_may_have_a_unit(F):
    drawn = plot("z_v", F=F, W=(0, 1, 2), n=0, jobs=1)
    assert drawn["F"][::2] == pytest.approx(np.array([1e10, 2e10]) / 5.14220675e11)


@pytest.mark.ci
def test_the_pulse_arrives_when_a_falling_electron_would():
    drawn = plot("arrival", F="1/20", n=0, z=300, points=81, tolerance="1e-4", jobs=1)
    size = np.hypot(drawn["re"], drawn["im"])
    assert drawn["t"][size.argmax()] == pytest.approx(math.sqrt(2 * 300 * 20), rel=0.05)
    assert size[0] < size.max() / 100 and drawn.shortfall is None
    whole = np.hypot(drawn["whole_re"], drawn["whole_im"])
    assert size.max() / 2 < whole.max() < 2 * size.max() and whole[0] < whole.max() / 10


def test_a_snapshot_has_the_stump_at_the_nucleus_and_the_wave_downhill():
    drawn = plot("snapshot", F="1/40", x="0:10:2", z="-30:30:3", tolerance="1e-4", jobs=1)
    psi = {(row["x"], row["z"]): complex(float(row["re"]), float(row["im"])) for row in rows_of(drawn)}
    assert psi["0", "0"] == pytest.approx(np.exp(60j * 0.50143) / math.sqrt(math.pi), abs=0.01)
    assert abs(psi["0", "30"]) > 1e-4 > 1e-9 > abs(psi["0", "-30"])
    (mesh,) = drawn.figure.axes[1].collections
    assert mesh.get_coordinates().reshape(-1, 2)[np.argmax(mesh.get_array())].tolist() == [0, 0]


def test_the_grid_of_a_stark_map_is_the_one_asked_for():
    drawn = plot("stark-map", F="0:30kV/cm:4", shell=6, m=5, unit="cm-1", jobs=1)
    wanted = resonance("10kV/cm", 0, 0, 5, digits=14)
    assert abs(Fraction(rows_of(drawn)[1]["F"]) / wanted.F - 1) < 1e-29
    assert drawn["log10_Gamma"][1] == pytest.approx(wanted.Gamma.log2() * math.log10(2), abs=1e-8)
    axes = drawn.figure.axes[0]
    assert axes.get_xlabel().endswith("(kV/cm)") and axes.get_ylabel().endswith("(cm⁻¹)")
    assert (
        axes.get_xlim() == pytest.approx((0, 30))
        and axes.get_ylim()[0] < -109737 / 36 < axes.get_ylim()[1] + 1
    )
    assert [text.get_text() for text in axes.texts] == ["(0, 0)"]


def test_a_logarithmic_grid_with_a_unit():
    drawn = plot("z_v", F="1e14W/cm2", W=("10meV", "1eV", 3, "log"), n=0, jobs=1)
    assert drawn["W"] * 27.211386245981 == pytest.approx([0.01, 0.1, 1], rel=1e-14)
    axes = drawn.figure.axes[0]
    assert axes.get_xscale() == "log" and axes.get_xlim() == pytest.approx((0.01, 1))
    assert axes.get_legend().get_texts()[0].get_text() == "$F$ = 1e+14 W/cm²"


def test_a_width_may_be_shown_as_a_rate():
    drawn = plot("widths", F="0.05:0.1:2", shell=1, unit=["1/s", "V/A"], jobs=1)
    (line,) = drawn.figure.axes[0].lines
    assert line.get_xdata() == pytest.approx([2.5711, 5.1422], rel=1e-4)
    assert 10 ** line.get_ydata()[1] == pytest.approx(0.0145381 / 2.418884e-17, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "options"), [("widths", {"shell": 11, "F": "1e-5:1.2e-5"}), ("A", {"n": "0:12", "W": "0.1:0.2"})]
)
def test_many_curves_are_told_apart(name, options):
    figure = plot(name, points=2, jobs=1, **options).figure
    lines = [line for line in figure.axes[0].lines if not line.get_label().startswith("_")]
    assert len({line.get_color() for line in lines}) == len(lines) > 10
    assert len({text.get_text() for text in figure.legends[0].get_texts()}) == len(lines)


def test_in_a_weak_field_the_density_is_that_of_the_orbital():
    drawn = plot("density", F="1e-5", m=1, x="-6:6:5", z="-4:400:102")
    x, r = drawn["x"], np.hypot(drawn["x"], drawn["z"])
    assert drawn["density"] == pytest.approx(x * x * np.exp(-r) / (64 * math.pi), rel=0.01, abs=1e-7)
    saddle = drawn.figure.axes[0].lines[1]
    assert "saddle" in saddle.get_label() and saddle.get_xdata() == pytest.approx([1e-5**-0.5])


def test_the_real_part_of_an_eigenstate():
    drawn = plot("density", F="1/40", W="-0.1", n=1, part="real", x="0:3:2", z="-2:50:2")
    true = [float(eigenstate("1/40", "-0.1", 1).psi(x, 0, z)) for x in (0, 3) for z in (-2, 50)]
    assert drawn["re"] == pytest.approx(true, rel=1e-10) and "density" not in drawn.columns


@pytest.mark.parametrize("options", [{"F": "1/2", "n": 1, "m": 1}, {"F": "1/40", "W": "0.1", "n": 3}])
def test_the_momentum_distribution_is_normalised(options):
    drawn = plot("momentum", **options)
    assert trapezoid(2 * math.pi * drawn["k"] * drawn["density"], drawn["k"]) == pytest.approx(1, abs=3e-3)


def test_the_momentum_of_1s_tends_to_a_gaussian():
    drawn = plot("momentum", F="1/200", k="0:0.1:5")
    assert drawn["density"] == pytest.approx(200 / math.pi * np.exp(-200 * drawn["k"] ** 2), rel=0.02)


def test_an_ion_is_drawn_as_a_scaled_atom():
    """With Z = 2 and M = 1/4, fields scale by 1/2, lengths by 2, and energies not at all."""
    ion = {"charge": 2, "mass": "1/4"}
    atom, scaled = plot("density", F="1/20", points=5), plot("density", F="1/40", points=5, **ion)
    same = plot("density", F="1/40", x=(*2 * atom["x"][[0, -1]], 5), z=(*2 * atom["z"][[0, -1]], 5), **ion)
    assert same["density"] == pytest.approx(atom["density"] / 8, rel=1e-9)
    assert scaled["z"].max() == pytest.approx(2 * atom["z"].max(), rel=0.05)
    assert scaled.figure.axes[0].lines[1].get_xdata() == pytest.approx([2 * math.sqrt(20)])
    drawn = plot("momentum", F="1/40", **ion)
    assert trapezoid(2 * math.pi * drawn["k"] * drawn["density"], drawn["k"]) == pytest.approx(1, abs=3e-3)


def test_the_levels_of_an_ion_are_drawn_against_the_applied_field():
    drawn = plot("stark-map", F="0:1:2", shell=1, nucleus=1, charge=3, jobs=1)
    assert (drawn["F_applied"].tolist(), drawn["F"].tolist()) == ([0, 1], [0, 2])
    assert drawn["S_R"][1] == pytest.approx(float(resonance(2, charge=3, mass="1/2").S_R))
    assert drawn.figure.axes[0].get_xlim() == (0, 1)


def test_an_estimate_is_written_with_a_radius_that_holds_its_rounding():
    state = eigenstate("1/40", "-0.1", 1)
    for row in rows_of(plot("density", F="1/40", W="-0.1", n=1, x="0:3:2", z="-2:50:3")):
        true = state.psi(row["x"], 0, row["z"])
        assert abs(true - Fraction(row["re"])) < Fraction(row["radius"]) < 1e-12
        assert abs(true * true - Fraction(row["density"])) < Fraction(row["density_rad"])


def test_an_input_is_shown_as_it_was_given():
    assert (
        "$F$ = 123456.789 kV/cm" in plot("V", F="123456.789kV/cm", n=0, points=2).figure.axes[0].get_title()
    )


@pytest.mark.ci
def test_a_weak_sudden_field_takes_out_what_perturbation_theory_says():
    """For t ≪ 1 it is a kick of Ft, which leaves 1s with the probability (Ft)² ⟨z²⟩."""
    drawn = plot("yield", F="0.1:0.2:2", hold="0.05", jobs=1, tolerance=1e-8)
    assert drawn["ionised"] == pytest.approx((drawn["F"] * 0.05) ** 2, rel=2e-3)
    rates = np.array([float(resonance(F, digits=6).Gamma) for F in ("0.1", "0.2")])
    assert drawn["quasi_static"] == pytest.approx(-np.expm1(-rates * 0.05), rel=2e-3)
    labels = [text.get_text() for text in drawn.figure.axes[0].get_legend().get_texts()]
    assert any("approximation" in x for x in labels) and any("(proved)" in x for x in labels)
