"""Which of our names each column of a file stands for."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

from stark_ref.checking.numerals import quoted
from stark_ref.checking.rows import INPUTS, QUANTITIES
from stark_ref.errors import InputError

Renames = Mapping[str, str]

# Other units are not stripped, so a column in V/cm is never taken for one in atomic units.
ATOMIC_UNIT = re.compile(r"[(\[](?:a\.? ?u\.?|rad|hartree)[)\]]", re.IGNORECASE)
_NAMES = INPUTS + QUANTITIES
_ALIASES = {"δ": "delta", "γ": "Gamma", "n1": "n_v", "n2": "n_u", "vn0": "v0", "un0": "u0", "an": "A"}


def _spelling(label: str) -> str:
    return re.sub(r"[\s_/\"'\ufeff-]", "", ATOMIC_UNIT.sub("", label))


def _folded(label: str) -> str:
    return _spelling(label).lower()


_BY_FOLDED = {_folded(name): name for name in reversed(_NAMES)} | _ALIASES


def quantity_named(label: str) -> str:
    """Our spelling of a quantity that the user names, in any letter case."""
    for name in QUANTITIES:
        if _folded(label) == _folded(name) or _ALIASES.get(_folded(label)) == name:
            return name
    raise InputError(f"{quoted(label)} is no quantity; choose from {', '.join(QUANTITIES)}")


def parse_renames(options: Iterable[str]) -> dict[str, str]:
    """The values of --map: theirs=ours, where theirs is a name or a column's number, and ours may be `-`."""
    renames = {}
    for option in options:
        for pair in option.split(",") if option.count("=") > 1 else [option]:
            theirs, _, ours = (part.strip() for part in pair.rpartition("="))
            name = ours if ours in (*_NAMES, "-") else _BY_FOLDED.get(_folded(ours))
            if not theirs or name is None:
                raise InputError(
                    f"--map takes theirs=ours, not {quoted(pair)}; our names are {', '.join(_NAMES)}"
                )
            renames[theirs] = name
    return renames


def _renamed(labels: Sequence[str], renames: Renames) -> dict[int, str]:
    names = {}
    for theirs, ours in renames.items():
        places = (
            [i for i, label in enumerate(labels) if label == theirs]
            or [i for i, label in enumerate(labels) if _folded(label) == _folded(theirs)]
            or [i for i in range(len(labels)) if str(i + 1) == theirs]
        )
        names.update(dict.fromkeys(places, ours))
    return names


def unused_renames(labels: Sequence[str], renames: Renames) -> set[str]:
    return {theirs for theirs, ours in renames.items() if not _renamed(labels, {theirs: ours})}


def known_names(labels: Sequence[str], renames: Renames) -> set[str]:
    """The names that the labels may stand for, taking m, v and u for inputs."""
    renamed = _renamed(labels, renames)
    names = (renamed.get(i) or _BY_FOLDED.get(_folded(label)) for i, label in enumerate(labels))
    return {name for name in names if name in _NAMES}


def names_inputs(names: set[str]) -> bool:
    return {"F", "W", "n"} <= names or {"F", "n_v", "n_u"} <= names


def resolve(labels: Sequence[str], renames: Renames, is_whole: Callable[[int], bool]) -> dict[str, int]:
    """Our name -> the column's index. `is_whole` tells whether a column holds only integers."""
    renamed = _renamed(labels, renames)
    columns: dict[str, int] = {}
    for index, name in renamed.items():
        if name != "-" and columns.setdefault(name, index) != index:
            raise InputError(f"--map gives the name {name} to two columns")
    groups = defaultdict(list)
    for index, label in enumerate(labels):
        if index not in renamed and _folded(label) in _BY_FOLDED:
            groups[_BY_FOLDED[_folded(label)]].append(index)
    has_point = bool({"v", "u"} & {*groups, *columns})
    has_other_values = bool({*QUANTITIES} & {*groups, *columns}) or any(
        len(groups.get(x, ())) > 1 for x in "vu"
    )
    for name, places in groups.items():
        # Only letter case tells the inputs m, v and u from the values M, V and U.
        twins = [name, name.upper()] if name in ("v", "u") or (name == "m" and has_point) else [name]
        free = [twin for twin in twins if twin not in columns]
        if free == ["m", "M"] and len(places) == 1:
            free = ["m"] if has_other_values and is_whole(places[0]) else ["M"]
        elif free == ["m", "M"] and sum(map(is_whole, places)) == 1:
            places.sort(key=is_whole, reverse=True)
            if len(places) == 2:
                columns.update(zip(free, places, strict=True))
                continue
        if free and len(places) == 1:
            columns[free[0]] = places[0]
            continue
        for twin in free:
            same_case = [index for index in places if _spelling(labels[index]) == _spelling(twin)]
            if len(same_case) != 1:
                first, second = (index + 1 for index in places[:2])
                raise InputError(
                    f"columns {first} and {second} could both be {' or '.join(free)}; say which is which, "
                    f"as in --map {first}={free[0]} --map {second}={free[1] if free[1:] else '-'}"
                )
            columns[twin] = same_case[0]
    if "n_v" not in columns:
        columns = {name: index for name, index in columns.items() if name not in ("Z", "mass")}
    return {name: columns[name] for name in _NAMES if name in columns}
