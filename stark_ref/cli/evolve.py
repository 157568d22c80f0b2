"""`stark-ref evolve`: what becomes of an orbital after the field is switched on."""

from pathlib import Path
from typing import Any

import click

from stark_ref.cli.options import initial_option
from stark_ref.cli.writing import Output, printing_options
from stark_ref.errors import InputError
from stark_ref.quantities import exact_inputs
from stark_ref.records import Record, inputs_text
from stark_ref.tables.columns import typed_units
from stark_ref.tables.evolving import evolution_job
from stark_ref.units import Unit


@click.command()
@click.option("-F", "F", metavar="FIELDS", help="Fields, with 0.01 ≤ F N⁴ ≤ 0.35. A unit may follow.")
@click.option(
    "-t", "t", required=True, metavar="NUMBERS", help="Times: 60, or 20,60, or 0:200:101, or 1.5fs."
)
@initial_option
@click.option("--at", multiple=True, metavar="X,Z", help="Give Ψ at (x, 0, z). May be repeated.")
@click.option(
    "--plane", metavar="Z", help="Add the flux through the plane z = Z, and the probability beyond it."
)
@click.option("--channel", metavar="N", help="Only the part with N zeros of V.")
@click.option("--tolerance", default="1e-6", show_default=True, metavar="NUMBER", help="Absolute error.")
@click.option("--load", type=click.Path(path_type=Path), help="Start from saved spectral data.")
@click.option(
    "--save", type=click.Path(path_type=Path), help="Save the spectral data for --load, or add to them."
)
@printing_options
def command(output: Output, **options: Any) -> None:
    """Time evolution of an orbital after the field is switched on.

    Prints the survival amplitude ⟨initial|Ψ(t)⟩ and its probability or, with --at, Ψ itself, in atomic units.
    Values are estimated. If the tolerance cannot be met within the budget, they are printed with the radius
    that they have, and the exit status is 3. `pulse --shape ramp --hold T` proves the same amplitude, for
    T ≤ 100 and F T ≤ 2/N.

    The atom is hydrogen with an infinitely heavy nucleus. For the charge Z and the reduced mass M, give the
    effective field over M²Z³, times multiplied by MZ², and lengths multiplied by MZ.

    \b
    stark-ref evolve -F 1/40 -t 60
    stark-ref evolve -F 1/100 -t 40 --initial 2s
    stark-ref evolve -F 1/40 -t 80:200:61 --at 0,250 --channel 0
    stark-ref evolve -F 1/20 -t 0:100:51 --plane 15 --tolerance 1e-4 -o out.csv
    """
    if output.scheduler and (options["load"] or options["save"]):
        raise InputError("--load and --save are for files on this computer, and take no --scheduler")
    job, units = evolution_job(jobs=output.jobs, **options), typed_units(options)
    output.deliver(job, lambda records: (_line(record, units) for record in records))


def _line(record: Record, units: dict[str, Unit]) -> str:
    exact, values = exact_inputs(record["inputs"]), dict(record["values"])
    inputs = inputs_text({name: exact[name] for name in ("F", "t", *record["inputs"])}, "  ", units)
    if not values:
        return f"{inputs}  no value, as {record['error']}"
    re, im = values.pop("re"), values.pop("im")
    name = "Ψ" if "x" in exact else "⟨initial|Ψ⟩" if "initial" in exact else "⟨1s|Ψ⟩"
    amplitude = f"{re['mid']} + {im['mid']}i".replace("+ -", "- ")
    words = [
        inputs,
        f"{name} = {amplitude} ± {max(re['rad'], im['rad'], key=float)}",
        *(f"{name} = {value['mid']} ± {value['rad']}" for name, value in values.items()),
        "(estimated)" if record["tolerance_met"] else "(estimated, tolerance not met)",
    ]
    return "  ".join(words)
