"""What the pictures share: their units and words, their legends, and looks that tell curves apart."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, cast

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stark_ref import units
from stark_ref.atom import APPLIED

DETUNING = "$(W - S_R)\\,/\\,|S_I|$ (half-widths)"
LINE_STYLES = ("-", "--", ":", "-.")
DIMENSIONS = {
    **dict.fromkeys(("F", APPLIED), units.FIELD),
    **dict.fromkeys(("t", "within", "fwhm", "rise", "hold", "fall"), units.TIME),
    **dict.fromkeys(("photon_energy", "omega"), units.PHOTON_ENERGY),
    **dict.fromkeys(("W", "S_R", "Gamma", "half_width", "linewidth"), units.ENERGY),
    **dict.fromkeys(("x", "z", "u", "v", "rho", "distance"), units.LENGTH),
}
"""Of the options and the columns that may have a unit."""

_PLAIN_COLOURS = 10  # in matplotlib's cycle
_LEGEND_ROWS = 20
_SYMBOLS = {
    "half_width": "$|S_I|$",
    "linewidth": "line width",
    APPLIED: "applied field",
    "omega": "$\\omega$",
}
_UNIT_NAMES = {"au": "a.u.", "hartree": "a.u.", "cm-1": "cm⁻¹", "A": "Å", "um": "µm", "us": "µs"}


@dataclass(frozen=True)
class Display:
    """The unit of each column in a picture, and the columns whose axes are logarithmic."""

    chosen: Mapping[str, units.Unit] = field(default_factory=dict)
    logarithmic: Collection[str] = ()

    def unit(self, column: str) -> units.Unit:
        return self.chosen.get(column, units.ATOMIC)

    def converted(self, column: str, values: Any) -> Any:
        """A double or an array of them, from atomic units."""
        unit = self.unit(column)
        return values ** float(1 / unit.power) / float(unit.size)

    def label(self, words: str, column: str) -> str:
        power = self.unit(column).power
        if power != 1:
            words = "wavelength" if power < 0 else f"intensity at the peak {words.removeprefix('peak ')}"
        return f"{words} ({self.unit_name(column)})"

    def equation(self, column: str, value: Any, digits: int = 6) -> str:
        """A value with its symbol and its unit. An exact input stands as it was given.

        >>> Display().equation("F", Fraction(1, 40)), Display().equation("n_u", 2)
        ('$F$ = 1/40 a.u.', '$n_u$ = 2')
        """
        if isinstance(value, Fraction):
            text = self.unit(column).input_text(value, digits)
        else:
            text = f"{self.converted(column, float(value)):.{digits}g}"
        is_plain_field = column == "F" and self.unit(column) == units.ATOMIC
        if is_plain_field and value.numerator == 1 and 1 < value.denominator <= 1000:
            text = str(value)
        unit = f" {self.unit_name(column)}" if column in DIMENSIONS else ""
        symbol = _SYMBOLS.get(column, column if len(column) > 3 else f"${column}$")
        return f"{symbol} = {text.replace('-', '−')}{unit}"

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

    def unit_name(self, column: str) -> str:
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
