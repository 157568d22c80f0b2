"""Which of our names each column stands for, and in which unit, by its label and the user's options."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from stark_ref.checking.numerals import quoted
from stark_ref.checking.reading.spellings import (
    NAMES,
    OBSCURE,
    ColumnLabel,
    dimension_of,
    find_unit,
    folded,
    read_label,
    split_unit,
)
from stark_ref.checking.rows import PROVABLE
from stark_ref.errors import InputError
from stark_ref.quantities import INPUTS
from stark_ref.units import ATOMIC, DIMENSIONS, IN_SECONDS, Unit

Renames = Mapping[str, ColumnLabel | None]  # by their name or number for a column; None leaves it out
_Place = tuple[int, ColumnLabel]  # a column's index and its label


@dataclass(frozen=True)
class Hints:
    """What the user says of a file: --map, --set and --unit."""

    renames: Renames = field(default_factory=dict)
    given: Mapping[str, str] = field(default_factory=dict)
    units: Sequence[tuple[str, str]] = ()  # a name and its unit; with no name, for all of that dimension

    @staticmethod
    def parse(renames: Renames, given: Iterable[str], units: Iterable[str]) -> "Hints":
        settings = {}
        for name, text in _pairs(given):
            if not name or not text:
                raise InputError(f"--set takes NAME=VALUE, not {quoted(name or text)}")
            settings[_name_among(name, INPUTS, "--set")] = text
        named = [(name and _name_among(name, NAMES, "--unit"), text) for name, text in _pairs(units)]
        for name, text in named:
            if not (find_unit(name, text) if name else any(each.find(text) for each in DIMENSIONS)):
                dimension = dimension_of(name) if name else None
                choices = f"; use {dimension.choices}" if dimension else ""
                raise InputError(f"--unit: {quoted(text)} is no unit{name and ' of '}{name}{choices}")
        return Hints(renames, settings, named)

    @cached_property
    def is_positional(self) -> bool:
        """Whether --map gives a value by its column's number, and none by name: no header is then needed."""
        has_value = any(label and label.names[0] not in INPUTS for label in self.renames.values())
        return has_value and all(theirs.isdecimal() and len(theirs) < 5 for theirs in self.renames)

    def renamed(self, texts: Sequence[str]) -> dict[int, ColumnLabel | None]:
        return {
            index: label and _with_own_unit(label, texts[index])
            for theirs, label in self.renames.items()
            for index in places_of(theirs, texts)
        }

    def unit_of(self, name: str, label: ColumnLabel, is_ours: bool) -> Unit:
        """A rate or a lifetime is in seconds unless something says otherwise, or we wrote the file."""
        own = None if label.unit is None else find_unit(name, label.unit)
        if own is None and label.unit is not None:
            raise InputError(f"{quoted(label.unit)} is no unit of {name}")
        dimension = dimension_of(name)
        named = [find_unit(name, text) for each, text in self.units if each == name]
        if own and named and named[-1] and named[-1].size != own.size:
            raise InputError(f"{name} is in {own.name} by its label, but in {named[-1].name} by --unit")
        shared = [dimension.find(text) for each, text in self.units if dimension and not each]
        usual = None if is_ours else find_unit(name, IN_SECONDS.get(name, "au"))
        unit = next(filter(None, (own, *named[::-1], *shared[::-1], usual)), ATOMIC)
        if unit.power != 1 and label.factor != 1:
            raise InputError(f"{name} in {unit.name} can have no sign or factor in its label")
        return replace(unit, size=unit.size / label.factor)


def parse_renames(options: Iterable[str]) -> Renames:
    """The values of --map: theirs=ours, where theirs is a name or a column's number, and ours may be `-`."""
    renames: dict[str, ColumnLabel | None] = {}
    for theirs, ours in _pairs(options):
        label = read_label(ours)
        if not theirs or (ours != "-" and (label is None or label.rank == OBSCURE)):
            pair = f"{theirs}={ours}" if theirs else ours
            raise InputError(f"--map takes theirs=ours, not {quoted(pair)}; our names are {', '.join(NAMES)}")
        renames[theirs] = label and replace(label, names=(label.by_case,))
    return renames


def _pairs(options: Iterable[str]) -> Iterator[tuple[str, str]]:
    for option in options:
        for pair in option.split(",") if option.count("=") > 1 else [option]:
            left, _, right = pair.rpartition("=")
            yield left.strip(), right.strip()


