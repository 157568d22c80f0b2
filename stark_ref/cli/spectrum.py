"""`stark-ref spectrum`: the photoionisation cross-section in a field."""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import click

from stark_ref import units
from stark_ref.atom import APPLIED, Atom
from stark_ref.cli.options import (
    atom_options,
    binary_options,
    budget_options,
    digits_option,
    initial_option,
    json_option,
    was_given,
)
from stark_ref.cli.writing import Output, output_options, record_lines
from stark_ref.errors import InputError
from stark_ref.quantities import read_row
from stark_ref.records import Record
from stark_ref.tables.building import table_job
from stark_ref.tables.columns import LABORATORY_DIGITS, Column, PlainTable

_MEGABARNS = Column("sigma", units.AREA.unit("Mb"))
_NOTE = "Proved sums over all channels. Atomic units, except where a unit is named."


@click.command()
@click.option("-F", "F", required=True, metavar="FIELDS", help="Field: 1/100 in atomic units, or 5714V/cm.")
@click.option("-W", "W", metavar="ENERGIES", help="Final energy: 1/50 in atomic units, or -200cm-1.")
@click.option("--photon-energy", metavar="ENERGIES", help="In place of -W: as in 3.4eV, or 365nm in vacuum.")
@initial_option
@click.option(
    "--polarisation",
    "--polarization",
    type=click.Choice(["z", "x"], case_sensitive=False),
    default="z",
    show_default=True,
    help="Light polarised along the field, or across it.",
)
@click.option("--channels", "with_channels", is_flag=True, help="List the part of each channel (m, n).")
@digits_option
@atom_options
@binary_options
@json_option
@budget_options
@output_options(required=False)
def command(
    W: str | None,
    photon_energy: str | None,
    initial: str | None,
    with_channels: bool,
    as_json: bool,
    output: Output,
    **options: Any,
) -> int:
    """The photoionisation spectrum: df/dW and the cross-section σ, summed over all channels and proved.

    F and the energies take lists (a,b) and ranges (a:b:k for k points). Several points make one table, and
    run on all cores; -o FILE.csv saves it. After a break, the same command with -o carries on.

    \b
    stark-ref spectrum -F 1/100 -W 1/50
    stark-ref spectrum -F 5714V/cm -W -200:100:301cm-1 --initial parabolic:0,1,0 --digits 10 -o N2.csv
    """
    if (W is None) == (photon_energy is None):
        raise InputError("give the final energy with -W, or the photon's with --photon-energy, but not both")
    if with_channels and output.path is not None:
        raise InputError(
            "--channels is for printing; to save channels, give `table` --polarisation, -n and -m"
        )
    extras = ["channels"] * with_channels
    job = table_job(W=W, photon_energy=photon_energy, initial=initial or "1s", extras=extras, **options)
    digits = options["digits"] if was_given("digits") or output.path else LABORATORY_DIGITS
    plain = PlainTable(_columns(options, W, photon_energy, initial), digits)
    parts = PlainTable([Column("m"), Column("n"), Column("df_dW"), _MEGABARNS], digits)
    given = {"F": units.FIELD.unit_given(options["F"]), "W": units.ENERGY.unit_given(W)}

    def as_records(records: Iterator[Record]) -> Iterator[str]:
        for record in records:
            channels = record.pop("channels", [])
            yield from map(json.dumps, [record, *channels])

    def as_text(records: Iterator[Record]) -> Iterator[str]:
        if len(job.inputs) > 1 and not with_channels:
            yield from (*plain.aligned(map(read_row, records)), "")
        for record in records:
            yield from record_lines(record, options["digits"], given)
            yield from ("", *plain.aligned([read_row(record)]), "")
            if record.get("channels"):
                yield from (*parts.aligned(map(read_row, record["channels"])), "")
        yield _NOTE

    return output.deliver(
        replace(job, plain=plain), as_json and not with_channels, as_records if as_json else as_text
    )


def _columns(
    options: dict[str, Any], W: str | None, photon_energy: str | None, initial: str | None
) -> list[Column]:
    """The inputs that were given, in their units, and the results."""
    atom = Atom.parse(options["charge"], options["mass"], options["nucleus"])
    is_ion = atom.field_factor != 1
    of_field = units.FIELD.unit_given(options["F"]) or units.ATOMIC
    columns = [Column(name, of_field) for name in [APPLIED] * is_ion + ["F"]]
    if W is None:
        columns += [
            Column("omega", units.PHOTON_ENERGY.unit_given(photon_energy) or units.ATOMIC, as_input=True)
        ]
    others = ["initial"] * bool(initial) + ["polarisation"] * (options["polarisation"] != "z")
    others += [*atom.inputs, *["field_factor"] * is_ion, "df_dW"]
    return [
        *columns,
        Column("W", units.ENERGY.unit_given(W) or units.ATOMIC),
        *map(Column, others),
        _MEGABARNS,
    ]
