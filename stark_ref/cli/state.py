"""`stark-ref state`."""

import json
from typing import Any

import click

from stark_ref.arithmetic.printing import correct_digits
from stark_ref.cli.options import at_option, paper_options, result_options, state_options
from stark_ref.eigenstates import Eigenstate, eigenstate
from stark_ref.records import inputs_text
from stark_ref.units import ENERGY, FIELD, LENGTH


@click.command()
@state_options
@at_option
@click.option(
    "--method",
    type=click.Choice(["fast", "paper"]),
    default="fast",
    show_default=True,
    help="The fast solver, or the paper's five steps in mpmath. Both are proved.",
)
@paper_options
@result_options
def command(at: tuple[str, ...], as_json: bool, **arguments: Any) -> None:
    """Prove one eigenstate. Every digit printed is right.

    The state is Ψ = V(v) U(u) e^(imφ), with v = r - z and u = r + z. z_v and z_u are the separation constants
    of its two factors, v0 and u0 their amplitudes at the origin, and delta the phase shift of U.

    The atom is hydrogen. For a charge Z and a reduced mass M, divide F by M² Z³ and W by M Z², and multiply
    the points of --at by M Z.

    \b
    stark-ref state -F 1/40 -W -1/2 -n 0
    stark-ref state -F 1/40 -W -1/2 --at 1,250
    """
    state = eigenstate(**arguments)
    lines = [
        json.dumps(state.record()) if as_json else str(state),
        *(_point_line(state, x, as_json) for x in at),
    ]
    units = {"F": FIELD.unit_given(arguments["F"]), "W": ENERGY.unit_given(arguments["W"])}
    typed = [f"{name} = {x.input_text(getattr(state, name))} {x.name}" for name, x in units.items() if x]
    if typed and not as_json:
        click.echo(", ".join(typed))
    click.echo("\n".join(lines))


def _point_line(state: Eigenstate, at: str, as_json: bool) -> str:
    from stark_ref.quantities import read_row
    from stark_ref.quantities.states import point_record
    from stark_ref.tables.grid import place

    point = {name: points[0] for name, points in place(at).items()}
    record = point_record(state, **point)
    if as_json:
        return json.dumps(record)
    value = correct_digits(read_row(record)["psi"].ball(), state.digits)
    where = inputs_text(point, units=dict.fromkeys(point, LENGTH.unit_given(at)))
    return f"psi      {value if value[0] == '-' else ' ' + value}  at {where}"
