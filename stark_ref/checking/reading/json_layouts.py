"""JSON and JSON Lines. Each layout is rewritten as objects that are rows, and one walk then finds them."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any, NamedTuple

from stark_ref.checking.numerals import is_number, quoted
from stark_ref.checking.reading.grid import CellGrid, Remark, Sheet, at_line, grids_of
from stark_ref.checking.reading.hints import Hints
from stark_ref.checking.reading.own_files import INTERVAL_KEYS, RECORD_NUMBERS, is_frame
from stark_ref.checking.reading.remarks import named_cells
from stark_ref.checking.reading.spellings import find_unit
from stark_ref.errors import InputError
from stark_ref.tables.json_stream import json_values

_COMMENTS = re.compile(r"^[ \t]*(?:#|%|!|//)+(.*)", re.MULTILINE)
_BARE_NON_FINITE = re.compile(r'(":\s{0,9})([+-]?(?:nan|inf))(?=\s*[,}])', re.IGNORECASE)
_STRUCTURE = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|[{}\n]')
_KEYS_OF_TABLES = {"columns", "index", "index_names", "column_names", "colindex", "allnotemetadata"}
_AS_TEXT: dict[str, Any] = {"parse_float": str, "parse_int": str, "parse_constant": str}  # to keep the digits

_Pairs = list[tuple[str, Any]]


class _Object(NamedTuple):
    """A JSON object as its pairs, so that no repeated key hides."""

    line: int
    pairs: _Pairs


def is_json(text: str) -> bool:
    return re.match(r'[\[\s]*+\{\s*"|\s*\[\s*\[', _COMMENTS.sub("", text)) is not None


def json_sheet(text: str, hints: Hints) -> Sheet:
    comments = ((line, _COMMENTS.match(x)) for line, x in enumerate(text.split("\n"), 1))
    walk = _Walk(hints, [Remark(line, match[1], True) for line, match in comments if match])
    text = _BARE_NON_FINITE.sub(r'\1"\2"', _COMMENTS.sub("", text))
    starts, rows = _object_lines(text), []
    decoder = json.JSONDecoder(object_pairs_hook=lambda pairs: _Object(next(starts), pairs), **_AS_TEXT)
    for line, spelling, value in json_values(text, decoder):
        if isinstance(value, ValueError) and spelling.startswith(("{", "[")):
            raise InputError(f"line {line}: not JSON ({value})")
        try:
            rows += walk.rows(spelling if isinstance(value, ValueError) else _plain(value, line, hints), line)
        except RecursionError:
            raise InputError(f"line {line}: the JSON is nested too deeply") from None
    if not (grids := [*walk.grids, *grids_of(rows, hints)]):
        raise InputError("nothing to check: no JSON object has a value of ours; use --map THEIRS=OURS")
    return Sheet(sorted(grids, key=lambda grid: grid.line), sorted(walk.remarks))


def _object_lines(text: str) -> Iterator[int]:
    """The line on which each object starts, in the order in which they end."""
    line, opened = 1, []
    for token in _STRUCTURE.finditer(text):
        line += token[0] == "\n"
        if token[0] == "{":
            opened.append(line)
        elif token[0] == "}":
            yield opened.pop()


def _plain(node: Any, line: int, hints: Hints) -> Any:
    """The node with every layout in it rewritten, and without the keys that belong to a format."""
    if isinstance(node, list):
        with at_line(line):
            return _from_arrays(node, line, hints) or [_plain(item, line, hints) for item in node]
    if not isinstance(node, _Object) or _cell(node) != "{...}":
        return node
    with at_line(node.line):
        pairs = _from_record(node) or _from_table(node) or _from_columns(node, hints) or node.pairs
    inner = ((key, x) for key, x in pairs if not is_frame(_keys(x)) and not _is_schema(key, x))
    return _Object(node.line, [(key, _plain(x, node.line, hints)) for key, x in inner])


def _from_record(node: _Object) -> _Pairs | None:
    """One of our own, whose values are intervals. Its other keys tell how they were obtained."""
    keys = _keys(node)
    values = keys.get("values")
    if not _keys(keys.get("inputs")) or not isinstance(values, _Object):
        return None
    if not all("status" in _keys(interval) for _, interval in values.pairs):
        return None
    if not values.pairs or keys.get("error"):
        raise InputError(f"the record has no value, but the error {quoted(_cell(keys.get('error')))}")
    added = [
        (key, x) for key, x in node.pairs if isinstance(x, str) and is_number(x) and key not in RECORD_NUMBERS
    ]
    return [*keys["inputs"].pairs, *values.pairs, *added, ("units", "au")]


def _from_table(node: _Object) -> _Pairs | None:
    """The labels apart from the rows, as pandas writes them, or from the columns, as Julia does."""
    keys = _keys(node)
    place = "data" if "data" in keys else "rows"
    labels, rows = keys.get("columns"), keys.get(place)
    if "colindex" in keys and isinstance(labels, list) and all(isinstance(x, list) for x in labels):
        rows = list(map(list, zip_longest(*labels)))
        labels = _keys(keys["colindex"]).get("names")
    if not (isinstance(labels, list) and isinstance(rows, list) and any(isinstance(x, list) for x in rows)):
        return None
    others = [
        (key, x)
        for key, x in node.pairs
        if key not in _KEYS_OF_TABLES | {place} and (x or "metadata" not in key)
    ]
    return [*others, ("", _objects(labels, rows, node.line))]


def _from_arrays(node: list[Any], line: int, hints: Hints) -> list[_Object] | None:
    """A list of rows, the first of which holds the labels unless --map numbers them."""
    if not (node and isinstance(node[0], list) and all(isinstance(x, str | None) for x in node[0])):
        return None
    if any(hints.is_value(_cell(cell)) for cell in node[0]):
        return _objects(node[0], node[1:], line)
    has_header, labels = not any(is_number(_cell(x)) for x in node[0]), range(1, len(node[0]) + 1)
    return _objects([f"column {i}" for i in labels], node[has_header:], line) if hints.is_positional else None


def _from_columns(node: _Object, hints: Hints) -> _Pairs | None:
    """Each key holds a column, as a list or as an object by the rows' names."""
    indices = [(key, [index for index, _ in _column(x)]) for key, x in node.pairs]
    ours = [(key, index) for key, index in indices if index and hints.label(key)]
    if {hints.is_value(key) for key, _ in ours} != {True, False}:
        return None
    if other := next((key for key, index in ours if index != ours[0][1]), None):
        raise InputError(f"the columns {quoted(ours[0][0])} and {quoted(other)} have different rows")
    columns = [pair for pair, (_, index) in zip(node.pairs, indices, strict=True) if index == ours[0][1]]
    rows = [list(row) for row in zip(*([cell for _, cell in _column(x)] for _, x in columns), strict=True)]
    others = [pair for pair in node.pairs if pair not in columns]
    return [*others, ("", _objects([key for key, _ in columns], rows, node.line))]


