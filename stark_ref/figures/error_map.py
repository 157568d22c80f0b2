"""The errors of a checked program, over the inputs that vary in its file."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from stark_ref.quantities import INPUTS
from stark_ref.units import ATOMIC

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from stark_ref.checking.judging import Judgement
    from stark_ref.checking.rows import PrintedRow
    from stark_ref.checking.summary import CheckSummary

_ERROR = "log₁₀ relative error"
_MOST_TICKS = 10


def error_map(summary: "CheckSummary") -> "Figure":
    """One panel a quantity: a curve if one input varies, else a map that shows each place's worst row."""
    from matplotlib.figure import Figure

    count = max(1, len(summary.statistics))
    figure = Figure(figsize=(8, 0.5 + 2.1 * count), layout="constrained")
    for index, (quantity, statistics) in enumerate(summary.statistics.items(), 1):
        axes = figure.add_subplot(count, 1, index)
        failures = f"{statistics.failed} of {len(statistics.ranked)}"
        axes.set_title(f"{quantity}: {failures} rows fail (×) at {statistics.tolerance}")
        _draw(figure, axes, quantity, statistics.ranked[::-1])
    return figure


def _draw(figure: "Figure", axes: "Axes", quantity: str, best_first: Sequence["Judgement"]) -> None:
    rows = [each.row for each in best_first]
    comparisons = [each.comparisons[quantity] for each in best_first]
    # nan counts as no digit right, and an exact value as the best of the rest.
    errors = [min(0.0, each.badness[1] * math.log10(2)) for each in comparisons]
    floor = math.floor(min([-17.0, *filter(math.isfinite, errors)]))
    errors = [max(floor, error) for error in errors]
    across, upward = _varying(rows)
    xs = _positions(axes, "x", across, rows)
    if upward:
        ys = _positions(axes, "y", upward, rows)
        squares = axes.scatter(xs, ys, c=errors, s=110, marker="s", cmap="YlOrRd", vmin=floor, vmax=0)
        figure.colorbar(squares, ax=axes, label=_ERROR)
    else:
        ys = errors
        axes.scatter(xs, ys, s=40, color="orange")
        axes.set_ylabel(_ERROR)
    if failed := [(x, y) for x, y, each in zip(xs, ys, comparisons, strict=True) if each.passed is False]:
        failed_xs, failed_ys = zip(*failed, strict=True)
        axes.scatter(failed_xs, failed_ys, s=14, marker="x", color="black", linewidths=0.8)


def _varying(rows: Sequence["PrintedRow"]) -> tuple[list[str], list[str]]:
    """The inputs of each axis. A real input has an axis to itself, and labels share one."""
    names = dict.fromkeys(name for row in rows for name in row.inputs)
    counts = {name: len({row.inputs.get(name) for row in rows}) for name in names}
    varying = [name for name in names if counts[name] > 1] or list(names)[:1]
    reals = sorted((name for name in varying if INPUTS[name].is_real), key=lambda name: -counts[name])
    labels = [name for name in varying if name not in reals]
    choices = [[name] for name in reals]
    if labels:
        choices.insert(1, labels)
    return choices[0], choices[1] if len(choices) > 1 else []


def _positions(axes: "Axes", side: str, names: list[str], rows: Sequence["PrintedRow"]) -> list[float]:
    """Where each row stands along the side "x" or "y", which is labelled to match."""
    declared = INPUTS[names[0]]
    if declared.is_real:
        unit = rows[0].units.get(declared.name, ATOMIC)
        numbers = [
            float(unit.from_atomic(row.inputs.get(declared.name, declared.default or 0))) for row in rows
        ]
        unit_text = f" ({'a.u.' if unit.name == ATOMIC.name else unit.name})" if declared.dimension else ""
        scale = "log" if max(numbers) >= 100 * min(numbers) > 0 else "linear"
        axes.set(**{f"{side}label": declared.name + unit_text, f"{side}scale": scale})
        return numbers
    states: list[tuple[Any, ...]] = [
        tuple(row.inputs.get(x, INPUTS[x].default) for x in names) for row in rows
    ]
    places = {state: place for place, state in enumerate(sorted(set(states)))}
    shown = list(places)[:: math.ceil(len(places) / _MOST_TICKS)]
    axes.set(**{f"{side}label": ", ".join(names), f"{side}lim": (-0.6, len(places) - 0.4)})
    getattr(axes, f"{side}axis").set_ticks(
        [places[x] for x in shown], [", ".join(map(str, x)) for x in shown]
    )
    return [places[state] for state in states]
