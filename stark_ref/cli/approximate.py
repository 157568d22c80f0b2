"""`stark-ref approximate`: a routine for another program, with an error proved on a whole interval."""

import json
import os
import textwrap
from typing import Any

import click

from stark_ref.approximations.api import approximate
from stark_ref.approximations.request import FORMATS, QUANTITIES
from stark_ref.approximations.result import checked_suffix
from stark_ref.cli.options import atom_options, budget_options, jobs_option, json_option


@click.command()
@click.argument("quantity", type=click.Choice(QUANTITIES))
@click.option(
    "-F", "F", required=True, metavar="A:B", help="Fields: 0.01:1, or 5e9:5e11V/m. For z_v, one field."
)
@click.option("-W", "W", metavar="A:B", help="For z_v, the energies: -0.6:0.6, or -16:16eV.")
@click.option("--n-v", metavar="INTEGER", help="The resonance's zeros of V.  [default: 0]")
@click.option("--n-u", metavar="INTEGER", help="The resonance's zeros of U in the well.  [default: 0]")
@click.option("-n", "n", metavar="INTEGER", help="For z_v, the number of zeros of V.  [default: 0]")
@click.option("-m", "m", metavar="INTEGER", help="Magnetic number.  [default: 0]")
@click.option("--rtol", metavar="NUMBER", help="Largest relative error.  [default: 1e-12; in floats, 1e-5]")
@click.option("--atol", metavar="NUMBER", help="Largest absolute error, in the unit of the result.")
@click.option(
    "--format",
    type=click.Choice(list(FORMATS)),
    default="binary64",
    show_default=True,
    help="The routine's floating-point numbers.",
)
@click.option(
    "--unit",
    metavar="UNIT",
    help="Unit of the result: au, 1/s, 1/fs, eV, ...  [default: au; for Gamma, 1/s if F has a unit]",
)
@atom_options
@click.option(
    "--cutoff", is_flag=True, help="Gamma is 0, not NaN, below the interval. If n_v = n_u, it takes |F|."
)
@click.option("--name", default="stark_ref", show_default=True, help="Prefix of the function's name.")
@click.option(
    "-o",
    "--output",
    "paths",
    multiple=True,
    metavar="FILE",
    help="C (.h, or .c to link), Fortran (.f90), numpy (.py) or the certificate (.jsonl). May be repeated.",
)
@click.option("--force", is_flag=True, help="Replace files that exist.")
@json_option
@jobs_option
@budget_options
def command(paths: tuple[str, ...], force: bool, as_json: bool, **arguments: Any) -> None:
    """A routine for Gamma(F), S_R(F) or z_v(W), in C, Fortran or numpy.

    Its error, rounding included, is proved for every floating-point input of the interval. Outside the
    interval it returns NaN.

    \b
    stark-ref approximate Gamma -F 1e10:1e11V/m --cutoff -o rate.h
    """
    for path in paths:
        checked_suffix(path, force)
    routine = approximate(**arguments)
    for path in {os.path.realpath(path): path for path in paths}.values():
        routine.save(path, force)
    if as_json:
        click.echo(json.dumps(routine.record()))
        return
    for paragraph in str(routine).splitlines():
        click.echo(textwrap.fill(paragraph, 100, break_on_hyphens=False))
    click.echo(f"Wrote {', '.join(paths)}." if paths else "Nothing was written; name a file with -o.")
