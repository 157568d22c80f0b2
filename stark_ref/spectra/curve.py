"""A photoionisation spectrum that misses no peak. It is estimated.

Without the lines of the poles near the axis, df/dW is smooth. That rest is interpolated between proved
points.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from stark_ref.errors import InputError, needs_extra

with needs_extra("dynamics"):
    import numpy as np
    from scipy.interpolate import make_interp_spline
    from scipy.ndimage import convolve1d

from stark_ref.arithmetic.estimate import Array, Estimate
from stark_ref.arithmetic.exact import Number, Numbers, exact, fraction
from stark_ref.arithmetic.ranges import short
from stark_ref.atom import Atom
from stark_ref.resonances.window import usual_max_width
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.running.parallel import ordered_map
from stark_ref.spectra.lines import DIGITS, NARROWEST, SpectralLine, lines_between, sum_of_lines
from stark_ref.spectra.orbitals import Orbital
from stark_ref.spectra.spectrum import Absorption
from stark_ref.units import ENERGY, TIME

_SAMPLES_PER_WIDTH = 5  # proved points in the width of the broadest pole that is taken out
_SPARE_SAMPLES = 3  # past each end, for the spline
_RINGING, _RINGS = 0.45, 300  # a quintic spline keeps 0.43 of a disturbance from one sample to the next
_POINT_SECONDS = 0.05  # about the least that a proved point takes
_UP_A_PEAK = np.sinh(np.arange(1, 17) / 4)  # in half-widths
_POINTS_IN_A_WING = 12
_DEVIATIONS_PER_WIDTH = math.sqrt(8 * math.log(2))
_GAUSSIAN_REACH = 6  # in standard deviations


@dataclass(frozen=True, repr=False)
class SpectrumCurve:
    """A spectrum with every peak, in atomic units. Get one from `spectrum_curve`.

    `W` lists exact energies in rising order, and `df_dW` and `sigma` are an `Estimate` at each.
    `lines` has the poles among them, each with its `labels`, `S_R`, `Gamma`, `strength` and `share`.
    """

    absorption: Absorption
    W: list[Fraction]
    df_dW: Estimate
    sigma: Estimate
    lines: list[SpectralLine]

    @property
    def photon_energy(self) -> list[Fraction]:
        """ω = W - E at each energy."""
        return [W - fraction(self.absorption.level) for W in self.W]

    def __repr__(self) -> str:
        return f"<SpectrumCurve: {len(self.W)} energies, {len(self.lines)} lines (estimated)>"


def spectrum_curve(
    F: Number,
    W: Numbers | None = None,
    initial: str | Orbital = "1s",
    polarisation: str = "z",
    *,
    photon_energy: Numbers | None = None,
    linewidth: Number = 0,
    within: Number | None = None,
    charge: Number | None = None,
    mass: Number | None = None,
    nucleus: Number | None = None,
    jobs: int | None = None,
    budget: Budget = DEFAULT_BUDGET,
) -> SpectrumCurve:
    """The absorption spectrum at these energies, and at further ones that resolve each peak between them.

    The arguments are those of `spectrum`. `linewidth` is the full width at half height of a Gaussian laser
    line. With a time `within`, each line is weighed by its chance to ionise in it, 1 - exp(-Γ within).

    >>> curve = spectrum_curve("1/200", "-0.15:-0.13:11", jobs=1)
    >>> [(tuple(line.labels), round(line.strength, 4)) for line in curve.lines]
    [((0, 1, 0), 0.1562)]
    """
    light = Absorption.parse(F, initial, polarisation, Atom.parse(charge, mass, nucleus))
    asked = sorted(map(fraction, light.final_energies(W, photon_energy)))
    deviation = float(min(ENERGY.number(linewidth, "the line width"), exact(10**100))) / _DEVIATIONS_PER_WIDTH
    time = None if within is None else TIME.number(within, "the time to ionise")
    if deviation < 0:
        raise InputError("the line width must not be negative")
    if time is not None and time <= 0:
        raise InputError("the time to ionise must be positive")

    samples, margin = _samples(light, asked[0], asked[-1], deviation, budget)
    lines = lines_between(light, samples[0] - margin, samples[-1] + margin, jobs, budget)
    totals = ordered_map(partial(_proved_total, light, budget), samples, jobs=jobs, label="points")
    (df_dW, df_error), (of_lines, line_error) = np.array(list(totals)).T, sum_of_lines(lines, samples)
    rest = _Rest(np.array(samples, float), df_dW - of_lines, df_error + line_error)
    if time is not None:
        lines = [replace(line, share=_share_ionised(line, fraction(time))) for line in lines]
    gap = float(asked[-1] - asked[0]) / len(asked)
    inside = [line for line in lines if asked[0] <= line.S_R <= asked[-1]]
    added = (
        each for line in lines for each in _across(line, deviation, gap) if asked[0] <= each <= asked[-1]
    )
    energies = sorted({*asked, *added})

    doubles = np.array(energies, float)
    of_lines, line_error = sum_of_lines(lines, energies, deviation)
    smooth, rest_error = rest.convolved(doubles, deviation)
    total, parts = of_lines + smooth, {"lines": line_error, "interpolation": rest_error}
    if deviation:
        parts["laser's wings"] = rest.cut_wings(doubles, deviation, _most_strength(light))
    else:
        total[total * (doubles - float(light.level)) < 0] = 0  # Only an error has the wrong sign.
    to_sigma = float(light.sigma_per_df(64))
    sigma = Estimate(total * to_sigma, {name: part * to_sigma for name, part in parts.items()})
    return SpectrumCurve(light, energies, Estimate(total, parts), sigma, inside)


@dataclass(frozen=True)
class _Rest:
    """What the lines leave of df/dW, from its values and their errors at equally spaced energies."""

    samples: Array
    values: Array
    errors: Array

    def convolved(self, W: Array, deviation: float) -> tuple[Array, Array]:
        """Its value and error, convolved with the Gaussian by the trapezoidal rule."""
        spline = make_interp_spline(self.samples, self.values, k=5)
        # Where the samples resolve the curve, the spline errs by 1/15360 of the sixth difference, and by far
        # more where they barely do. The spline then carries each error on, fading from sample to sample.
        roughness = np.pad(np.abs(np.diff(self.values, 6)) / 100, 3, "edge")
        errors = convolve1d(roughness + 2 * self.errors, _RINGING ** np.abs(np.arange(-_RINGS, _RINGS + 1)))
        per_deviation = 2 * max(1, deviation / (self.samples[1] - self.samples[0]))
        count = math.ceil(_GAUSSIAN_REACH * per_deviation) if deviation else 0
        x = np.arange(-count, count + 1) / per_deviation
        weights = np.exp(-x * x / 2)
        value, error = np.zeros((2, len(W)))
        for shift, weight in zip(x * deviation, weights / weights.sum(), strict=True):
            value += weight * spline(W + shift)
            error += weight * np.interp(W + shift, self.samples, errors)
        return value, error

    def cut_wings(self, W: Array, deviation: float, strength: float) -> Array:
        """What the Gaussian would add past its reach: of the rest, and of `strength` beyond the samples."""
        within = 2 * math.erfc(_GAUSSIAN_REACH / math.sqrt(2)) * np.abs(self.values).max()
        x = np.minimum(W - self.samples[0], self.samples[-1] - W).clip(max=40 * deviation) / deviation
        return np.asarray(within + strength * np.exp(-x * x / 2) / (deviation * math.sqrt(2 * math.pi)))


def _most_strength(light: Absorption) -> float:
    """∫ |df/dW| dW ≤ 2 ‖zψ‖ ‖(H - E) zψ‖, where ‖zψ‖ ≤ 2N², ‖∇ψ‖ = 1/N and ‖z²ψ‖ ≤ 4N⁴. So too along x."""
    N, F = float(-2 * light.hydrogen_level) ** -0.5, float(light.F / light.atom.field_scale)
    return float(4 * N + 16 * F * N**6)


def _samples(
    light: Absorption, low: Fraction, high: Fraction, deviation: float, budget: Budget
) -> tuple[list[Fraction], Fraction]:
    """The energies to prove, as far as the spline and the Gaussian reach; and the margin for poles."""
    light.problem(budget)  # refuses a bad field before it is used
    broadest = fraction(usual_max_width(light.F, light.atom))
    step = short(broadest / _SAMPLES_PER_WIDTH, broadest / 100)
    reach = _SPARE_SAMPLES * step + Fraction(_GAUSSIAN_REACH * deviation)
    first, last = math.floor((low - reach) / step), math.ceil((high + reach) / step)
    budget.allow("this spectrum", min(last - first, 10**100) * _POINT_SECONDS)
    for index in first, last:
        replace(light, W=exact(index * step)).check(DIGITS, budget)
    return [index * step for index in range(first, last + 1)], broadest / 2


def _proved_total(light: Absorption, budget: Budget, W: Fraction) -> tuple[float, float]:
    df_dW = replace(light, W=exact(W)).total(DIGITS, budget).df_dW
    return float(df_dW), float(df_dW.radius())


def _share_ionised(line: SpectralLine, time: Fraction) -> float:
    if line.Gamma.absolute:
        return 0.0
    return -math.expm1(-float(min(fraction(line.Gamma.rational()) * time, Fraction(1000))))


def _across(line: SpectralLine, deviation: float, gap: float) -> Iterator[Fraction]:
    """Energies that resolve a peak, and follow its wings out to the gap between the other points."""
    side = _UP_A_PEAK * max(math.hypot(line.half_width, deviation), NARROWEST)
    if side[-1] < gap:
        side = np.append(side, np.geomspace(side[-1], gap, _POINTS_IN_A_WING + 1)[1:])
    return (line.S_R + Fraction(f"{offset:.6g}") for offset in (0, *side, *-side))
