"""What a release offers and prints. `python -m tests.released.recording FILE` records it."""

import contextlib
import inspect
import io
import json
import shlex
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from stark_ref.cli import run

MODULES = ("stark_ref", "stark_ref.testing", "stark_ref.verifier")
COMMANDS = (
    "state",
    "table",
    "resonance",
    "verify",
    "export",
    "check",
    "hunt",
    "trace",
    "overlap",
    "evolve",
    "plot",
)
# Later ones read the files of earlier ones.
CALLS = (
    "state -F 1/40 -W -1/2 -n 1 -m -1 --digits 8 --json",
    "state -F 1/20 -W -1/10 --digits 8 --method paper --json",
    "resonance -F 0,300MV/cm --charge 2 --nucleus proton --digits 8 --compare --json --jobs 1",
    "resonance -F 0.06 --method peak --digits 6 --json",
    "resonance -F 1/10 --digits 8 --claim Gamma=0.01454 --json",
    "overlap -F 1/40 -W -1/10 --digits 8 --json",
    "overlap -F 1/20 --pole --fit --digits 8 --json",
    "evolve -F 1/40 -t 60 --tolerance 1e-3 --json --jobs 1",
    "trace -F 1/20 -W -1/10 --digits 6 --json",
    "table -F 1/40 -W -1/2 -v 3 -u 2 -k 2 --centre-u 1 --overlap --binary64 --digits 20 --jobs 1 -o t.jsonl",
    "export t.jsonl --format json --jobs 1",
    "export t.jsonl --format csv --jobs 1",
    "check t.jsonl --json --jobs 1",
)


def output_of(call):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        status = run(shlex.split(call))
    text = Path("t.jsonl").read_text("utf-8") if call.startswith("table") else out.getvalue()
    if "--format csv" in call:
        return {"status": status, "columns": text.splitlines()[0].split(",")[:-1]}
    try:
        return {"status": status, "printed": [json.loads(text)]}
    except ValueError:
        return {"status": status, "printed": list(map(json.loads, text.splitlines()))}


def facts(item, path=""):
    """Each key, with the lists on the way to it cut short; an interval or a double keeps its value."""
    if isinstance(item, dict) and {"mid", "rad"} <= item.keys() and "/steps/" not in path:
        yield path, [item["mid"], item["rad"]]
    if isinstance(item, dict):
        for key, inner in item.items():
            # The sources of a radius, and a run's advice, are those of the method of the day.
            if key in ("shares", "parts", "with"):
                yield f"{path}/{key}", None
            else:
                yield from facts(inner, f"{path}/{key}")
    elif isinstance(item, list) and item:
        for index, inner in enumerate(item[: 1 if "/steps/" in path else 5]):
            yield from facts(inner, f"{path}/{index}")
    else:
        yield path, item if path.endswith(("/double", "/hex", "/exact")) or "/inputs/" in path else None


def outputs():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        found = {call: output_of(call) for call in CALLS}
    return {call: each | {"printed": dict(facts(each.get("printed")))} for call, each in found.items()}


def surface():
    """The flags of each command, the parameters of each function, and the members of each class."""
    found = {
        name: [
            flag
            for option in import_module(f"stark_ref.cli.{name}").command.params
            for flag in option.opts + option.secondary_opts
            if flag[0] == "-"
        ]
        for name in COMMANDS
    }
    for module in map(import_module, MODULES):
        for name in {*module.__all__, *["Evolution"] * (module.__name__ == "stark_ref")}:
            item, key = getattr(module, name), f"{module.__name__}.{name}"
            members = [each for each in dir(item) if each[0] != "_"] if inspect.isclass(item) else []
            found[key] = members
            for label, function in [
                (key, item),
                *((f"{key}.{each}", getattr(item, each)) for each in members),
            ]:
                if inspect.isfunction(function) or inspect.ismethod(function):
                    found[f"{label}()"] = list(inspect.signature(function).parameters)
    return dict(sorted(found.items()))


if __name__ == "__main__":
    lines = [{"surface": surface()}, *({"call": call, **each} for call, each in outputs().items())]
    Path(sys.argv[1]).write_text("".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines))
