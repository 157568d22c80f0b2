"""`stark-ref resonance`: energies and widths of Stark states."""

import json
from contextlib import closing
from dataclasses import dataclass, replace

import click

from stark_ref import units
from stark_ref.arithmetic.exact import integer
from stark_ref.cli import resonance_text as text
from stark_ref.cli.claim_text import ruling_lines, ruling_record
from stark_ref.cli.options import budget_options, digits_option, json_option
from stark_ref.cli.resonance_inputs import Request
from stark_ref.cli.writing import Output, output_options
from stark_ref.errors import BudgetError, InputError, NotProvedError
from stark_ref.resonances.api import resonance
from stark_ref.resonances.claims import Claim, judge
from stark_ref.resonances.comparison import compare
from stark_ref.resonances.result import Resonance
from stark_ref.running.budget import Budget
from stark_ref.running.parallel import ordered_map
from stark_ref.tables.format import Record, budget_arguments, make_header

_USUAL_UNITS = ("eV", "cm-1", "GHz")


@dataclass(frozen=True)
class _Job:
    """How each state is computed and shown. Workers get a copy."""

    digits: int
    method: str
    states: str
    budget: Budget
    compared: bool
    energy_units: tuple[str, ...]

    def solve(self, inputs: Record, digits: int | None = None) -> Resonance:
        F, n_v, n_u, m = (inputs[name] for name in ("F", "n_v", "n_u", "m"))
        return resonance(
            F, n_v, n_u, m, digits or self.digits, self.method,
            charge=inputs.get("Z", 1), mass=inputs.get("mass", 1), states=self.states, budget=self.budget,
        )  # fmt: skip

    def attempt(self, inputs: Record) -> tuple[Record, Resonance | str]:
        try:
            return inputs, self.solve(inputs)
        except NotProvedError as error:
            return inputs, str(error)

    def row(self, inputs: Record) -> Record:
        return self.record(self.solve(inputs))

    def record(self, result: Resonance) -> Record:
        record = result.record()
        if self.compared:
            record["compare"] = text.comparison_record(compare(result), self.digits)
        return record

    def lines(self, result: Resonance) -> list[str]:
        lines = list(text.resonance_lines(result, self.energy_units, self.digits))
        return [*lines, *(text.comparison_lines(compare(result), self.digits) if self.compared else ()), ""]

    def arguments(self) -> list[str]:
        words = ["--digits", str(self.digits), "--method", self.method]
        words += ["--states", self.states] if self.method == "peak" else []
        return words + ["--compare"] * self.compared + budget_arguments(self.budget)


