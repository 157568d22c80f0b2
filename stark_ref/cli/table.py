"""`stark-ref table`."""

from typing import Any

import click

from stark_ref.cli.options import Decorator, option_group, paper_options, resonance_options, table_options
from stark_ref.cli.writing import Output, output_options
from stark_ref.quantities import INPUTS, KINDS
from stark_ref.quantities.declaring import Input
from stark_ref.tables.building import table_job


def _input_option(each: Input) -> Decorator:
    default = "" if each.default is None or each.name == "v" else f"  [default: {each.default}]"
    metavar = "TEXT" if each.spelling else "INTEGERS" if each.is_integer else "NUMBERS"
    meaning = f"{each.meaning[0].upper()}{each.meaning[1:]}.{default}"
    return click.option(each.option, each.name, metavar=metavar, help=meaning)


@click.command()
@option_group(*(_input_option(each) for each in INPUTS.values() if each.option))
@resonance_options
@click.option("--photon-energy", metavar="NUMBERS", help="For a spectrum, in place of -W.")
@click.option("--centre-v", metavar="NUMBERS", help="Centres in v for -k: c_k at 0, m_k elsewhere.")
@click.option("--centre-u", metavar="NUMBERS", help="Centres in u for -k.  [default: 0 in both]")
@click.option(
    "--overlap", is_flag=True, help="Add A, the overlap with 1s. --initial and --operator add it too."
)
@click.option(
    "--method",
    type=click.Choice(list(dict.fromkeys(method for kind in KINDS for method in kind.methods))),
    help="For eigenstates fast (the default) or paper; for resonances pole (the default), paper or peak.",
)
@table_options
@paper_options
@output_options(required=True)
def command(output: Output, **options: Any) -> None:
    """Write a table of proved values.

    The inputs decide what is computed: eigenstates for -F and -W, resonances for -F with --n-v and --n-u,
    --shell or --window, a spectrum for -F and -W with --polarisation.
    There is a row for every combination, and -v, -u, -k and --at add rows after each. An input takes a
    number, a:b (the integers from a to b), a:b:k (k equally spaced points), a:b:k:log, or several of these
    with commas, in atomic units unless a unit follows. After a break, the same command carries on.

    \b
      stark-ref table -F 1/40 -W -0.6:0.6:25 -n 0:4 --digits 30 -o golden.jsonl
      stark-ref table -F 0.01:0.1:10 --n-v 0 --n-u 0 --also Z -o residues.jsonl
    """
    output.write(table_job(**options))
