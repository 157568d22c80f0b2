"""`stark-ref overlap`: the overlap of an eigenstate with an orbital, or the residue of a pole."""

import json
from typing import Any

import click

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.enclosure import Enclosure, proved
from stark_ref.arithmetic.exact import integer
from stark_ref.arithmetic.printing import correct_digits, upper_bound_text
from stark_ref.cli.options import field_option, initial_option, result_options
from stark_ref.errors import InputError
from stark_ref.quantities import INPUTS, compute_record, exact_inputs, read_row
from stark_ref.records import Record, inputs_text
from stark_ref.running.budget import Budget
from stark_ref.units import ENERGY, FIELD

_NEARLY_REAL_BITS = 3


@click.command()
@field_option
@click.option("-W", "W", metavar="NUMBER", help="Energy: -1/2 in atomic units, or -0.02eV.")
@click.option("-n", "n", metavar="INTEGER", help="Number of zeros of V.  [default: 0]")
@click.option(
    "-m", "m", metavar="INTEGER", help="Magnetic number of the Stark state.  [default: the orbital's]"
)
@initial_option
@click.option(
    "--operator",
    type=click.Choice(["z", "x"], case_sensitive=False),
    help="Multiply the initial state by this coordinate, for a dipole.",
)
@click.option("--pole", is_flag=True, help="In place of -W: a pole's residue Z and the staying probability.")
@click.option("--n-v", metavar="INTEGER", help="With --pole: its label n_v.  [default: 0]")
@click.option("--n-u", metavar="INTEGER", help="With --pole: its label n_u.  [default: 0]")
@click.option("--fit", is_flag=True, help="With --pole: also fit a Lorentzian to A_0², as the paper does.")
@result_options
def command(pole: bool, fit: bool, digits: int, as_json: bool, budget: Budget, **inputs: str | None) -> None:
    """The overlap A = ⟨Ψ_nWm | operator | initial⟩ of an eigenstate with an orbital, or its dipole.

    \b
    stark-ref overlap -F 1/40 -W -1/10 -n 0
    stark-ref overlap -F 1/100 -W -1/20 -m 1 --initial 1s --operator x
    stark-ref overlap -F 1/40 --pole --fit
    """
    given = {name: x for name, x in inputs.items() if x is not None}
    if pole:
        if "W" in given or "n" in given:
            raise InputError("--pole takes --n-v and --n-u, not -W or -n")
        record, lines = _pole(given, fit, digits, budget)
    elif "W" not in given:
        raise InputError("give an energy with -W, or ask for a pole's residue with --pole")
    elif fit or "n_v" in given or "n_u" in given:
        raise InputError("--n-v, --n-u and --fit go with --pole")
    else:
        record, lines = _amplitude({"n": "0"} | given, digits, budget)
    units = {"F": FIELD.unit_given(given["F"]), "W": ENERGY.unit_given(given.get("W"))}
    heading = inputs_text(exact_inputs(record["inputs"]), "  ", units)
    click.echo(json.dumps(record) if as_json else "\n".join([heading, *lines]))


def _amplitude(given: dict[str, str], digits: int, budget: Budget) -> tuple[Record, list[str]]:
    parsed = exact_inputs(given)
    record = compute_record(
        {name: parsed[name] for name in INPUTS if name in parsed}, ["A"], digits=digits, budget=budget
    )
    A = read_row(record)["A"].ball()
    return record, [_line("A", A, digits) + ("" if A.err or A.man else f": {_why_zero(given)}")]


def _why_zero(given: dict[str, str]) -> str:
    wants_m = given.get("operator") == "x" and "m" not in given
    return "light along x changes m by 1, so give -m" if wants_m else "exactly"


def _pole(given: dict[str, Any], fit: bool, digits: int, budget: Budget) -> tuple[Record, list[str]]:
    from stark_ref.spectra.lorentzian import lorentzian_fit
    from stark_ref.spectra.residue import residue

    F, labels = given["F"], (integer(given.get("n_v", 0), "n_v", 0), integer(given.get("n_u", 0), "n_u", 0))
    source = {name: given[name] for name in ("m", "initial", "operator") if name in given}
    if fit and (any(labels) or exact_inputs({"m": 0} | source) not in ({"m": 0}, {"m": 0, "initial": "1s"})):
        raise InputError("--fit is for the ground state's pole, and the 1s state")
    found = residue(F, *labels, digits, budget, **source)
    record, Z = found.record(), found.Z
    if Z == 0:
        meaning = _why_zero(given)
    elif Z.imag.log2() >= Z.real.log2() - _NEARLY_REAL_BITS:
        meaning = "too broad a pole for a " + ("line strength" if found.operator else "probability")
    else:
        meaning = (
            "the strength of this line" if found.operator else "the probability of staying in this state"
        )
    lines = [_line("Re Z", proved(Z.real), digits) + f": {meaning}", _line("Im Z", proved(Z.imag), digits)]
    if fit:
        peak = lorentzian_fit(F, budget=budget)
        record["fit"] = peak.record()
        area, width, centre = (Ball.of(x, 128) for x in (peak.area, peak.half_width, peak.centre))
        misses = map(upper_bound_text, (area - Z.real, width + found.S.imag, centre - found.S.real))
        lines += [
            f"Lorentzian fit of A_0²: area {area:.12f}, half-width {width:.9e}, centre {centre:.15f}",
            "These are within {}, {} and {} of Re Z, Γ/2 and S_R.".format(*misses),
        ]
    return record, lines


def _line(name: str, value: Enclosure, digits: int) -> str:
    return f"{name} = {correct_digits(value, digits)}  ({value.status})"
