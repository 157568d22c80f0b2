"""What the pictures share: their units and words, their legends, and looks that tell curves apart."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, cast

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stark_ref import units

DETUNING = "$(W - S_R)\\,/\\,|S_I|$ (half-widths)"
LINE_STYLES = ("-", "--", ":", "-.")
DIMENSIONS = {
    "F": units.FIELD,
    "t": units.TIME,
    **dict.fromkeys(("W", "S_R", "Gamma", "half_width", "linewidth"), units.ENERGY),
    **dict.fromkeys(("x", "z", "u", "v"), units.LENGTH),
}
"""Of the options and the columns that may have a unit."""

_PLAIN_COLOURS = 10  # in matplotlib's cycle
_LEGEND_ROWS = 20
_SYMBOLS = {"half_width": "|S_I|", "linewidth": "\\mathrm{line\\ width}"}
_UNIT_NAMES = {"au": "a.u.", "hartree": "a.u.", "cm-1": "cm⁻¹", "A": "Å", "um": "µm", "us": "µs"}


@dataclass(frozen=True)
class Display:
    """The units of a picture, and the columns whose axes are logarithmic."""

    chosen: Mapping[units.Dimension, units.Unit] = field(default_factory=dict)
    logarithmic: Collection[str] = ()

    def unit(self, column: str) -> units.Unit:
        if column == "Gamma" and units.RATE in self.chosen:
            return self.chosen[units.RATE]
        return self.chosen.get(DIMENSIONS[column], units.ATOMIC) if column in DIMENSIONS else units.ATOMIC

    def converted(self, column: str, values: Any) -> Any:
        """A double or an array of them, from atomic units."""
        unit = self.unit(column)
        return values ** float(1 / unit.power) / float(unit.size)

    def label(self, words: str, column: str) -> str:
        prefix = "" if self.unit(column).power == 1 else "intensity at the peak "
        return f"{prefix}{words} ({self._unit_name(column)})"

    def equation(self, column: str, value: Any, digits: int = 6) -> str:
        """A value with its symbol and its unit.

        >>> from fractions import Fraction
        >>> Display().equation("F", Fraction(1, 40)), Display().equation("n_u", 2)
        ('$F$ = 1/40 a.u.', '$n_u$ = 2')
        """
        text = f"{self.converted(column, float(value)):.{digits}g}".replace("-", "−")
        is_plain_field = column == "F" and self.unit(column) == units.ATOMIC
        if is_plain_field and value.numerator == 1 and 1 < value.denominator <= 1000:
            text = str(value)
        unit = f" {self._unit_name(column)}" if column in DIMENSIONS else ""
        return f"${_SYMBOLS.get(column, column)}$ = {text}{unit}"

    def x_axis(self, axes: Axes, words: str, column: str) -> None:
        """Call it once the curves are drawn."""
        axes.set(xlabel=self.label(words, column), xmargin=0)
        if column in self.logarithmic:
            low, high = axes.dataLim.intervalx
            if low > 0:
                axes.set_xscale("log")
            else:
                axes.set_xscale("symlog", linthresh=-high)
            axes.set_xlim(low, high)

    def _unit_name(self, column: str) -> str:
        name = self.unit(column).name
        return _UNIT_NAMES.get(name, name.replace("m2", "m²").replace("/A", "/Å"))


def looks(count: int) -> list[dict[str, Any]]:
    """A different colour for each curve. Where there are many, neighbours differ in their dashes too."""
    if count <= _PLAIN_COLOURS:
        return [{"color": f"C{index}"} for index in range(count)]
    rainbow = matplotlib.colormaps["turbo"].resampled(count)
    return [{"color": rainbow(index), "linestyle": LINE_STYLES[index % 4]} for index in range(count)]


def legend(axes: Axes, place: Any = "best") -> None:
    """A long one stands beside the axes, and widens the figure."""
    handles, labels = axes.get_legend_handles_labels()
    if len(labels) < _PLAIN_COLOURS:
        axes.legend(loc=place, fontsize="small")
        return
    columns, figure = 1 + (len(labels) - 1) // _LEGEND_ROWS, cast(Figure, axes.figure)
    beside = figure.legend(handles, labels, loc="outside right upper", ncols=columns, fontsize="x-small")
    figure.set_figwidth(figure.get_figwidth() + beside.get_window_extent().width / figure.dpi)
