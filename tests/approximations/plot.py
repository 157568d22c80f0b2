"""Draw the manual's plot of the shipped routine's error: python -m tests.approximations.plot"""

import runpy
from fractions import Fraction
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from stark_ref import load_table, resonance
from stark_ref.resonances.perturbation import damburg_kolosov_width

ROOT = Path(__file__).parents[2]


def main():
    rate = runpy.run_path(str(ROOT / "certificates/ground_rate.py"))["stark_ref_Gamma"]
    (row,) = load_table(ROOT / "certificates/ground_rate.jsonl")
    fields, errors = np.geomspace(0.01, 10, 301), []
    for F in map(float, fields):
        pole = resonance(F, digits=20)
        landau = 4 / F * np.exp(-2 / (3 * F))
        damburg = damburg_kolosov_width(F, pole.labels, pole.S_R.mid)
        true = Fraction(f"{pole.Gamma:.19e}")
        errors.append(
            [float(abs(Fraction(float(y)) / true - 1)) if y else np.nan for y in (landau, damburg, rate(F))]
        )
    landau, damburg, ours = np.transpose(errors)

    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes = figure.subplots()
    axes.loglog(fields, landau, label="Landau")
    axes.loglog(fields, damburg, "--", label="Damburg and Kolosov, given the true $S_R$")
    axes.axhline(
        float(row["relative_error"].rad), color="black", linewidth=1, label="the routine's proved bound"
    )
    axes.loglog(fields, ours, ".", markersize=3, label="the routine, at 301 fields")
    axes.set(
        xlabel="$F$ (atomic units)", ylabel=r"relative error of $\Gamma$", xlim=(0.01, 10), ylim=(1e-17, 1e2)
    )
    axes.legend(loc="center right", frameon=False)
    figure.savefig(ROOT / "docs/images/rate-error.png", dpi=110)


if __name__ == "__main__":
    main()
