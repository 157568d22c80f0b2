"""`stark-ref state`."""

import json
from typing import Any

import click

from stark_ref.arithmetic.exact import Rational, exact
from stark_ref.arithmetic.printing import correct_digits
from stark_ref.cli.options import (
    at_option,
    budget_options,
    digits_option,
    json_option,
    method_option,
    paper_options,
    state_options,
)
from stark_ref.eigenstates import eigenstate
from stark_ref.records import build_record, inputs_text


@click.command()
@state_options
@at_option
@digits_option
@method_option
@json_option
@paper_options
@budget_options
def command(at: tuple[str, ...], as_json: bool, **arguments: Any) -> None:
    """Prove one eigenstate. Every digit printed is right.

    The state is Ψ = V(v) U(u) e^(imφ), with v = r - z and u = r + z. z_v and z_u are the separation constants
    of its two factors, v0 and u0 their amplitudes at the origin, and delta the phase shift of U.

    \b
    stark-ref state -F 1/40 -W -1/2 -n 0
    stark-ref state -F 1/40 -W -1/2 --at 1,250
    """
    points = _points(at) if at else []
    state = eigenstate(**arguments)
    lines = [json.dumps(state.record()) if as_json else str(state)]
    for x, z in points:
        psi = state.psi(x, 0, z).real
        record = build_record(state.record()["inputs"] | {"x": x, "z": z}, {"psi": psi}, method=state.method)
        value = correct_digits(psi, state.digits)
        text = f"psi      {value if value[0] == '-' else ' ' + value}  at {inputs_text({'x': x, 'z': z})}"
        lines.append(json.dumps(record) if as_json else text)
    click.echo("\n".join(lines))


def _points(at: tuple[str, ...]) -> list[tuple[Rational, Rational]]:
    from stark_ref.tables.axes import place

    return [(exact(each["x"][0]), exact(each["z"][0])) for each in map(place, at)]
