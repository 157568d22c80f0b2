"""What the pictures share: their words, legends and line styles."""

from fractions import Fraction
from typing import Any

from matplotlib.axes import Axes

ENERGY = "energy $W$ (a.u.)"
FIELD = "field $F$ (a.u.)"
DETUNING = "$(W - S_R)\\,/\\,|S_I|$ (half-widths)"
LINE_STYLES = ("-", "--", ":", "-.")


def legend(axes: Axes, place: Any = "best") -> None:
    entries = len(axes.get_legend_handles_labels()[1])
    axes.legend(loc=place, ncols=1 + entries // 12, fontsize="small" if entries < 12 else "xx-small")


def named(**values: Fraction | int) -> str:
    """Inputs with their values.

    >>> named(F=Fraction(1, 40), W=Fraction(-3, 10), n_u=2)
    '$F$ = 1/40, $W$ = −0.3, $n_u$ = 2'
    """
    texts = (f"${name}$ = {_text(name, value)}" for name, value in values.items())
    return ", ".join(texts).replace("-", "−")


def _text(name: str, value: Fraction | int) -> str:
    if name == "F" and value.numerator == 1 and 1 < value.denominator <= 1000:
        return str(value)
    return f"{float(value):.6g}"
