"""The reference page, which follows from the declarations and the docstrings."""

import inspect
import re
import textwrap
from functools import cache, cached_property
from importlib import import_module
from pathlib import Path

import click
import lazy_loader

import stark_ref
from stark_ref.cli import cli
from stark_ref.quantities import INPUTS, KINDS

NOTICE = "<!-- Made by `python -m tests.generated`. Change the source, not this page. -->"
PUBLIC = {
    "stark_ref": lazy_loader.attach_stub("stark_ref", stark_ref.__file__)[2],
    **{home: import_module(home).__all__ for home in ("stark_ref.testing", "stark_ref.verifier")},
    "stark_ref.units": ["field", "finite_nucleus"],
}
CONSTRUCTED = ("Budget", "Evolution")  # the classes that users call
# The classes of results that are no public names.
RESULTS = (
    "Enclosure", "ComplexEnclosure", "Estimate", "Orbital", "CrossSection", "ChannelPart", "Residue",
    "SpectrumCurve", "DetectorImage",
    "LorentzianFit", "Steps", "Plot", "Summary", "Row", "Interval", "CheckResult",
    "HuntResult", "Trace",
)  # fmt: skip
# Members that only the package itself calls.
INTERNAL = {
    "add_foreign_row",
    "add_row",
    "allow",
    "as_complex",
    "gravity",
    "joints",
    "log2",
    "log2_parts",
    "log2_radius",
    "refined",
    "rows",
    "source",
    "spread_to",
    "wave_function",
}


def table(titles, rows):
    lines = [titles, ["---"] * len(titles), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def names(items):
    return ", ".join(f"`{item}`" for item in items)


def dimension(each):
    return each.dimension.name if each.dimension else ""


def quantities_part():
    introduction = (
        "The names of a record's inputs tell its kind. Records are in atomic units, and a complex value is "
        "two real ones. `table` and `resonance` add any proved value with `--also NAME`, `export` takes "
        "any with `--columns`, and `check` judges all that can be proved. A quantity with a dimension also "
        "takes [laboratory units](guide.md#units)."
    )
    inputs = [
        [names([name]), each.meaning, dimension(each), "" if each.default is None else str(each.default)]
        for name, each in INPUTS.items()
    ]
    parts = ["## Inputs and values", textwrap.fill(introduction, 120), "### Inputs"]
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
        parts.append(f"### {kind.meaning[0].upper()}{kind.meaning[1:]}")
        parts.append(f"Inputs: {names(needed)}" + (f"; optional: {names(optional)}." if optional else "."))
        parts.append(table(["value", "meaning", "dimension"], rows))
    return parts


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
    """Its methods and properties, but not those that it has from a public class."""
    for name, member in inspect.getmembers(cls):
        owner = next((base for base in cls.__mro__ if name in vars(base)), object)
        is_own = owner is cls or owner.__name__.startswith("_") or owner.__name__ in ("Routine", "State")
        is_code = isinstance(member, property | cached_property) or inspect.isroutine(member)
        if is_own and is_code and not name.startswith("_") and name not in INTERNAL:
            yield name, member


def member_entry(name, member):
    summary = " ".join((inspect.getdoc(member) or "").partition(">>>")[0].split())
    entry = f"- `{name if isinstance(member, property | cached_property) else call(name, member)}`: {summary}"
    wrapped = textwrap.fill(entry, 118, subsequent_indent="  ", break_on_hyphens=False)
    return re.sub(r"\n  ([-+]) ", r" \1\n  ", wrapped)  # A sign that starts a line would start a list.


def public_items():
    """A function stands just before the class that it returns, as `resonance` before `Resonance`."""
    for home, listed in PUBLIC.items():
        module = import_module(home)
        for name in sorted(listed, key=lambda name: (name.lower(), name.swapcase())):
            if callable(item := getattr(module, name)):
                yield f"{home}.{name}", item


@cache
def result_classes():
    """Each is found by its name, which no other class outside the verifier has."""
    package, found = Path(stark_ref.__file__).parent, {}
    for path in package.rglob("*.py"):
        parts = path.relative_to(package.parent).with_suffix("").parts
        for name in re.findall(r"(?m)^class (\w+)", path.read_text("utf-8")):
            if name in RESULTS and "verifier" not in parts:
                found[name] = getattr(import_module(".".join(parts)), name)
    return [(name, found[name]) for name in RESULTS]


def python_entry(title, item):
    name = title.rpartition(".")[2]
    yield f"### `{title}`"
    if name in CONSTRUCTED or not inspect.isclass(item):
        yield f"```python\n{textwrap.fill(call(name, item), 116, subsequent_indent='    ')}\n```"
    yield prose(item)
    if inspect.isclass(item):
        yield "\n".join(member_entry(*member) for member in members(item))


def reference_page():
    introduction = (
        "This page has every [input and value](#inputs-and-values), every [command](#commands), every\n"
        "public [function and class](#python), and the [results](#results) that those return. The\n"
        "[guide](guide.md#conventions) defines the symbols."
    )
    parts = ["# Reference", NOTICE, introduction, *quantities_part(), "## Commands"]
    root = click.Context(cli, info_name="stark-ref", **cli.context_settings)
    for name in cli.list_commands(root):
        command = cli.get_command(root, name)
        context = click.Context(command, root, info_name=name, terminal_width=116, max_content_width=116)
        parts += [f"### `stark-ref {name}`", f"```text\n{command.get_help(context)}\n```"]
    parts.append("## Python")
    parts += [part for item in public_items() for part in python_entry(*item) if part]
    parts += ["## Results", "The functions above return these classes. You need not import them."]
    parts += [part for item in result_classes() for part in python_entry(*item) if part]
    return "\n\n".join(parts) + "\n"