def _objects(labels: list[Any], rows: list[Any], line: int) -> list[_Object]:
    for number, cells in enumerate(rows, 1):
        if not isinstance(cells, list) or len(cells) != len(labels):
            raise InputError(f"row {number} is no list of {len(labels)} cells")
    return [_Object(line, list(zip(map(_cell, labels), map(_cell, cells), strict=True))) for cells in rows]


@dataclass
class _Walk:
    """An object with a value of ours is a row. One around rows gives them its inputs and its units."""

    hints: Hints
    remarks: list[Remark]
    grids: list[CellGrid] = field(default_factory=list)

    def rows(
        self, node: Any, line: int, inputs: _Pairs | None = None, units: Mapping[str, str] = {}
    ) -> list[CellGrid]:
        """The rows of a node, which may have siblings in a list. Those of a whole list go to `grids`."""
        if isinstance(node, list) and node:
            self.grids += grids_of(
                [x for item in node for x in self.rows(item, line, inputs, units)], self.hints
            )
        elif not isinstance(node, _Object) or not node.pairs:
            self.remarks.append(Remark(line, _cell(node) or "null", keys=("",)))
        elif not is_frame(_keys(node)):
            own = self._units(node)
            pairs = [pair for pair in node.pairs if own is None or pair[0] != "units"]
            return self._of_object(_Object(node.line, pairs), inputs or [], own or units)
        return []

    def _of_object(self, node: _Object, inputs: _Pairs, units: Mapping[str, str]) -> list[CellGrid]:
        groups = [(key, x) for key, x in node.pairs if self._has_rows(x)]
        has_value = any(self._is_value(key) and not self._has_rows(x) for key, x in node.pairs)
        if has_value or (not groups and "F" in map(self._name, _keys(node))):
            pairs = self._completed(list(_flat(node.pairs)), inputs)
            return [
                CellGrid(
                    node.line, [key for key, _ in pairs], [(node.line, [_cell(x) for _, x in pairs])], units
                )
            ]
        given, rows = [], []
        for outer, other in (pair for pair in node.pairs if not self._has_rows(pair[1])):
            for key, x in _flat([(outer, other)]):
                if groups and self.hints.is_input(key) and not _column(x) and outer not in self.hints.ignored:
                    given.append((key, x))
                else:
                    self.remarks.append(Remark(node.line, f"{key}: {_cell(x) or 'null'}", keys=(outer, key)))
        for key, group in (pair for pair in groups if pair[0] not in self.hints.ignored):
            named = [(x.name, x.value + x.unit) for x in named_cells(key)[0] if self.hints.is_input(x.name)]
            rows += self.rows(group, node.line, self._completed([*named, *given], inputs), units)
        return rows

    def _units(self, node: _Object) -> dict[str, str] | None:
        units = _keys(node).get("units")
        if not isinstance(units, _Object):
            return {"": "au"} if isinstance(units, str) and find_unit("n", units) else None
        # As comments too, so that one which no column takes ends the pass.
        self.remarks += [Remark(node.line, f"units: ({_cell(unit)})", True) for _, unit in units.pairs]
        return {key: _cell(unit) for key, unit in units.pairs}

    def _name(self, key: str) -> str:
        return label.by_case if (label := self.hints.label(key)) else ""

    def _is_value(self, key: str) -> bool:
        return self.hints.is_value(key) or (key.startswith("column ") and self.hints.is_positional)

    def _has_rows(self, node: Any) -> bool:
        if isinstance(node, list):
            return any(map(self._has_rows, node))
        return any(self._is_value(key) or self._has_rows(x) for key, x in _column(node))

    def _completed(self, pairs: _Pairs, inputs: _Pairs) -> _Pairs:
        own = {self._name(key) for key, _ in pairs if inputs}
        return [*pairs, *(pair for pair in inputs if self._name(pair[0]) not in own)]


