"""`spectrum_curve` against proved points that it did not use, and against field-free oscillator strengths."""

import math
import subprocess
import sys

import numpy as np
import pytest
from scipy.integrate import trapezoid
from scipy.stats import norm

from stark_ref import InputError, resonance, spectrum, spectrum_curve

LYMAN_ALPHA = 2**13 / 3**9  # the oscillator strength from 1s to N = 2


def gaussian(detuning, linewidth):
    return norm.pdf(detuning, scale=linewidth / math.sqrt(8 * math.log(2)))


@pytest.mark.parametrize(
    "options",
    [
        {"F": "1/200", "W": "-0.15:-0.05:7"},
        pytest.param({"F": "1/2000", "W": "-0.13:-0.12:7"}, marks=pytest.mark.ci),
        pytest.param(
            {"F": "1/100", "W": "-0.4:-0.1:7", "initial": "2p+1", "polarisation": "x", "nucleus": "alpha"},
            marks=pytest.mark.ci,
        ),
    ],
)
def test_the_radius_holds_the_proved_spectrum_on_and_between_peaks(options):
    curve = spectrum_curve(jobs=1, **options)
    assert len(curve.lines) >= 2
    top = curve.W.index(curve.lines[0].S_R)
    for index in (top, top + 4, top + 20, 0, len(curve.W) // 2, -1):
        true = float(spectrum(**options | {"W": curve.W[index]}, digits=8).sigma)
        assert abs(curve.sigma.value[index] - true) < curve.sigma.radius[index] < 0.01 * true + 1e-3


def test_a_pole_far_narrower_than_the_laser_counts_by_its_area():
    """The widths are near 1e-180."""
    curve = spectrum_curve("1/5000", "-0.1265:-0.1235:301", polarisation="x", linewidth="1e-4", jobs=1)
    area = trapezoid(curve.df_dW.value, np.array(curve.W, float))
    assert area == pytest.approx(LYMAN_ALPHA, rel=1e-3) == sum(line.strength for line in curve.lines)


@pytest.mark.ci
def test_with_a_laser_line_the_radius_holds_the_convolution_of_proved_points():
    """The pole lies 7 steps from the axis, so the trapezoidal rule needs no line taken out."""
    curve = spectrum_curve("1/50", "-0.095:-0.08:3", linewidth="0.012", jobs=1)
    points = spectrum("1/50", "-0.126:-0.05:39", digits=6, jobs=1)
    W, df_dW = np.array([(float(point.W), float(point.df_dW)) for point in points]).T
    true = trapezoid(df_dW * gaussian(np.array(curve.W, float)[:, None] - W, 0.012), W)
    assert len(curve.lines) == 1 and (curve.df_dW.radius < 1e-3 * true).all()
    assert (np.abs(curve.df_dW.value - true) < curve.df_dW.radius).all()


def test_the_radius_holds_a_line_that_only_the_laser_s_wing_reaches():
    """The lines of N = 2 lie at -1/8 ± 3F, and are 7 deviations away. The background is below 1e-70."""
    curve = spectrum_curve("1/2000", "-0.159:-0.158:2", linewidth="0.009", jobs=1)
    detunings = np.array(curve.W, float)[:, None] + 1 / 8 + np.array([-3, 3]) / 2000
    true = LYMAN_ALPHA / 2 * gaussian(detunings, 0.009).sum(axis=1)
    assert (np.abs(curve.df_dW.value - true) < curve.df_dW.radius).all() and curve.df_dW.radius.max() < 1e-9


def test_a_line_gives_electrons_in_the_share_that_its_width_sets():
    """In this ion one line of N = 2 has 1/Γ to ionise, and the other is narrower."""
    ion = {"F": "1/80", "W": "-0.54:-0.46:201", "linewidth": "2e-3", "charge": 2, "jobs": 1}
    widths = [float(resonance("1/80", *labels, digits=8, charge=2).Gamma) for labels in ((0, 1), (1, 0))]
    curve = spectrum_curve(**ion, within=1 / widths[0])
    shares = [-math.expm1(-width / widths[0]) for width in widths]
    assert [line.share for line in curve.lines] == pytest.approx(shares, rel=1e-6) and shares[1] < 0.3
    area = trapezoid(curve.df_dW.value, np.array(curve.W, float))
    assert area == pytest.approx(np.dot(shares, [line.strength for line in curve.lines]), rel=3e-3)


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"linewidth": "-1cm-1"}, "line width"), ({"within": 0}, "time to ionise"), ({"F": 0}, "F must be pos")],
)
def test_bad_arguments(options, cause):
    with pytest.raises(InputError, match=cause):
        spectrum_curve(**{"F": "1/100", "W": "0:1:3"} | options)


@pytest.mark.ci
def test_the_curve_and_the_image_need_no_matplotlib():
    script = (
        "import sys; sys.modules['matplotlib'] = None; import stark_ref as s; "
        "s.spectrum_curve('1/20', '0:0.1:3', jobs=1); s.detector_image('1/20', 0).profile()"
    )
    subprocess.run([sys.executable, "-c", script], check=True, timeout=120)
