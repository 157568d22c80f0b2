"""A unit or an input that a remark states, and that the rows were not read with. Each stops the judging."""

import re
import shlex
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from stark_ref.atom import HYDROGEN
from stark_ref.checking.numerals import is_number, quoted
from stark_ref.checking.reading.grid import Remark
from stark_ref.checking.reading.hints import Hints
from stark_ref.checking.reading.remarks import NamedCell, named_cells, words_of
from stark_ref.checking.reading.spellings import find_unit, folded, is_unit
from stark_ref.checking.rows import SCALES, PrintedRow, quantity_of
from stark_ref.errors import InputError
from stark_ref.quantities import INPUTS
from stark_ref.units import ATOMIC

_TUPLES = re.compile(  # (n1,n2) = (0,1)
    r"\b((?:\w{1,4}, *){1,5}\w{1,4})[)\]]? *[=:] *[(\[]?((?:-?\d+, *){1,5}-?\d+)"
)
# As in n1=n2=1 or {"m": 1}, where one pair begins inside another.
_INTEGERS = re.compile(r"""\b(?=(\w{1,9})["']? *[=:] *(?:\w+ *= *){0,4}["'(\[{]?(-?\d+)(?![\w./]))""")
_NO_RECOIL = re.compile(r"(?i)inf|∞|fixed|clamped|static")
_WITH_UNIT = re.compile(  # F (V/m), Gamma in eV
    r"\b(\w{1,20}):?(?: ?[(\[]| (?:is )?in )(?:in )?([^\s()\[\],;]{1,20}?)\.?(?![^\s()\[\],;])"
)
_UNIT_SETTING = re.compile(r"(?i)units? *[=:] *([^\s,;]{1,20})")  # F_unit = V/cm
_OTHER_LABELS = {"nxi": "n_v", "nξ": "n_v", "neta": "n_u", "nη": "n_u"}
_GROUND_STATE = re.compile(r"(?i)1s\b|ground|\(?0(?:, ?0)+\b(?!,)")


def unused_units(remarks: dict[Remark, list[str]], rows: Sequence[PrintedRow], hints: Hints) -> Iterator[str]:
    """`remarks` has each with the units that it lists. It may also give one to a name."""
    if hints.ignore_text or not remarks:
        return
    sizes = defaultdict(set)
    for row in rows:
        for key in (*row.inputs, *row.values):
            sizes[quantity_of(key)].add(abs(row.units.get(key, ATOMIC).size))
    for remark, listed in remarks.items():
        listed = listed or list(filter(is_unit, _UNIT_SETTING.findall(remark.text)))
        mentions = [(text, list(sizes)) for text in listed]
        for key, text in _WITH_UNIT.findall(remark.text):
            if (name := hints.name(key)) in sizes and find_unit(name, text):
                mentions.append((text, [name]))
        for text, names in mentions:
            units = {name: unit for name in names if (unit := find_unit(name, text))}
            is_idle = is_unit(text) and not units  # as a length is, where no column holds one
            if not is_idle and not any(unit.size in sizes[name] for name, unit in units.items()):
                advice = "give it with --unit or in a label, or waive the line with --ignore-text"
                yield f"{remark} names the unit {quoted(text)}, which is not used; {advice}"


def unused_inputs(
    remarks: Sequence[Remark], assuming: Sequence[tuple[PrintedRow, set[str]]], hints: Hints
) -> Iterator[str]:
    """`assuming` has each row, with the names of the inputs that the user did not give it."""
    if not remarks:
        return
    assumed = defaultdict(set)
    for row, names in assuming:
        for name in names.difference(SCALES) if hints.atom != HYDROGEN else names:
            if (value := row.inputs.get(name, INPUTS[name].default)) is not None or INPUTS[name].spelling:
                assumed[name].add(value)
        if names >= {"n_v", "n_u"}:
            assumed["n"].add(row.inputs.get("n_v", 0) + row.inputs.get("n_u", 0) + abs(row.inputs["m"]) + 1)
            assumed["k"].add(row.inputs.get("n_v", 0) - row.inputs.get("n_u", 0))
    for remark in remarks:
        options: dict[str, str] = {}
        for cell in _settings(remark.text):
            is_electron_mass = cell[:2] == ("m", "1") and re.search("hbar|ħ", remark.text)
            if not (is_electron_mass or hints.waived([cell.name])):
                options[cell.name] = options.get(cell.name) or _option_needed(cell, assumed, hints) or ""
        yield from (
            f"{remark} states {name}, but another value would be assumed; give it in a column "
            f"or with {option}, or waive it with --ignore {shlex.quote(name)}"
            for name, option in options.items()
            if option
        )


def _settings(text: str) -> Iterator[NamedCell]:
    yield from named_cells(text)[0]
    yield from (NamedCell(*pair) for pair in _INTEGERS.findall(text))
    if len(words := words_of(text)) == 2 and is_number(words[1]):  # as a spreadsheet has it
        yield NamedCell(*words)
    for names, values in _TUPLES.findall(text):
        yield from map(NamedCell, re.split(", *", names), re.split(", *", values))


def _option_needed(cell: NamedCell, assumed: dict[str, set[Any]], hints: Hints) -> str | None:
    """The one that gives the input which a cell states, if the rows assume another value of it."""
    spelling, label = folded(cell.name), hints.label(cell.name)
    if spelling == "nucleus":
        return f"--nucleus {cell.value}" if assumed["mass"] and not _NO_RECOIL.match(cell.value) else None
    if spelling in ("state", "level", "initialstate") and not label:
        is_excited = re.search(r"\d|excited", cell.value) and not _GROUND_STATE.match(cell.value)
        return "--set" if is_excited and (assumed["initial"] or assumed["n_v"]) else None
    names = [label.by_case, *label.names] if label else [_OTHER_LABELS.get(spelling, "")]
    for name in (name for name in names if name in INPUTS):
        given, value = cell.value.rstrip(".") + cell.unit, None
        with suppress(InputError):
            value = INPUTS[name].read(given)
        is_setting = value is not None or re.match(r"[-+−±]?\.?\d", given)  # Words only define a name.
        return f"--set {name}={given}" if is_setting and assumed[name] - {value} else None
    return None
