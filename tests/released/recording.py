"""Record what the user docs of a release show: python -m tests.released.recording CHECKOUT FOLDER

The folder gets `shown.json`, and the files that the release wrote when it ran `CALLS`.
"""

import ast
import doctest
import json
import os
import re
import shlex
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

from stark_ref.cli import COMMANDS
from tests.generated.files import compact

NOT_FOR_USERS = ("development.md", "campaign.md", "proofs.md")
# Later ones read the files of earlier ones. Those that a release does not know are left out of its recording.
CALLS = (
    "state -F 1/40 -W -1/2 -n 1 -m -1 --digits 8 --json",
    "state -F 1/20 -W -1/10 --digits 8 --method paper --json",
    "resonance -F 0,300MV/cm --charge 2 --nucleus proton --digits 8 --compare --json --jobs 1",
    "resonance -F 0.06 --method peak --digits 6 --json",
    "resonance -F 1/10 --digits 8 --claim Gamma=0.01454 --json",
    "overlap -F 1/40 -W -1/10 --digits 8 --json",
    "overlap -F 1/20 --pole --fit --digits 8 --json",
    "spectrum -F 1/20 -W 1/10 --digits 4 --json --jobs 1",
    "trace -F 1/20 -W -1/10 --digits 6 --json",
    "evolve -F 1/20 -t 10 --channel 1 --tolerance 1e-3 --json --jobs 1 --save spectrum-1s.json",
    "evolve -F 1/20 -t 10 --channel 2 --tolerance 1e-2 --initial 2p1 --json --jobs 1 --save spectrum-2p.json",
    "table -F 1/40 -W -1/2 -v 3 -u 2 -k 2 --centre-u 1 --overlap --binary64 --digits 20 -o table.jsonl",
    "resonance -F 3000MV/cm --charge 2 --nucleus alpha --digits 20 --jobs 1 -o poles.jsonl",
    "export table.jsonl --jobs 1 -o export.json",
    "export table.jsonl --jobs 1 -o export.csv",
    "approximate Gamma -F 4e10:5e10V/m --rtol 1e-3 --cutoff --jobs 1 -o routine.jsonl",
    "check table.jsonl --json --worst 1 --jobs 1",
)


def options(text):
    """The options of each command, from the examples and from the help that the reference quotes."""
    found = defaultdict(set)
    for name, line in re.findall(r"(?m)^(?:\$ )?stark-ref (\w+)([^|#\n]*)", text.replace("\\\n", "")):
        found[name].update(re.findall(r" (--?[A-Za-z][\w-]*)", re.sub(r"'[^']*'|\"[^\"]*\"", "", line)))
    for name, usage in re.findall(r"(?s)Usage: stark-ref (\w+)(.*?)```", text):
        for flags in re.findall(r"(?m)^  (-[-\w]+(?:(?:, | / )-[-\w]+)*)", usage.partition("Options:")[2]):
            found[name].update(re.split(", | / ", flags))
    return {name: " ".join(sorted(flags)) for name, flags in sorted(found.items()) if name in COMMANDS}


def parameters(call):
    """The names that may be passed by position, then "*", then the other keywords."""
    given = ast.parse(f"def _{call[call.index('(') :].strip()}: ...").body[0].args
    return " ".join([*(each.arg for each in given.args), "*", *(each.arg for each in given.kwonlyargs)])


def names(text):
    """Each Python name that is imported or listed, with its parameters if they are shown."""
    found = {}
    for module, imported in re.findall(r"from (stark_ref[\w.]*) import ([\w, ]+)", text):
        found |= {f"{module}.{name}": "" for name in imported.split(", ")}
    for title, entry in re.findall(r"(?ms)^### `([\w.]+)`\n(.*?)(?=^##|\Z)", text):
        call = re.match(r"(?s)\n```python\n(.*?)```", entry)
        found[title] = parameters(call[1]) if call else ""
        for member, call in re.findall(r"(?m)^- `(\w+)(\([^`]*\))?`:", entry):
            found[f"{title}.{member}"] = call and parameters(call)
    return dict(sorted(found.items()))


def examples(text):
    parsed = doctest.DocTestParser().get_examples(re.sub(r"(?m)^```.*$", "", text))
    return [each.source.rstrip() for each in parsed if not each.exc_msg]


def facts(item, path=""):
    """Each key, with the lists on its way cut short. Intervals, inputs and doubles keep their values."""
    if isinstance(item, dict) and {"mid", "rad"} <= item.keys():
        yield path, None if "/steps/" in path else [item["mid"], item["rad"]]
    if isinstance(item, dict):
        for key, inner in item.items():
            # The sources of a radius, and a run's advice, are those of the method of the day.
            if key not in ("mid", "rad"):
                yield from facts(None if key in ("shares", "parts", "with") else inner, f"{path}/{key}")
    elif isinstance(item, list) and item:
        for index, inner in enumerate(item[: 1 if "/steps/" in path else 5]):
            yield from facts(inner, f"{path}/{index}")
    else:
        yield path, item if path.endswith(("/double", "/hex", "/exact")) or "/inputs/" in path else None


def output_facts(call, printed, folder):
    """Those of the file that the call wrote, or else of what it printed."""
    text = (folder / call.split()[-1]).read_text("utf-8") if " -o " in call else printed
    if call.endswith(".csv"):
        return {f"/{column}": None for column in text.splitlines()[0].split(",")}
    documents = [text] if call.endswith("-o export.json") else text.splitlines()
    return dict(facts(list(map(json.loads, documents))))


def record(checkout, folder):
    paths = [checkout / "README.md", *sorted(checkout.glob("docs/*.md"))]
    pages = {path.name: path.read_text("utf-8") for path in paths if path.name not in NOT_FOR_USERS}
    text = "\n".join(pages.values())
    in_code = set(re.findall(r"\w+", " ".join(re.findall(r"(?s)```.*?```|`[^`]+`", text))))
    folder.mkdir()
    outputs, environment = {}, os.environ | {"PYTHONPATH": str(checkout)}
    for call in CALLS:
        command = [sys.executable, "-m", "stark_ref", *shlex.split(call)]
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, encoding="utf-8")
        if done.returncode == 0:
            outputs[call] = {
                key: value
                for key, value in output_facts(call, done.stdout, folder).items()
                if all(part in in_code or part.isdigit() for part in key.split("/")[1:])
            }
    programs = {name: lines for name, page in pages.items() if (lines := examples(page))}
    shown = {"options": options(text), "names": names(text), "examples": programs, "outputs": outputs}
    (folder / "shown.json").write_text(compact(shown) + "\n", encoding="utf-8")


if __name__ == "__main__":
    record(*(Path(argument).resolve() for argument in sys.argv[1:]))
