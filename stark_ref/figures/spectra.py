"""Curves against W that miss no peak: the poles say where to crowd the energies."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import compress, count, product
from typing import NamedTuple

import numpy as np

from stark_ref.arithmetic.exact import fraction
from stark_ref.errors import BudgetError
from stark_ref.figures.data import DIGITS, Data, Row
from stark_ref.figures.grids import Span, short
from stark_ref.figures.poles import pole
from stark_ref.figures.request import Request
from stark_ref.resonances.labels import Labels
from stark_ref.running.budget import Budget
from stark_ref.spectra.overlap import overlap

Values = Callable[[Fraction, Fraction, int, Budget], Row]

ZOOM = 8  # half-widths on each side of a peak
_CORE = [ZOOM * math.sinh(3 * k / 16) / math.sinh(3) for k in range(17)]  # in half-widths
_FLANK = [4 * 0.6**k for k in range(13)]  # in steps of the grid
_STEPS_THAT_RESOLVE = 3  # in a half-width
_NARROWEST_BITS = 1000  # u0² at the peak is about 1/Γ, and must be a double


class Peak(NamedTuple):
    centre: Fraction
    half_width: Fraction


def peak_of(F: Fraction, labels: Labels, budget: Budget) -> Peak:
    """The pole, with S_R known far better than to its width."""
    found = pole(F, labels, budget)
    if found.S_I.absolute or found.S_I.log2() < -_NARROWEST_BITS:
        raise BudgetError(
            f"the resonance at W = {found.S_R:.6g} is narrower than 1e-300, so doubles cannot draw its peak: "
            "take a stronger field, or energies that leave it out"
        )
    half_width = Fraction(f"{-found.S_I:.{DIGITS}g}")
    if found.S_R.log2_radius() > found.S_I.log2() - 30:
        found = pole(F, labels, budget, DIGITS + math.ceil(-math.log10(half_width)))
    return Peak(short(fraction(found.S_R.rational()), half_width / 10**4), half_width)


def sharp_peaks(F: Fraction, n: int, span: Span, budget: Budget) -> Iterator[Peak]:
    """The peaks of channel n in the span that its even grid would not resolve."""
    for N in count(n + 1):
        if F * N**4 > 1:  # far above the barrier, where no state is sharp
            return
        if span.low > -0.5 / N**2 + 1.5 * F * N**2:  # no level of the shell rises so far
            continue
        labels = Labels(n, N - n - 1)
        found = pole(F, labels, budget)
        centre, half_width = found.S_R.rational(), -float(found.S_I)
        # Later states of the channel are higher and broader.
        if centre > span.high or half_width > min(_STEPS_THAT_RESOLVE * float(span.step), 0.25 / N**3):
            return
        if centre >= span.low:
            yield peak_of(F, labels, budget)


def spectra(
    request: Request,
    fields: list[Fraction],
    ns: list[int],
    columns: tuple[str, ...],
    values: Values,
    cost: float,
) -> Data:
    """A curve for each F and n, with the detuning from its sharpest peak. A point costs `cost` states."""
    span = request.span("W", points=241)
    seconds = cost * request.state_seconds(fields, span[:2], ns)
    request.allow(len(fields) * len(ns) * span.points, seconds)
    work, detunings = [], []
    for F, n in product(fields, ns):
        peaks = list(sharp_peaks(F, n, span, request.budget))
        energies = sorted({*span.even(), *(W for peak in peaks for W in _crowd(peak, span))})
        sharpest = min(peaks, key=lambda peak: peak.half_width, default=None)
        work += [(F, W, n) for W in energies]
        detunings += [_detuning(W, sharpest) for W in energies]
    request.allow(len(work), seconds)
    rows = request.map(partial(_row, values, request.budget), work, "energies")
    return Data(
        ("F", "W", "n", *columns, "half_width", "detuning"),
        [row + detuning for row, detuning in zip(rows, detunings, strict=True)],
    )


def amplitudes(request: Request, fields: list[Fraction], ns: list[int]) -> Data:
    return spectra(request, fields, ns, ("A",), _amplitude, cost=2.5)


def across_peak(curve: Data) -> Data | None:
    """The rows within ZOOM half-widths of the curve's sharpest peak, if it has one."""
    rows = list(compress(curve.rows, np.abs(curve["detuning"]) < ZOOM + 0.01))
    return Data(curve.columns, rows) if rows else None


def background(curve: Data, column: str) -> float:
    """The size that a curve stays under, but for peaks that take up a fiftieth of the axis."""
    sizes, widths = np.abs(curve[column]), np.gradient(curve["W"])
    order = np.argsort(-sizes)
    return float(sizes[order][np.searchsorted(np.cumsum(widths[order]), widths.sum() / 50)])


def _crowd(peak: Peak, span: Span) -> Iterator[Fraction]:
    core = [short(peak.half_width * Fraction(size), peak.half_width) for size in _CORE]
    flank = [peak.centre - short(peak.centre - span.step * Fraction(size), span.step) for size in _FLANK]
    for offset in core + [offset for offset in flank if offset > core[-1]]:
        yield from (W for W in (peak.centre - offset, peak.centre + offset) if span.low <= W <= span.high)


def _detuning(W: Fraction, peak: Peak | None) -> Row:
    return (None, None) if peak is None else (peak.half_width, float((W - peak.centre) / peak.half_width))


def _row(values: Values, budget: Budget, inputs: tuple[Fraction, Fraction, int]) -> Row:
    return *inputs, *values(*inputs, budget)


def _amplitude(F: Fraction, W: Fraction, n: int, budget: Budget) -> Row:
    return (overlap(F, W, n, DIGITS, budget),)
