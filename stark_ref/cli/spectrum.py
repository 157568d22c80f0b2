"""`stark-ref spectrum`: the photoionisation cross-section in a field."""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import click

from stark_ref.atom import Atom
from stark_ref.cli.options import initial_option, table_options
from stark_ref.cli.writing import Output, printing_options, record_lines
from stark_ref.errors import InputError
from stark_ref.quantities import read_row
from stark_ref.records import Record
from stark_ref.tables.building import table_job
from stark_ref.tables.columns import Column, PlainTable, input_columns, typed_units

_MEGABARNS = Column.parse("sigma [Mb]")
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
@table_options
@printing_options
def command(with_channels: bool, output: Output, **options: Any) -> None:
    """The photoionisation spectrum: df/dW and the cross-section σ, summed over all channels and proved.

    F and the energies take lists (a,b) and ranges (a:b:k for k points). Several points make one table, and
    run on all cores; -o FILE.csv saves it. After a break, the same command with -o carries on.

    \b
    stark-ref spectrum -F 1/100 -W 1/50
    stark-ref spectrum -F 5714V/cm -W -200:100:301cm-1 --initial parabolic:0,1,0 --digits 10 -o N2.csv
    """
    if (options["W"] is None) == (options["photon_energy"] is None):
        raise InputError("give the final energy with -W, or the photon's with --photon-energy, but not both")
    if with_channels and output.path is not None:
        raise InputError(
            "--channels is for printing; to save channels, give `table` --polarisation, -n and -m"
        )
    extras = ["channels"] if with_channels else []
    job = table_job(**options | {"initial": options["initial"] or "1s"}, extras=extras)
    digits = output.shown_digits(options["digits"])
    plain = PlainTable([*_input_columns(options), Column("df_dW"), _MEGABARNS], digits)
    parts = PlainTable([Column("m"), Column("n"), Column("df_dW"), _MEGABARNS], digits)

    def as_records(records: Iterator[Record]) -> Iterator[str]:
        for record in records:
            channels = record.pop("channels", [])
            yield from map(json.dumps, [record, *channels])

    def as_text(records: Iterator[Record]) -> Iterator[str]:
        if len(job.inputs) > 1 and not with_channels:
            yield from (*plain.aligned(map(read_row, records)), "")
        else:
            for record in records:
                yield from record_lines(record, options["digits"], typed_units(options))
                yield from ("", *plain.aligned([read_row(record)]), "")
                if record.get("channels"):
                    yield from (*parts.aligned(map(read_row, record["channels"])), "")
        yield _NOTE

    replace(output, as_json=False).deliver(
        replace(job, plain=plain), as_records if output.as_json else as_text
    )


def _input_columns(options: dict[str, Any]) -> list[Column]:
    """The inputs that were given, in their units."""
    atom = Atom.parse(options["charge"], options["mass"], options["nucleus"])
    is_shown = {
        "F": True,
        "omega": options["W"] is None,
        "W": True,
        "initial": options["initial"] is not None,
        "polarisation": options["polarisation"] != "z",
        **dict.fromkeys(atom.inputs, True),
        "field_factor": atom.field_factor != 1,
    }
    return input_columns(filter(is_shown.get, is_shown), typed_units(options), atom)
