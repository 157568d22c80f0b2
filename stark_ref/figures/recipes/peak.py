"""The paper's figure 5: u0² across a resonance with a Lorentzian fit, and what the join points do to u0."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from stark_ref.arithmetic.exact import exact
from stark_ref.arithmetic.ranges import short
from stark_ref.errors import InputError
from stark_ref.figures.data import Block, Data
from stark_ref.figures.drawing import DETUNING, legend
from stark_ref.figures.request import Request
from stark_ref.paper.joining import joined_u0
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.peak import POINTS
from stark_ref.spectra.lorentzian import fitted
from stark_ref.spectra.peaks import peak_of
from stark_ref.waves.factor import check_point

_HALF_WIDTHS = 300  # over which u0² changes by five orders of magnitude, as in the paper
_MOST_TERMS = 200
_JOIN_DIGITS = 25


def peak(request: Request) -> Data:
    F, labels = request.field(), Labels(request.whole("n"), request.whole("n_u"))
    joins, terms = request.numbers("joins", most=4), request.whole("envelope_terms", least=1)
    if len(joins) != 4 or joins[0] == joins[1] or joins[2] == joins[3] or min(joins) <= 0:
        raise InputError("--joins takes two pairs of different positive points, such as 2900,2910,3900,3910")
    if terms > _MOST_TERMS:
        raise InputError(f"--envelope-terms must be at most {_MOST_TERMS}")
    check_point(exact(F), "u", max(joins))
    centre, half_width = found = peak_of(F, labels, request.budget)
    # A broad peak is shown only as far as its neighbours allow.
    reach = max(min(_HALF_WIDTHS, 0.05 / labels.N**3 / half_width), 2)
    span = request.span("detuning", 81, (-reach, reach))
    if span.points < POINTS:
        raise InputError(f"the fit takes {POINTS} points, so the figure needs at least as many")
    ends = centre + half_width * span.low, centre + half_width * span.high
    request.allow(span.points, 10 * request.state_seconds([F], ends, [labels.n_v]) + 2e-5 * terms**2)

    stretched = np.sinh(np.linspace(math.asinh(span.low), math.asinh(span.high), span.points))
    xs = [short(Fraction(x), gap) for x, gap in zip(stretched, np.gradient(stretched), strict=True)]
    work = [(F, centre + half_width * x, labels.n_v, joins, terms) for x in xs]
    rows = Data.of(*request.map(_joined_at, work, "energies"))
    near = sorted(range(len(xs)), key=lambda index: abs(xs[index]))[:POINTS]
    fit = fitted(found, [xs[index] for index in near], rows.only(near).cells["u0"])
    columns: dict[str, Any] = {**rows.cells, "detuning": xs, "half_width": half_width}
    columns["fit"] = [fit.curve(float(W - fit.centre)) for W in rows.cells["W"]]
    columns["fitted"] = [int(index in near) for index in range(len(xs))]
    return Data.of(columns | {f"u_{k}": u for k, u in enumerate(joins, 1)} | {"envelope_terms": terms})


def draw_peak(figure: Figure, data: Data) -> None:
    figure.set_size_inches(9.5, 4.2)
    left, right = figure.subplots(1, 2)
    x, squares, used, n = data["detuning"], data["u0"] ** 2, data["fitted"] == 1, data.first("n")
    centre = data["W"][0] - x[0] * data["half_width"][0]
    pole = (
        data.display.equation("S_R", centre, digits=15),
        data.display.equation("half_width", data["half_width"][0], digits=4),
    )
    figure.suptitle(", ".join([data.named("F"), *pole]))

    left.semilogy(x, data["fit"], color="black", linewidth=1, label="Lorentzian fit")
    left.semilogy(x[~used], squares[~used], "o", markersize=4, fillstyle="none", label="computed")
    left.semilogy(x[used], squares[used], "o", markersize=4, color="C3", label=f"the {POINTS} fitted")
    left.set(xlabel=DETUNING, ylabel=f"$u_{{{n}0}}^2$ (a.u.)")
    legend(left, "upper right")

    joins = [f"{data[f'u_{k}'][0]:g}, {data[f'u_{k + 1}'][0]:g}" for k in (1, 3)]
    right.plot(
        x, data["join_difference"], "o-", color="black", markersize=3, label="first join − second join"
    )
    right.plot(x, data["first_error"], "--", label=f"join at $u$ = {joins[0]} − true value")
    right.plot(x, data["second_error"], ":", label=f"join at $u$ = {joins[1]} − true value")
    right.axhline(0, color="0.8", linewidth=0.8, zorder=0)
    right.ticklabel_format(axis="y", scilimits=(-2, 2), useMathText=True)
    right.set(xlabel=DETUNING, ylabel=f"relative difference in $u_{{{n}0}}$", ymargin=0.3)
    right.set_title(f"envelope of {data.first('envelope_terms')} terms", fontsize="medium", loc="right")
    legend(right)


def _joined_at(
    request: Request, F: Fraction, W: Fraction, n: int, joins: list[Fraction], terms: int
) -> Block:
    state = request.state(F, W, n, digits=_JOIN_DIGITS)
    u0, first, second = state.u0, joined_u0(state, joins[:2], terms), joined_u0(state, joins[2:], terms)
    errors = {"first_error": first - u0, "second_error": second - u0, "join_difference": first - second}
    row = {"F": F, "W": W, "n": n, "u0": u0, "u0_first_join": first, "u0_second_join": second}
    return row | {name: round(float(error / u0), _JOIN_DIGITS - 3) for name, error in errors.items()}
