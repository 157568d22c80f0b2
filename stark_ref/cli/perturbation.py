"""`stark-ref perturbation`."""

import json
import math
from collections.abc import Iterator
from fractions import Fraction

import click

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import rational_text
from stark_ref.arithmetic.refinement import parse_digits
from stark_ref.cli.options import result_options
from stark_ref.quantities.perturbation import series_records
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.perturbation import checked, perturbation
from stark_ref.running.budget import Budget

_SHOWN_DIGITS = 12  # at most, beside a fraction
# What each order is called: S_R = E_0 - ⟨z⟩ F - α F²/2 - β F³/6 - γ F⁴/24 - …
_NAMES = {
    1: "permanent dipole ⟨z⟩ = -E_1",
    2: "polarisability α = -2 E_2",
    3: "first hyperpolarisability β = -6 E_3",
    4: "second hyperpolarisability γ = -24 E_4",
}


@click.command()
@click.option("--n-v", default="0", show_default=True, metavar="INTEGER", help="Zeros of V; the usual n1.")
@click.option("--n-u", default="0", show_default=True, metavar="INTEGER", help="Zeros of U; the usual n2.")
@click.option("-m", "m", default="0", show_default=True, metavar="INTEGER", help="Magnetic number.")
@click.option("--order", default="4", show_default=True, metavar="INTEGER", help="Highest power of F.")
@result_options
def command(n_v: str, n_u: str, m: str, order: str, digits: int, as_json: bool, budget: Budget) -> None:
    """The series of a level in the field, as exact fractions.

    Prints E_k of S_R ~ Σ E_k F^k for each k up to the order, in atomic units. The series diverges at every
    F > 0; `resonance --compare` shows where it is best cut.

    \b
    stark-ref perturbation --order 40
    stark-ref perturbation --n-v 1 --n-u 2 -m 1 --order 100 --json
    """
    digits, (labels, highest) = parse_digits(digits), checked(n_v, n_u, m, order, budget=budget)
    series = perturbation(*labels, highest, budget=budget)
    if as_json:
        click.echo("\n".join(map(json.dumps, series_records(labels, series, digits, budget))))
    else:
        click.echo("\n".join(_lines(labels, series, min(digits, _SHOWN_DIGITS))))


def _lines(labels: Labels, series: list[Fraction], digits: int) -> Iterator[str]:
    yield f"{labels}, N = {labels.N}: S_R ~ Σ E_k F^k (atomic units; exact)"
    for k, E in enumerate(series):
        decimal = "" if E.denominator == 1 and abs(E) < 10**digits else f" ≈ {Ball.of(E, 64):.{digits}g}"
        yield f"  {f'E_{k}':<6} = {rational_text(E)}{decimal}"
    for k, name in _NAMES.items():
        if k < len(series):
            yield f"{name} = {rational_text(-math.factorial(k) * series[k])}"