@click.command()
@click.option(
    "-F",
    "F",
    required=True,
    metavar="FIELDS",
    help="Field: 1/100 in atomic units, or 808V/cm, 2kV/cm, 1e9V/m.",
)
@click.option("--n-v", metavar="INTEGERS", help="Zeros of V, the literature's n1.  [default: 0]")
@click.option("--n-u", metavar="INTEGERS", help="Zeros of U in the well, the literature's n2.  [default: 0]")
@click.option("-m", "m", metavar="INTEGERS", help="Magnetic number.  [default: 0; in a shell, every m ≥ 0]")
@click.option("--shell", metavar="N", help="Every state with this principal quantum number.")
@digits_option
@click.option(
    "--method",
    type=click.Choice(["pole", "peak"]),
    default="pole",
    show_default=True,
    help="The proved pole, or the paper's estimate from the peak of u0².",
)
@click.option(
    "--states", type=click.Choice(["fast", "paper"]), help="Peak method: how its states are computed."
)
@click.option(
    "--claim",
    "claims",
    multiple=True,
    metavar="[NAME=]VALUE",
    help="Judge a quoted value. NAME is S_R (the default), S_I, Gamma, rate or lifetime.",
)
@click.option("--compare", "compared", is_flag=True, help="Add perturbation theory and the weak-field width.")
@click.option(
    "--unit",
    "unit_names",
    multiple=True,
    metavar="UNIT",
    help=f"Also show energies in one of {', '.join(units.ENERGY_UNITS)}.  [default: eV, cm-1 and GHz]",
)
@click.option("--charge", default="1", metavar="Z", help="Charge of the nucleus.  [default: 1]")
@click.option("--mass", metavar="NUMBER", help="Reduced mass, in electron masses.  [default: 1]")
@click.option(
    "--nucleus",
    metavar="MASS",
    help=f"A nucleus of finite mass: {', '.join(units.NUCLEAR_MASSES)}, or a number of electron masses.",
)
@json_option
@budget_options
@output_options(required=False)
def command(
    F: str,
    n_v: str | None,
    n_u: str | None,
    m: str | None,
    shell: str | None,
    digits: int,
    method: str,
    states: str | None,
    claims: tuple[str, ...],
    compared: bool,
    unit_names: tuple[str, ...],
    charge: str,
    mass: str | None,
    nucleus: str | None,
    as_json: bool,
    budget: Budget,
    output: Output,
) -> int:
    """The energy S_R and the width Γ = -2 S_I of Stark states, from their quantum numbers.

    F and the labels take lists (a,b) and ranges (a:b for integers, a:b:k for k points).
    """
    request = Request.parse(F, {"--n-v": n_v, "--n-u": n_u, "-m": m, "--shell": shell}, charge, mass, nucleus)
    if states is not None and method != "peak":
        raise InputError("--states belongs to --method peak")
    chosen = tuple(units.energy_unit(name.strip()) for names in unit_names for name in names.split(","))
    shown = tuple(unit for unit in chosen or _USUAL_UNITS if unit != "hartree")
    job = _Job(integer(digits, "digits", 1), method, states or "fast", budget, compared, shown)
    if claims:
        if len(request) > 1 or method != "pole" or output.path is not None:
            raise InputError("--claim judges one proved pole: give one state, without --method peak or -o")
        unit = chosen[0] if len(chosen) == 1 else "hartree"
        return _judge([Claim.parse(claim, unit) for claim in claims], request, job, as_json)
    if len(request) > 1:
        request.check_cost(job.digits, budget)
    if output.path is not None:
        header = make_header(
            ["resonance", *request.arguments, *job.arguments()], digits=digits, method=method
        )
        return output.write(request, job.row, header)
    if len(request) > output.max_rows:
        raise BudgetError(
            f"that is {len(request)} states, past the budget of {output.max_rows}; raise it with --max-rows"
        )
    _print_all(request, job, as_json, output.jobs)
    return 0


def _print_all(request: Request, job: _Job, as_json: bool, jobs: int | None) -> None:
    """Print every state that can be had, then report those that could not."""
    total, errors = len(request), []
    results = ordered_map(job.attempt, request, jobs=1 if total == 1 else jobs, total=total, label=None)
    with closing(results):
        for inputs, result in results:
            if not isinstance(result, str):
                click.echo(json.dumps(job.record(result)) if as_json else "\n".join(job.lines(result)))
                continue
            errors.append(result)
            if total > 1 and as_json:
                click.echo(
                    json.dumps({"inputs": inputs, "values": {}, "method": job.method, "error": result})
                )
            elif total > 1:
                click.echo(f"F = {inputs['F']} a.u.: no value, as {result}\n")
    if len(errors) < total and not as_json:
        _print_notes(request, job)
    if errors:
        raise NotProvedError(
            errors[0] if total == 1 else f"{len(errors)} of {total} states failed: {errors[0]}"
        )


def _judge(claims: list[Claim], request: Request, job: _Job, as_json: bool) -> int:
    (inputs,) = request
    result, rulings = judge(claims, lambda digits: job.solve(inputs, digits), job.digits)
    if as_json:
        click.echo(json.dumps(job.record(result) | {"claims": list(map(ruling_record, rulings))}))
    else:
        longest = max(job.digits, *(len(claim.digits) + 3 for claim in claims))
        click.echo("\n".join(replace(job, digits=longest).lines(result)))
        _print_notes(request, job)
        click.echo("\n".join(["", *(line for each in rulings for line in ruling_lines(each, result))]))
    return 0 if all(ruling.holds for ruling in rulings) else 1


def _print_notes(request: Request, job: _Job) -> None:
    scaled = request.charge != 1 or request.mass != 1
    click.echo("\n".join(text.notes(job.method, scaled, request.field_factor)))
