"""The pages of the manual that follow from the declarations and the docstrings."""

import inspect
import re
import textwrap
from functools import cached_property
from importlib import import_module

import click

from stark_ref.cli.group import cli
from stark_ref.quantities import INPUTS, KINDS

NOTICE = "<!-- Made by `python -m tests.generated`. Change the source, not this page. -->"
MODULES = ("stark_ref", "stark_ref.testing", "stark_ref.verifier")


def table(titles, rows):
    lines = [titles, ["---"] * len(titles), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def names(items):
    return ", ".join(f"`{item}`" for item in items)


def dimension(each):
    return each.dimension.name if each.dimension else ""


def quantities_page():
    introduction = (
        "The names of a record's inputs tell its kind. Records are in atomic units, and a complex value is "
        "two real ones. `table` and `resonance` add any value of a kind with `--also NAME`, `export` takes "
        "any with `--columns`, and `check` judges all that can be proved. A quantity with a dimension also "
        "takes [laboratory units](units.md)."
    )
    inputs = [
        [names([name]), each.meaning, dimension(each), "" if each.default is None else str(each.default)]
        for name, each in INPUTS.items()
    ]
    parts = ["# Inputs and values", NOTICE, textwrap.fill(introduction, 120), "## Inputs"]
    parts.append(table(["name", "meaning", "dimension", "default"], inputs))
    for kind in KINDS:
        needed = [each.name for each in kind.required]
        optional = [each.name for each in kind.optional]
        rows = [
            [
                names(value.columns),
                value.meaning
                + (f"; depends on {names(each.name for each in value.inputs)}" if value.inputs else "")
                + ("" if value.compute or kind.made_by else " (estimated)"),
                dimension(value),
            ]
            for value in kind.values
        ]
        parts.append(f"## {kind.meaning[0].upper()}{kind.meaning[1:]}")
        parts.append(f"Inputs: {names(needed)}" + (f"; optional: {names(optional)}." if optional else "."))
        parts.append(table(["value", "meaning", "dimension"], rows))
    return "\n\n".join(parts) + "\n"


def prose(item):
    """A docstring, with its examples in a block that the docs' own doctests pass over."""
    text = inspect.getdoc(item) or ""
    words, found, examples = text.partition(">>>")
    code = re.sub(r"(?m)^(?!>>>|\.\.\.|$)", "# ", found + examples)
    code = re.sub(r"(?m)^(>>>|\.\.\.) ?|  # doctest.*$", "", code)
    return "\n\n".join(filter(None, [words.strip(), found and f"```python\n{code}\n```"]))


def call(name, function):
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except ValueError:
        return name
    shown = [each.replace(annotation=each.empty) for each in parameters if each.name not in ("self", "cls")]
    text = re.sub(r"Budget\(seconds=[^)]*\)", "Budget()", str(inspect.Signature(shown)))
    return name + re.sub(r"<[^=,]* at 0x\w+>", "...", text)


def members(cls):
    for name, member in inspect.getmembers(cls):
        owner = next((base for base in cls.__mro__ if name in vars(base)), object)
        is_property = isinstance(member, property | cached_property)
        if name.startswith("_") or not owner.__module__.startswith("stark_ref"):
            continue
        if (is_property or inspect.isroutine(member)) and inspect.getdoc(member):
            summary = " ".join(inspect.getdoc(member).partition(">>>")[0].split())
            entry = f"- `{name if is_property else call(name, member)}`: {summary}"
            yield textwrap.fill(entry, 120, subsequent_indent="  ", break_on_hyphens=False)


def public_items():
    for module in map(import_module, MODULES):
        for name in dir(module) if module.__name__ == "stark_ref" else module.__all__:
            if callable(item := getattr(module, name)):
                yield module.__name__, name, item


def python_entry(module, name, item):
    yield f"### `{module}.{name}`"
    if not inspect.isclass(item):
        yield f"```python\n{textwrap.fill(call(name, item), 116, subsequent_indent='    ')}\n```"
    yield prose(item)
    if inspect.isclass(item):
        yield "\n".join(members(item))


def reference_page():
    parts = ["# Reference", NOTICE, "Every command, and every public function and class.", "## Commands"]
    root = click.Context(cli, info_name="stark-ref")
    for name in cli.list_commands(root):
        command = cli.get_command(root, name)
        context = click.Context(command, root, info_name=name, terminal_width=116, max_content_width=116)
        parts += [f"### `stark-ref {name}`", f"```text\n{command.get_help(context)}\n```"]
    parts.append("## Python")
    parts += [part for item in public_items() for part in python_entry(*item) if part]
    return "\n\n".join(parts) + "\n"