def _is_schema(key: str, node: Any) -> bool:
    """Whether this is where pandas describes the columns."""
    return key == "schema" and "fields" in _keys(node)


def _keys(node: Any) -> dict[str, Any]:
    return dict(node.pairs) if isinstance(node, _Object) else {}


def _column(node: Any) -> list[tuple[Any, Any]]:
    """The cells of a column, by index. R writes a single number as a list of one."""
    if isinstance(node, _Object):
        return node.pairs if _cell(node) == "{...}" else []
    return list(enumerate(node)) if isinstance(node, list) and len(node) > 1 else []


def _flat(pairs: _Pairs) -> Iterator[tuple[str, Any]]:
    """The pairs, with those of an inner object in its place, unless it is a number or a column."""
    for key, node in pairs:
        is_group = isinstance(node, _Object) and _column(node) and not node.pairs[0][0].isdecimal()
        yield from _flat(node.pairs) if is_group else [(key, node)]


def _cell(node: Any) -> str:
    """A cell's text. A complex number may be a list of two, or an object with its two parts."""
    if isinstance(node, _Object):
        keys = _keys(node)
        for real, imaginary in (("re", "im"), ("real", "imag")):
            if keys.keys() == {real, imaginary}:
                return _cell([keys[real], keys[imaginary]])
        known = ("mid", "exact") if keys.keys() <= INTERVAL_KEYS else ()
        return next((_cell(keys[key]) for key in known if key in keys), "{...}")
    if isinstance(node, list) and len(node) == 1:
        return _cell(node[0])
    if isinstance(node, list):
        return f"({_cell(node[0]) or 'null'},{_cell(node[1]) or 'null'})" if len(node) == 2 else "[...]"
    return "" if node is None else str(node).strip()
