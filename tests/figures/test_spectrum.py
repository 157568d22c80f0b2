"""`plot spectrum` against proved points that it did not use, and against field-free oscillator strengths."""

from fractions import Fraction

import numpy as np
import pytest

from stark_ref import plot, spectrum

LYMAN_ALPHA = 2**13 / 3**9  # the oscillator strength from 1s to N = 2


@pytest.mark.parametrize(
    "options",
    [
        {"F": "1/200", "W": "-0.15:-0.05"},
        pytest.param(
            {"F": "1/100", "W": "-0.4:-0.1", "initial": "2p+1", "polarisation": "x", "nucleus": "alpha"},
            marks=pytest.mark.ci,
        ),
    ],
)
def test_the_curve_follows_the_proved_spectrum_on_and_between_peaks(options):
    drawn = plot("spectrum", points=7, jobs=1, **options)
    lines = drawn.csv().splitlines()[1:]
    peaks = np.flatnonzero(~np.isnan(drawn["strength"]))
    assert len(peaks) >= 2
    others = {name: text for name, text in options.items() if name != "W"}
    for index in (*peaks[:3], peaks[0] + 4, 0, len(lines) // 2):
        true = spectrum(W=Fraction(lines[index].split(",")[4]), digits=5, **others)
        assert drawn["sigma"][index] == pytest.approx(float(true.sigma), rel=2e-3, abs=1e-4)


@pytest.mark.parametrize("polarisation, labels", [("z", {"(0, 1, 0)", "(1, 0, 0)"}), ("x", {"(0, 0, -1)"})])
def test_a_pole_far_narrower_than_the_laser_counts_by_its_area(polarisation, labels):
    """The widths are near 1e-180."""
    drawn = plot(
        "spectrum", F="1/5000", W="-0.1265:-0.1235", polarisation=polarisation, linewidth="1e-4", jobs=1
    )
    area = np.sum(np.diff(drawn["W"]) * (drawn["df_dW"][1:] + drawn["df_dW"][:-1]) / 2)
    assert area == pytest.approx(LYMAN_ALPHA, rel=1e-3) == np.nansum(drawn["strength"])
    assert {text.get_text().replace("0, 1)", "0, -1)") for text in drawn.figure.axes[0].texts} == labels


def test_a_negative_line_width_is_refused(command):
    outcome = command("plot", "spectrum", "--linewidth", "-1cm-1", "-o", "-")
    assert outcome.status == 2 and "line width" in outcome.err
