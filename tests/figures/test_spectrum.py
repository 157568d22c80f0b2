"""What `plot spectrum` and `plot detector` write and show."""

import csv
import math

import numpy as np
import pytest
from scipy.integrate import trapezoid

from stark_ref import plot, resonance, spectrum


def test_the_csv_of_an_ion_names_both_fields_and_holds_the_truth_in_its_radii():
    ion = {"F": "1/10", "nucleus": "alpha"}
    drawn = plot("spectrum", photon_energy="23:25:3nm", jobs=1, **ion)
    rows = list(csv.DictReader(drawn.csv().splitlines()))
    assert rows[0]["F_applied"] == "0.1" and float(rows[0]["F"]) == pytest.approx(0.1 + 0.1 / 7295.29954171)
    for row in rows[:: len(rows) // 4]:
        true = spectrum(W=row["W"], digits=8, **ion)
        assert float(row["omega"]) == pytest.approx(float(true.photon_energy))
        for name in "df_dW", "sigma":
            assert abs(float(row[name]) - float(getattr(true, name))) < float(row[f"{name}_rad"])
            assert len(row[name].strip("0.")) < 11
    axes = drawn.figure.axes[0]
    assert axes.get_xlabel() == "wavelength (nm)" and axes.get_xlim() == pytest.approx((23, 25))
    assert axes.get_title().startswith("Absorption") and "applied field = 0.1" in axes.get_title()


@pytest.mark.ci
def test_only_the_lines_that_ionise_are_shown_within_a_time():
    """The lines of N = 2 live for years, and those of N = 3 for less than a nanosecond."""
    options = {"F": "1/1000", "W": "-0.13:-0.058", "points": 50, "jobs": 1}
    axes = plot("spectrum", within="10ns", **options).figure.axes[0]
    assert "(0, 2, 0)" in (labels := {text.get_text() for text in axes.texts}) and "(0, 1, 0)" not in labels
    W, sigma = axes.lines[0].get_data()
    assert sigma[W < -0.1].max() < 1e-3 * sigma.max() and "within 10 ns" in axes.get_title()


def test_the_detector_s_csv_holds_the_profile_and_the_picture():
    drawn = plot("detector", F="1/200", n_u=1, m=1, polarisation="x", distance="0.5m")
    assert drawn["W"][0] == pytest.approx(float(resonance("1/200", 0, 1, 1).S_R), rel=1e-14)
    true = spectrum("1/200", drawn["W"][0], polarisation="x", digits=6).sigma
    assert trapezoid(drawn["profile"], drawn["rho"]) == pytest.approx(float(true), rel=1e-3)
    assert drawn["profile"] == pytest.approx(math.tau * drawn["rho"] * drawn["density"])
    screen, side, _ = drawn.figure.axes
    assert trapezoid(*side.lines[0].get_data()[::-1]) == pytest.approx(float(true) * 28.00285, rel=1e-3)
    pixels = np.asarray(screen.images[0].get_array())
    middle = len(pixels) // 2
    assert pixels[middle].max() > 0.99 and pixels[:, middle].max() < 1e-9
    assert screen.get_xlabel() == "$x$ (mm)" and "distance = 0.5 m" in drawn.figure.get_suptitle()
