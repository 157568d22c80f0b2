"""`stark-ref evolve`: what becomes of an orbital after the field is switched on."""

import json
from pathlib import Path
from typing import Any

import click

from stark_ref.cli.options import budget_options, initial_option, json_option
from stark_ref.cli.writing import Output, output_options
from stark_ref.errors import InputError, NotProvedError
from stark_ref.quantities import exact_inputs
from stark_ref.records import Record, inputs_text
from stark_ref.running.files import usable_target
from stark_ref.tables.columns import PlainTable
from stark_ref.tables.evolving import answered, evolution_job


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
@json_option
@budget_options
@output_options(required=False)
def command(as_json: bool, output: Output, **options: Any) -> int:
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
    states = [path for path in (options["load"], options["save"]) if path]
    if states and output.scheduler:
        raise InputError("--load and --save are for files on this computer, and take no --scheduler")
    job = evolution_job(jobs=output.jobs, **options)
    if output.path is not None:
        usable_target(output.path, output.force, sources=states)
        return output.write(job)
    assert job.plain
    errors = []
    for record in answered(job, output.jobs):
        click.echo(json.dumps(record) if as_json else _line(record, job.plain))
        errors += [record["error"]] if "error" in record else []
    if errors:
        raise NotProvedError(
            f"the tolerance {options['tolerance']} was not met in {len(errors)} of {len(job.inputs)} rows: "
            + errors[0]
        )
    return 0


def _line(record: Record, table: PlainTable) -> str:
    exact, values = exact_inputs(record["inputs"]), dict(record["values"])
    units = {column.name: column.unit for column in table.columns if column.is_input}
    re, im = values.pop("re"), values.pop("im")
    name = "Ψ" if "x" in units else "⟨initial|Ψ⟩" if "initial" in units else "⟨1s|Ψ⟩"
    amplitude = f"{re['mid']} + {im['mid']}i".replace("+ -", "- ")
    words = [
        inputs_text({name: exact[name] for name in units}, "  ", units),
        f"{name} = {amplitude} ± {max(re['rad'], im['rad'], key=float)}",
        *(f"{name} = {value['mid']} ± {value['rad']}" for name, value in values.items()),
        "(estimated)" if record["tolerance_met"] else "(estimated, tolerance not met)",
    ]
    return "  ".join(words)
