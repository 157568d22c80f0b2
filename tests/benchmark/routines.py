"""The shipped routine for the ionisation rate, beside Landau's formula."""

import subprocess
from pathlib import Path

from tests.benchmark.clocks import process_usage

HERE = Path(__file__).parent


def against_landau(folder, options):
    for flags in ["-O2"], ["-O2", "-march=native"]:
        include = f"-I{HERE.parents[1] / 'certificates'}"
        subprocess.run(["gcc", *flags, include, HERE / "rate.c", "-o", folder / "rate", "-lm"], check=True)
        ours, theirs = map(float, process_usage([folder / "rate"]).output.split())
        work, ratio = (
            f"a call of `ground_rate.h`, gcc {' '.join(flags)}",
            f"{ours / theirs:.2f} times its time",
        )
        yield work, f"{ours:.1f} ns", "Landau's formula", f"{theirs:.1f} ns", ratio
