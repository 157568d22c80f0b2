"""The soundness campaign: `python -m tests.campaign --help`, and docs/development.md."""

import json
import math
import time
from collections import Counter
from contextlib import closing, suppress
from importlib import import_module
from itertools import count, takewhile
from pathlib import Path
from pkgutil import walk_packages

import click

import stark_ref
from stark_ref.running.parallel import cores
from tests.campaign.drawing import KINDS, kind_at
from tests.campaign.running import results

FAULTS = ("miss", "wide", "refusal", "hang", "crash", "undecided")


def read_log(path):
    """The latest entry for each seed and index. A last line that a kill cut short is left out."""
    try:
        *lines, rest = (path.read_text() if path.exists() else "").split("\n")
        if not '{"seed"'.startswith(rest[:7]):
            raise ValueError(rest)
        entries = map(json.loads, lines)
        return {(entry["seed"], entry["index"], entry["kind"]): entry for entry in entries}
    except (ValueError, KeyError, TypeError):
        raise click.UsageError(f"{path} is no log of a campaign") from None


def summary(entries):
    counts, faults, seconds = Counter(), Counter(), Counter()
    for entry in entries:
        case = entry.get("case", {})
        counts[entry["kind"]] += 1
        counts["by both methods"] += len(case.get("methods", [])) > 1
        counts["points"] += len(case.get("points", []))
        counts["further values"] += len(case.get("also", []))
        counts["at 1 to 8 digits"] += case.get("digits", math.inf) <= 8
        faults.update({fault for fault, _ in entry["faults"]})
        seconds.update(entry["seconds"])
    names = (*KINDS, "by both methods", "points", "further values", "at 1 to 8 digits")
    return (
        f"cases:  {', '.join(f'{counts[name]} {name}' for name in names if counts[name])}\n"
        f"faults: {', '.join(f'{faults[fault]} {fault}' for fault in FAULTS)}\n"
        f"CPU:    {', '.join(f'{stage} {total:.0f} s' for stage, total in seconds.most_common())}"
    )


def _load_the_solver():
    """Once, here: no case pays for a late import, and an edit during the run does not reach it."""
    for module in walk_packages(stark_ref.__path__, "stark_ref."):
        if module.name.split(".")[1] not in ("__main__", "cli", "figures", "evolution"):
            import_module(module.name)


def _report(entry):
    if entry["faults"]:
        click.echo(f"case {entry['index']}: {json.dumps(entry.get('case'))}")
    for fault, explanation in entry["faults"]:
        click.echo(f"    {fault}: {explanation}")


@click.command(context_settings={"show_default": True})
@click.argument("log", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--seed", default=0)
@click.option("--cases", type=click.IntRange(0), default=10_500, help="Four in five are states.")
@click.option("--only", type=click.Choice(list(KINDS)), help="Draw only this kind.")
@click.option("--minutes", type=click.FloatRange(0), default=math.inf, help="Start no case after this time.")
@click.option("--hang", type=click.FloatRange(0.001, 1e6), default=300, help="CPU seconds for one answer.")
@click.option("--jobs", type=click.IntRange(1), default=cores())
@click.option("--retry", is_flag=True, help="Run the log's failed cases again.")
def main(log, seed, cases, only, minutes, hang, jobs, retry):
    """Solve random cases and verify each, adding a line to LOG. Run it again to carry on.

    Exit status 1 if any case in LOG has a fault.
    """
    _load_the_solver()
    logged, deadline = read_log(log), time.monotonic() + 60 * minutes
    done = {key for key, entry in logged.items() if not (retry and entry["faults"])}
    indices = takewhile(lambda index: index < cases and time.monotonic() < deadline, count())
    keys = ((seed, index, only or kind_at(index)) for index in indices)
    waiting = (dict(zip(("seed", "index", "kind"), key, strict=True)) for key in keys if key not in done)
    for key in sorted(done):
        _report(logged[key])
    with log.open("a") as file, suppress(KeyboardInterrupt), closing(results(waiting, jobs, hang)) as ended:
        file.truncate(log.read_bytes().rfind(b"\n") + 1)
        for entry in ended:
            print(json.dumps(entry), file=file, flush=True)
            logged[seed, entry["index"], entry["kind"]] = entry
            _report(entry)
    click.echo(summary(logged.values()))
    raise SystemExit(int(any(entry["faults"] for entry in logged.values())))


if __name__ == "__main__":
    main()
