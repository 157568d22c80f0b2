"""`stark-ref table`."""

from typing import Any

import click

from stark_ref.cli.options import budget_options, digits_option, method_option, paper_options
from stark_ref.cli.writing import Output, output_options


@click.command()
@click.option("-F", "F", required=True, metavar="NUMBERS", help="Fields, in atomic units.")
@click.option("-W", "W", required=True, metavar="NUMBERS", help="Energies, in atomic units.")
@click.option("-n", "n", default="0", show_default=True, metavar="INTEGERS", help="Numbers of zeros of V.")
@click.option("-m", "m", default="0", show_default=True, metavar="INTEGERS", help="Magnetic numbers.")
@digits_option
@method_option
@click.option("-v", "v", metavar="NUMBERS", help="Add rows with V, dV, M and dM at these points.")
@click.option("-u", "u", metavar="NUMBERS", help="Add rows with U, dU, M and dM at these points.")
@click.option("-k", "k", metavar="INTEGERS", help="Add rows with these Taylor coefficients of M.")
@click.option("--centre-v", metavar="NUMBERS", help="Centres in v for -k: c_k at 0, m_k elsewhere.")
@click.option("--centre-u", metavar="NUMBERS", help="Centres in u for -k.  [default: 0 in both]")
@click.option("--overlap", is_flag=True, help="Add A, the overlap with the field-free 1s state.")
@click.option("--binary64", is_flag=True, help="Certify at the doubles nearest to the inputs.")
@output_options()
@paper_options
@budget_options
def command(output: Output, **options: Any) -> int:
    """Write a table of proved eigenstates.

    There is a row for every combination of F, W, n and m. Each takes a number, a:b (the integers from a to
    b), a:b:k (k equally spaced points), or several of these with commas. After a break, the same command
    carries on.

    \b
      stark-ref table -F 1/40 -W -0.6:0.6:25 -n 0:4 --digits 30 -o golden.jsonl
    """
    from stark_ref.tables.building import StateTable

    table = StateTable(**options)
    return output.write(table, table.row, table.header)
