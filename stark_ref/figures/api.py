"""`plot`: from a figure's name and options to its picture and its numbers."""

from collections.abc import Sequence
from dataclasses import replace
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from stark_ref.arithmetic.exact import Number, fraction, integer
from stark_ref.atom import APPLIED, Atom
from stark_ref.errors import InputError
from stark_ref.figures import saving
from stark_ref.figures.catalogue import find, flag
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.running.files import PICTURE, FileName, write_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from stark_ref.arithmetic.estimate import Array
    from stark_ref.figures.data import Data

FORMATS = (*PICTURE.suffixes, ".csv")
_SCREEN_DPI = 90


class Plot:
    """A figure and the numbers that it shows. Get one from `plot`; Jupyter displays it.

    `figure` is a matplotlib figure, and `plot[column]` a column of the CSV as an array of doubles.
    `shortfall` is None, or says what could not be had to the accuracy asked for.
    """

    def __init__(self, name: str, figure: "Figure", data: "Data") -> None:
        self.name, self.figure, self._data = name, figure, data
        self.columns, self.shortfall = tuple(data.cells), data.shortfall

    def __getitem__(self, column: str) -> "Array":
        if column not in self.columns:
            raise KeyError(f"{column!r} is none of {', '.join(self.columns)}")
        return self._data[column]

    def csv(self) -> str:
        """The numbers, a line for each point."""
        return self._data.csv()

    def save(self, path: FileName, dpi: Number = saving.DPI, force: bool = False) -> None:
        """Write a .png, .svg or .pdf picture, or the numbers as .csv.

        A picture replaces an earlier picture. Any other file that exists is replaced only with `force`.
        """
        if saving.format_of(path, FORMATS, force) == "csv":
            write_file(path, self.csv(), force)
        else:
            saving.save_figure(self.figure, path, resolution(dpi), force)

    def __repr__(self) -> str:
        return f"<Plot {self.name}: {len(self._data.cells['F'])} rows of {', '.join(self.columns)}>"

    def _repr_png_(self) -> bytes:
        return saving.rendered(self.figure, "png", _SCREEN_DPI)


def plot(
    figure: str | int,
    *,
    points: Number | None = None,
    jobs: int | None = None,
    budget: Budget = DEFAULT_BUDGET,
    unit: str | Sequence[str] = (),
    **options: Any,
) -> Plot:
    """Compute and draw a figure, given by its name or by its number in the paper.

    The options are those of `stark-ref plot`. An axis is "a:b" or (a, b), with the number of points as a
    third part if wanted; `points` sets that number for every axis. The budget is for the whole figure.
    The picture is in the units that the options are given in, or in those that `unit` names.

    >>> curve = plot("z_v", F="1/40", W="-1/2:1/2:3", n=0, jobs=1)
    >>> curve["W"].tolist(), curve["z_v"].round(6).tolist()
    ([-0.5, 0.0, 0.5], [0.511871, 0.171408, -2.156506])
    """
    listing = find(figure)
    given = {name: value for name, value in options.items() if value is not None}
    if foreign := [flag(name) for name in given if name not in listing.defaults]:
        taken = ", ".join(map(flag, listing.defaults))
        raise InputError(f"the figure {listing.name} has no option {', '.join(foreign)}; it takes {taken}")
    points = None if points is None else integer(points, "--points", 2)
    saving.require_matplotlib()

    from matplotlib.figure import Figure

    from stark_ref.figures.request import Request

    compute = resolve_name(f"stark_ref.figures.recipes.{listing.recipe}")
    draw = resolve_name(f"stark_ref.figures.recipes.{listing.recipe.replace(':', ':draw_')}")
    request = Request({**listing.defaults, **given}, points, jobs, budget)
    texts = [unit] if isinstance(unit, str) else unit
    display = request.display([name for text in texts for name in text.split(",")])
    data = compute(request)
    data = replace(data, cells=data.cells | _atom_columns(request.atom, data.cells["F"]), display=display)
    picture = Figure(figsize=(7, 4.4), layout="constrained")
    draw(picture, data)
    if atom := " ".join(request.atom.arguments).replace(" --", ", ").removeprefix("--"):
        picture.text(0.005, 0.01, atom, fontsize="x-small")
    return Plot(listing.name, picture, data)


def _atom_columns(atom: Atom, fields: list[Any]) -> dict[str, list[Any]]:
    """Those that hydrogen with a fixed nucleus does without. F is the effective field."""
    scales = {"Z": atom.charge, "mass": atom.mass, "field_factor": atom.field_factor}
    columns = {name: [fraction(x)] * len(fields) for name, x in scales.items() if x != 1}
    if atom.field_factor != 1:
        applied = {F: fraction(atom.applied_field(F)) for F in set(fields)}
        columns[APPLIED] = [applied[F] for F in fields]
    return columns


def resolution(dpi: Number) -> int:
    dots = integer(dpi, "--dpi", 20)
    if dots > 1200:
        raise InputError("--dpi must be at most 1200")
    return dots
