"""`stark-ref plot`: the figures of the paper, and those of levels and of states."""

from typing import Any

import click

from stark_ref.cli.options import atom_options, budget_options, jobs_option, option_group
from stark_ref.errors import NotProvedError
from stark_ref.figures import saving
from stark_ref.figures.api import FORMATS, plot, resolution
from stark_ref.figures.catalogue import FIGURES, PULSE, Listing, find, flag
from stark_ref.pulses.request import PARAMETERS

_OUTPUT = (
    "A .png, .svg or .pdf picture, or the numbers as .csv (- prints them). May be repeated.  "
    "[default: FIGURE.png]"
)
_OPTIONS = {
    "F": "Field: a number, a list or an axis.",
    "W": "Energy: an axis; for U a list; for V, density, momentum and detector one number.",
    "n": "Zeros of V: one number, or several as 0:4 or 0,2.",
    "v": "The axis of V.",
    "u": "The axis of U.",
    "t": "Time: the axis of arrival, or the moment of a snapshot.",
    "x": "Across the field: the point of arrival, or an axis.",
    "z": "Along the field: the point of arrival, or an axis.",
    "k": "momentum: the axis.",
    "n_v": "A resonance's label; in density and momentum, the same as -n.",
    "n_u": "Zeros of U in the well, which pick a resonance.",
    "part": "density: density or real.",
    "detuning": "peak: the axis, in half-widths from S_R.",
    "joins": "peak: two pairs of join points.",
    "envelope_terms": "peak: terms of the envelope H.",
    "cut": "snapshot: the vertical range is ± this.",
    "tolerance": "Absolute error of Ψ, or of a yield.",
    "shell": "Principal quantum numbers N.",
    "m": "Magnetic number.",
    "photon_energy": "spectrum, detector: in place of -W, as in 3.4eV or 365nm; yield: that of the wave.",
    "within": "spectrum: weigh each line by its chance to ionise in this time, as in 10ns.",
    "initial": "spectrum, detector, arrival, yield: the initial orbital.",
    "polarisation": "spectrum, detector: z or x.",
    "distance": "detector: how far downhill the screen stands.",
    "rho": "detector: the axis of the profile.",
    "linewidth": "spectrum: convolve with a Gaussian line of this full width at half height.",
    "shape": "yield: sin2, gaussian or ramp.",
    **{name: f"yield: {PARAMETERS[name].meaning}." for name in PULSE if name in PARAMETERS.keys() - {"F"}},
    "shells": "yield: the highest shell that counts as bound.",
}


def _listed(listing: Listing) -> str:
    options = (f"{flag(name)} {value or 'auto'}" for name, value in listing.defaults.items())
    return f"{listing.number or '':>2}  {listing.name:<12} {listing.shows}\n      {' '.join(options)}"


@click.command(
    "plot", epilog="\b\nThe figures, with their options and defaults:\n" + "\n".join(map(_listed, FIGURES))
)
@click.argument("figure")
@click.option("-o", "--output", "paths", multiple=True, metavar="FILE", help=_OUTPUT)
@click.option("--force", is_flag=True, help="Replace FILE. Without it, only a picture replaces its like.")
@option_group(
    *(click.option(flag(name), name, metavar="VALUES", help=text) for name, text in _OPTIONS.items())
)
@click.option("--estimate", is_flag=True, default=None, help="yield: only estimate it, for a long pulse.")
@click.option(
    "--unit", multiple=True, metavar="UNIT", help="Unit in the picture, as eV or kV/cm. May be repeated."
)
@click.option("--points", metavar="COUNT", help="Points on each axis; those at peaks are added.")
@click.option("--dpi", default=str(saving.DPI), show_default=True, metavar="DOTS", help="Dots per inch.")
@atom_options
@jobs_option
@budget_options
def command(figure: str, paths: tuple[str, ...], force: bool, dpi: str, **options: Any) -> None:
    """Draw a figure of the paper, the widths, a Stark map, a state, a spectrum, an image or a yield.

    FIGURE is a name from the list below, or the figure's number in the paper. An axis is a:b, or a:b:k for
    k points; add :log for equal ratios. Fields, energies, times and lengths may have units, which the picture
    then uses. A CSV is in atomic units.

    \b
    stark-ref plot phase -o phase.png
    stark-ref plot 6 -F 1/30 -W -0.3:0.3 -n 0:2 -o A.pdf -o A.csv
    stark-ref plot detector -F 808V/cm -W -166.4cm-1 --initial 2s --distance 0.5m -o rings.png
    stark-ref plot stark-map --shell 10 -F 0:60kV/cm:13 --unit cm-1 -o map.png
    """
    dots, paths = resolution(dpi), tuple(dict.fromkeys(paths or [f"{find(figure).name}.png"]))
    for path in paths:
        if path != "-":
            saving.format_of(path, FORMATS, force)
    drawn = plot(figure, **options)
    for path in paths:
        if path == "-":
            click.echo(drawn.csv(), nl=False)
        else:
            drawn.save(path, dots, force)
    if drawn.shortfall:
        raise NotProvedError(drawn.shortfall)
