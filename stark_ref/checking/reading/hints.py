"""What the user says of a file: --map, --set, --unit, the atom, and the waivers."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from stark_ref.atom import HYDROGEN, Atom
from stark_ref.checking.numerals import quoted
from stark_ref.checking.reading.spellings import (
    NAMES,
    OBSCURE,
    PARTS,
    ColumnLabel,
    find_unit,
    folded,
    folded_stem,
    is_like_an_input,
    read_label,
    split_unit,
)
from stark_ref.errors import InputError
from stark_ref.quantities import INPUTS, dimension_of
from stark_ref.units import ATOMIC, DIMENSIONS, IN_SECONDS, Unit

Pairs = str | Sequence[str] | Mapping[Any, Any]  # as "a=b", ["a=b", "c=d"] or {"a": "b"}


@dataclass(frozen=True)
class Hints:
    renames: Mapping[str, ColumnLabel] = field(default_factory=dict)  # by a column's name or number
    given: Mapping[str, str] = field(default_factory=dict)
    units: Sequence[tuple[str, str]] = ()  # a name and its unit; with no name, for all of that dimension
    ignored: Collection[str] = ()
    ignore_text: bool = False
    atom: Atom = HYDROGEN

    @staticmethod
    def parse(maps: Pairs = (), given: Pairs = (), units: Pairs = (), ignore: Sequence[str] = ()) -> "Hints":
        renames, settings = {}, {}
        ignored = [ignore] if isinstance(ignore, str) else list(map(str, ignore))
        ignored += [name.strip() for names in ignored if "," in names for name in names.split(",")]
        for theirs, ours in pairs_of(maps):
            if theirs and ours == "-":
                ignored.append(theirs)
            elif theirs and (label := read_label(ours)) and label.rank != OBSCURE:
                renames[theirs] = replace(label, names=(label.by_case,))
            else:
                pair = quoted(f"{theirs}={ours}".removeprefix("="))
                raise InputError(f"--map takes theirs=ours, not {pair}; our names are {', '.join(NAMES)}")
        for name, text in pairs_of(given):
            if not name or not text:
                raise InputError(f"--set takes NAME=VALUE, not {quoted(name or text)}")
            settings[_name_among(name, INPUTS, "--set")] = text
        return Hints(renames, settings, [_named_unit(*pair) for pair in pairs_of(units)], ignored)

    @property
    def has_numbers(self) -> bool:
        """Whether --map gives any column by its number."""
        return any(theirs.isdecimal() for theirs in self.renames)

    @property
    def is_positional(self) -> bool:
        """Whether --map gives a value by its column's number, and none by name: no header is then needed."""
        has_value = any(label.is_value for label in self.renames.values())
        return has_value and all(theirs.isdecimal() and len(theirs) < 5 for theirs in self.renames)

    def waived(self, texts: Sequence[str]) -> set[int]:
        return {index for theirs in self.ignored for index in places_of(theirs, texts)}

    def labels(self, texts: Sequence[str]) -> dict[int, ColumnLabel]:
        """Of the columns that have one of our names, by their own or by --map, and are not waived."""
        labels = {index: label for index, text in enumerate(texts) if (label := read_label(text))}
        for theirs, label in self.renames.items():
            labels |= {index: _with_own_unit(label, texts[index]) for index in places_of(theirs, texts)}
        return {index: labels[index] for index in sorted(labels.keys() - self.waived(texts))}

    def label(self, key: str) -> ColumnLabel | None:
        """The same for a name that has no column's number."""
        for theirs, label in self.renames.items():
            if not theirs.isdecimal() and places_of(theirs, [key]):
                return label
        return read_label(key)

    def name(self, key: str) -> str:
        return label.by_case if (label := self.label(key)) else ""

    def is_input(self, key: str) -> bool:
        return self.name(key) in INPUTS

    def is_value(self, key: str) -> bool:
        return (label := self.label(key)) is not None and label.is_value

    def only_names_rows(self, key: str) -> bool:
        """Whether an index of pandas with this name says nothing that the values depend on."""
        return not (self.label(key) or is_like_an_input(key))

    def unit_of(
        self, name: str, label: ColumnLabel, stated: str | None = None, is_ours: bool = False
    ) -> Unit:
        """By the label, the unit `stated` beside it, or --unit. Else a rate or a lifetime is in seconds."""
        texts = [label.unit, stated, dict(self.units).get(name)]
        units = {text: find_unit(name, text) for text in texts if text is not None}
        if unknown := [text for text, unit in units.items() if unit is None]:
            raise InputError(f"{quoted(unknown[0])} is no unit of {name}")
        if len({unit.size for unit in units.values() if unit}) > 1:
            raise InputError(f"{name} is said to be in {' and in '.join(units)}")
        dimension = dimension_of(name)
        shared = [dimension.find(text) for each, text in self.units if dimension and not each]
        default = None if is_ours else find_unit(name, IN_SECONDS.get(name, "au"))
        unit = next(filter(None, (*units.values(), *shared[::-1], default)), ATOMIC)
        if unit.power != 1 and label.factor != 1:
            raise InputError(f"{name} in {unit.name} can have no sign or factor in its label")
        return replace(unit, size=unit.size / label.factor)


def pairs_of(options: Pairs) -> Iterator[tuple[str, str]]:
    if isinstance(options, Mapping):
        yield from ((str(left), str(right)) for left, right in options.items())
        return
    for option in [options] if isinstance(options, str) else options:
        for pair in option.split(",") if option.count("=") > 1 else [option]:
            left, _, right = pair.rpartition("=")
            yield left.strip(), right.strip()


def places_of(theirs: str, texts: Sequence[str]) -> list[int]:
    """The columns that an option means by `theirs`."""
    if theirs.isdecimal() and theirs not in texts:
        return [i for i in range(len(texts)) if str(i + 1) == theirs]
    for spelled, wanted in ((str, theirs), (folded, folded(theirs)), (folded_stem, folded(theirs))):
        if places := [i for i, text in enumerate(texts) if spelled(text) == wanted]:
            return places
    return []


def _named_unit(name: str, text: str) -> tuple[str, str]:
    if not name and not any(each.find(text) for each in DIMENSIONS):
        raise InputError(f"--unit: {quoted(text)} is no unit")
    if name and not find_unit(name := _name_among(name, NAMES, "--unit"), text):
        dimension = dimension_of(PARTS.get(name, [name])[0])
        choices = f"; use {dimension.choices}" if dimension else ""
        raise InputError(f"--unit: {quoted(text)} is no unit of {name}{choices}")
    return name, text


def _name_among(text: str, names: Collection[str], option: str) -> str:
    label = read_label(text)
    if label and label.rank != OBSCURE and label.factor == 1 and label.unit is None:
        for name in (label.by_case, *label.names):
            if name in names:
                return name
    raise InputError(f"{option} does not know {quoted(text)}; choose from {', '.join(names)}")


def _with_own_unit(label: ColumnLabel, text: str) -> ColumnLabel:
    """A renamed column keeps the unit in its header."""
    own = read_label(text)
    for unit in (label.unit, own.unit if own else None, split_unit(text)[1], text.partition("/")[2] or None):
        if unit is not None and find_unit(label.names[0], unit):
            return replace(label, unit=unit)
    return label