def _name_among(text: str, names: Iterable[str], option: str) -> str:
    label = read_label(text)
    if label and label.rank != OBSCURE and label.factor == 1 and label.unit is None:
        for name in (label.by_case, *label.names):
            if name in names:
                return name
    raise InputError(f"{option} does not know {quoted(text)}; choose from {', '.join(names)}")


def places_of(theirs: str, texts: Sequence[str]) -> list[int]:
    """The columns that --map means by `theirs`."""
    if theirs.isdecimal() and theirs not in texts:
        return [i for i in range(len(texts)) if str(i + 1) == theirs]
    for spelled in (str, folded, lambda text: folded(split_unit(text)[0])):
        wanted = theirs if spelled is str else folded(theirs)
        if places := [i for i, text in enumerate(texts) if spelled(text) == wanted]:
            return places
    return []


def _with_own_unit(label: ColumnLabel, text: str) -> ColumnLabel:
    """A renamed column keeps the unit in its header."""
    own = read_label(text)
    for unit in (label.unit, own.unit if own else None, split_unit(text)[1], text.partition("/")[2] or None):
        if unit is not None and find_unit(label.names[0], unit):
            return replace(label, unit=unit)
    return label


def resolve(texts: Sequence[str], hints: Hints, is_whole: Callable[[int], bool]) -> dict[str, _Place]:
    """Our name -> the column's index and its label. `is_whole` tells whether a column holds only integers."""
    renamed = hints.renamed(texts)
    columns = _mapped_columns(renamed)
    groups = defaultdict(list)  # the other columns, by the names that each could have
    for index, text in enumerate(texts):
        if index not in renamed and (label := read_label(text)):
            groups[label.names].append((index, label))
    present = {*columns, *hints.given, *(names[0] for names in groups)}
    # Without another value in the file, a column m of integers must be M. A second v or u is V or U.
    points = (len(groups.get((x, x.upper()), ())) + (x in hints.given) for x in "vu")
    has_values = not present.isdisjoint(PROVABLE) or max(points) > 1

    for names, places in sorted(groups.items(), key=lambda group: len(group[0])):
        # Only letter case tells the inputs m, v and u from the values M, V and U, and z from Z.
        if names == ("m", "M") and present.isdisjoint("vu"):
            names = ("m",)
        free = [name for name in names if name not in columns or columns[name][1].rank == OBSCURE]
        free = [name for name in free if name not in hints.given] or free
        places = _plainest(places, len(free))
        if free == ["m", "M"] and len(places) == 1:
            free = ["m"] if has_values and is_whole(places[0][0]) else ["M"]
        elif free == ["Z", "z"] and len(places) == 1 and "x" in present:
            free = ["z"]
        columns |= _shared_out(free, places, is_whole)
    return {name: columns[name] for name in NAMES if name in columns}


def _mapped_columns(renamed: Mapping[int, ColumnLabel | None]) -> dict[str, _Place]:
    columns: dict[str, _Place] = {}
    for index, label in renamed.items():
        if label is not None:
            if label.names[0] in columns:
                raise InputError(f"--map gives the name {label.names[0]} to two columns")
            columns[label.names[0]] = index, label
    return columns


def _plainest(places: list[_Place], wanted: int) -> list[_Place]:
    """While there are too many columns, drop the one whose label is least plain, if there is such a one."""
    kept = list(places)
    while len(kept) > wanted and len({label.rank for _, label in kept}) > 1:
        kept.remove(max(kept, key=lambda place: place[1].rank))
    return kept


def _shared_out(free: list[str], places: list[_Place], is_whole: Callable[[int], bool]) -> dict[str, _Place]:
    """Which of these columns gets which of the names that are still free."""
    is_in_several_units = len(free) == 1 and len({label.unit for _, label in places}) == len(places)
    if free and (len(places) == 1 or is_in_several_units or places[0][1].rank == OBSCURE):
        return {free[0]: places[0]}
    if free == ["m", "M"] and len(places) == 2:
        first, second = places
        if is_whole(first[0]) != is_whole(second[0]):
            return {"m": first, "M": second} if is_whole(first[0]) else {"m": second, "M": first}
    return {name: _in_own_case(name, free, places) for name in free}


def _in_own_case(name: str, free: list[str], places: list[_Place]) -> _Place:
    alike = [place for place in places if place[1].stem == name.replace("_", "")]
    if len(alike) != 1:
        first, second = (index + 1 for index, _ in places[:2])
        raise InputError(
            f"columns {first} and {second} could both be {' or '.join(free)}; say which is which, "
            f"as in --map {first}={free[0]} --map {second}={free[1] if free[1:] else '-'}"
        )
    return alike[0]
