"""The map of a checked program's errors over W and n (for resonances, over F and N)."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from stark_ref.checking.comparison import LOG10_2
from stark_ref.checking.judging import Verdict
from stark_ref.checking.rows import RESONANCE_VALUES
from stark_ref.checking.summary import Summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def error_map(summary: Summary) -> "Figure":
    """One panel a quantity. Where rows share a place, such as at several fields, the worst is shown."""
    from matplotlib.figure import Figure

    count = max(1, len(summary.statistics))
    figure = Figure(figsize=(8, 0.5 + 2.1 * count), layout="constrained")
    for index, (quantity, statistics) in enumerate(summary.statistics.items(), 1):
        axes = figure.add_subplot(count, 1, index)
        failures = f"{statistics.failed} of {len(statistics.ranked)}"
        axes.set_title(f"{quantity}: {failures} rows fail (×) at {statistics.tolerance}")
        _draw(figure, axes, quantity, statistics.ranked)
    return figure


def _draw(figure: "Figure", axes: "Axes", quantity: str, ranked: Sequence[Verdict]) -> None:
    from matplotlib.ticker import MaxNLocator

    is_resonance = quantity in RESONANCE_VALUES
    worst = {}
    for verdict in reversed(ranked):
        inputs = verdict.row.inputs
        level = inputs["n_v"] + inputs["n_u"] + abs(int(inputs["m"])) + 1 if is_resonance else inputs["n"]
        worst[float(inputs["F" if is_resonance else "W"]), int(level)] = verdict.comparisons[quantity]
    # nan counts as no digit right, and an exact value as the best of the rest.
    errors = [min(0.0, each.badness[1] * LOG10_2) for each in worst.values()]
    floor = math.floor(min([-17.0, *filter(math.isfinite, errors)]))
    xs, ys = zip(*worst, strict=True)
    colours = [max(floor, error) for error in errors]
    squares = axes.scatter(xs, ys, c=colours, s=110, marker="s", cmap="YlOrRd", vmin=floor, vmax=0)
    if failed := [place for place, each in worst.items() if each.passed is False]:
        axes.scatter(
            [x for x, _ in failed], [y for _, y in failed], s=14, marker="x", color="black", linewidths=0.8
        )
    axes.set(xlabel="F (a.u.)" if is_resonance else "W (a.u.)", ylabel="N" if is_resonance else "n")
    axes.set_ylim(min(ys) - 0.6, max(ys) + 0.6)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    figure.colorbar(squares, ax=axes, label="log₁₀ relative error")
