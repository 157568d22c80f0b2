"""Rebuild the certificates: python certificates/rebuild.py [NAME...] [--into FOLDER]"""

import math
import sys
from fractions import Fraction
from pathlib import Path

import click

from stark_ref.cli import run
from stark_ref.resonances.api import resonance

_HALF_WIDTHS = (-1000, -1, 0, 1, 1000)
PULSES = {
    "infrared": "--shape sin2 -F 267/5000 --photon-energy 57/1000 --cycles 2 --phase 0",
    "ultraviolet": "--shape sin2 -F 1/10 --photon-energy 4/5 --cycles 10 --phase 0",
    "resonant": "--shape sin2 -F 1/10 --photon-energy 3/8 --cycles 4 --phase 0",
    "half-cycle": "--shape ramp -F 2/25 --rise 20 --hold 0 --fall 20",
    "sudden": "--shape ramp -F 1/40 --rise 0 --hold 60 --fall 0",
}


def around_resonance(F: str, n_v: int, n_u: int, m: int, digits: int) -> str:
    """The options for states on and beside a resonance. `digits` of S_R must resolve its width."""
    pole = resonance(F, n_v, n_u, m, digits).record()["values"]
    centre, half_width = Fraction(pole["S_R"]["mid"]), -Fraction(pole["S_I"]["mid"])
    grain = Fraction(10) ** (math.floor(math.log10(half_width)) - 2)
    energies = [round((centre + steps * half_width) / grain) * grain for steps in _HALF_WIDTHS]
    return f"-F {F} -W {','.join(map(str, energies))} -n {n_v} -m {m}"


def recipes() -> dict[str, str]:
    """The arguments of `stark-ref` for each file, spelled as in its header."""
    fields = "-F 1/100,1/40,1/20"
    fast, pole = "--digits 30 --method fast", "--digits 30 --method pole"
    ground = "--n-v 0 --n-u 0 -m 0"
    ends = "--initial 1s --final 1s --final 2s --final 2p0 --final 3d0 --shells 3"
    return {
        "paper-range": f"table {fields} -W -3/5:3/5:13 -n 0:4 -m 0 --digits 50 --method paper",
        "binary64": f"table {fields} -W -3/5,-1/2,-3/10,-1/10,0,3/10,3/5 -n 0,1,4 -m 0 "
        "-v 1/10,4,30 -u 1/10,50,2900 --digits 40 --method fast --binary64",
        "stages": "table -F 1/40 -W -1/2,1/10 -n 0 -m 0 -v 0,20 -u 0,20 -k 0:5,25 "
        f"--centre-v 0,20 --centre-u 0,20 {fast} --overlap",
        "hard-resonance": f"table {around_resonance('1/100', 0, 0, 0, 40)} -u 1,100 {fast}",
        "hard-resonance-narrow": f"table {around_resonance('1/500', 0, 0, 0, 160)} {fast}",
        "hard-resonance-excited": f"table {around_resonance('1/2000', 1, 0, 1, 30)} {fast}",
        "hard-zero-energy": f"table -F 1/100000,1/40,100 -W 0 -n 0,10 -m 0,1 {fast}",
        "hard-large-labels": f"table -F 1/40 -W -1/2,1/2 -n 0,100 -m 0,-30 {fast}",
        "hard-weak-field": f"table -F 1/100000 -W -1/10,-1/200,1/200 -n 0,9 -m 0 {fast}",
        "hard-strong-field": f"table -F 1,100 -W -100,-1/2,100 -n 0,4 -m 0 {fast}",
        "hard-far-points": f"table -F 1/40 -W -1/2,1/2 -n 0 -m 0,2 -v 1000 -u 1000000 {fast}",
        "dipoles": "table -F 1/900000,1/1000,1/100 -W -1/1000,0,1/1000 -n 0:3 -m 0,2 "
        f"--initial 2p+1 --operator x {fast}",
        "spectrum": "table -F 1/900000 -W -1/500:1/2500:13 --initial parabolic:0,1,0 --polarisation z "
        "--digits 15 --method fast",
        "resonance-ground": f"resonance -F 1/1000:9/1000:9,1/100:9/100:9,1/10:9/10:9,1:10 {ground} {pole}",
        "resonance-shells": f"resonance -F 1/1000,1/200,1/100 --shell 1:5 {pole}",
        "resonance-shells-weak": f"resonance -F 1/10000 --shell 2:5 {pole}",
        "resonance-1000-digits": f"resonance -F 1/100 {ground} --digits 1000 --method pole",
        "ground_rate": f"approximate Gamma -F 0.01:10.0 {ground} --cutoff --rtol 1e-12",
    } | {f"pulses/{name}": f"pulse {options} {ends} --tolerance 1e-08" for name, options in PULSES.items()}


@click.command()
@click.argument("names", nargs=-1)
@click.option("--into", type=Path, default=Path(__file__).parent, help="[default: certificates/]")
@click.option("--jobs", metavar="N", help="Number of worker processes.  [default: all cores]")
def main(names: tuple[str, ...], into: Path, jobs: str | None) -> None:
    """Rebuild the named certificates, or all. A file is replaced only when its successor is whole."""
    known = recipes()
    chosen = [f"pulses/{x}" if (x := Path(name).stem) in PULSES else x for name in names] or list(known)
    if unknown := [name for name in chosen if name not in known]:
        raise click.UsageError(f"no certificate is named {unknown[0]}; there are {', '.join(known)}")
    workers = ["--jobs", jobs] if jobs else []
    for name in chosen:
        path = into / f"{name}.jsonl"
        path.parent.mkdir(exist_ok=True)
        click.echo(path, err=True)
        suffixes = [".jsonl"] + [".h", ".f90", ".py"] * known[name].startswith("approximate")
        outputs = [word for suffix in suffixes for word in ("-o", str(path.with_suffix(suffix)))]
        if status := run([*known[name].split(), *outputs, "--force", *workers]):
            sys.exit(status)


if __name__ == "__main__":
    main()
