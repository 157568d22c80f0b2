"""JSON and JSON Lines. Each layout is rewritten as objects that are rows, and one walk then finds them."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from stark_ref.checking.numerals import is_number, quoted
from stark_ref.checking.reading.grid import CellGrid, Remark, Sheet, grids_of
from stark_ref.checking.reading.hints import Hints
from stark_ref.checking.reading.own_files import INTERVAL_KEYS, is_frame, record_keys
from stark_ref.checking.reading.remarks import named_cells
from stark_ref.checking.reading.spellings import means_atomic
from stark_ref.errors import InputError
from stark_ref.tables.json_stream import json_values

_COMMENTS = re.compile(r"^[ \t]*(?:#|%|!|//)+(.*)", re.MULTILINE)
_BARE_NON_FINITE = re.compile(r'(":\s{0,9})([+-]?(?:nan|inf))(?=\s*[,}])', re.IGNORECASE)
_STRUCTURE = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|[{}\n]')
_KEYS_OF_TABLES = {"columns", "index", "index_names", "column_names", "colindex", "allnotemetadata"}
_AS_TEXT: dict[str, Any] = {"parse_float": str, "parse_int": str, "parse_constant": str}  # to keep the digits
_NO_CELL = "{...}"

_Pairs = list[tuple[str, Any]]


class _Object(dict[str, Any]):
    """A JSON object with its line. A repeated key is refused, since it would hide a value."""

    def __init__(self, line: int, pairs: Iterable[tuple[str, Any]]) -> None:
        super().__init__(pairs := list(pairs))
        self.line = line
        if len(self) < len(pairs):
            [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
            raise InputError(f"line {line}: the key {quoted(key)} is repeated")


def is_json(text: str) -> bool:
    return re.match(r'[\[\s]*+\{\s*"|\s*\[\s*\[', _COMMENTS.sub("", text)) is not None


def json_sheet(text: str, hints: Hints) -> Sheet:
    comments = enumerate(map(_COMMENTS.match, text.split("\n")), 1)
    walk = _Walk(hints, [Remark(line, match[1], is_comment=True) for line, match in comments if match])
    text = _BARE_NON_FINITE.sub(r'\1"\2"', _COMMENTS.sub("", text))
    starts, rows = _object_lines(text), []
    decoder = json.JSONDecoder(object_pairs_hook=lambda pairs: _Object(next(starts), pairs), **_AS_TEXT)
    for line, spelling, value in json_values(text, decoder):
        if isinstance(value, ValueError):
            if spelling.startswith(("{", "[")):
                raise InputError(f"line {line}: not JSON ({value})")
            value = spelling
        try:
            rows += walk.rows(_rewritten(value, line, hints), line, [], {})
        except RecursionError:
            raise InputError(f"line {line}: the JSON is nested too deeply") from None
    if not (grids := [*walk.grids, *grids_of(rows, hints)]):
        raise InputError("nothing to check: no JSON object has a value of ours; use --map THEIRS=OURS")
    return Sheet(sorted(grids, key=lambda grid: grid.line), sorted(walk.remarks))


def _object_lines(text: str) -> Iterator[int]:
    """The line on which each object starts, in the order in which they end."""
    line, opened = 1, []
    for token in _STRUCTURE.findall(text):
        if token == "\n":
            line += 1
        elif token == "{":
            opened.append(line)
        elif token == "}":
            yield opened.pop()


def _rewritten(node: Any, line: int, hints: Hints) -> Any:
    """The node with every layout in it rewritten, and without the keys that belong to a format."""
    if isinstance(node, list):
        return _from_arrays(node, line, hints) or [_rewritten(item, line, hints) for item in node]
    if not _is_group(node):
        return node
    pairs = _from_record(node) or _from_table(node, hints) or _from_columns(node, hints) or node.items()
    own = [(key, x) for key, x in pairs if not is_frame(x) and not (key == "schema" and _has(x, "fields"))]
    return _Object(node.line, [(key, _rewritten(x, node.line, hints)) for key, x in own])


def _from_record(node: _Object) -> _Pairs | None:
    """One of our own, whose values are intervals. A number that was added beside them is a column too."""
    inputs, values = node.get("inputs"), node.get("values")
    if not inputs or not isinstance(inputs, dict) or not isinstance(values, dict):
        return None
    if not all(_has(interval, "status") for interval in values.values()):
        return None
    if not values or node.get("error"):
        error = quoted(_cell(node.get("error")))
        raise InputError(f"line {node.line}: the record has no value, but the error {error}")
    others = [(key, _cell(x)) for key, x in node.items() if key not in record_keys(inputs)]
    added = [(key, cell) for key, cell in others if cell and is_number(cell)]
    return [*inputs.items(), *values.items(), *added, ("units", node.get("units", "au"))]


def _from_table(node: _Object, hints: Hints) -> _Pairs | None:
    """The labels apart from the rows, as pandas writes them, or from the columns, as Julia does."""
    place = "data" if "data" in node else "rows"
    labels, rows = node.get("columns"), node.get(place)
    if _has(node.get("colindex"), "names") and _is_nested(labels):
        labels, rows = node["colindex"]["names"], list(map(list, zip_longest(*node["columns"])))
    if not isinstance(labels, list) or not _is_nested(rows):
        return None
    names = [_cell(name) for name in _listed(node.get("index_names"))]
    if not all(map(hints.only_names_rows, names)):
        pairs = zip_longest(_listed(node.get("index")), _listed(rows))
        labels, rows = names + labels, [_listed(index) + _listed(row) for index, row in pairs]
    own = {place, *_KEYS_OF_TABLES, *(key for key in node if "metadata" in key and not node[key])}
    return [*((key, node[key]) for key in node if key not in own), ("", _objects(labels, rows, node.line))]


def _from_arrays(node: list[Any], line: int, hints: Hints) -> list[_Object] | None:
    """A list of rows, the first of which holds the labels unless --map numbers them."""
    if not (node and isinstance(node[0], list) and all(isinstance(x, str | None) for x in node[0])):
        return None
    first = list(map(_cell, node[0]))
    if any(map(hints.is_value, first)):
        return _objects(first, node[1:], line)
    if not hints.is_positional:
        return None
    rows = node if any(map(is_number, first)) else node[1:]
    return _objects([f"column {i + 1}" for i in range(len(first))], rows, line)


def _from_columns(node: _Object, hints: Hints) -> _Pairs | None:
    """Each key holds a column, as a list or as an object by the rows' names. Ours has inputs and values."""
    columns = {key: _column(x) for key, x in node.items()}
    ours = [key for key, column in columns.items() if column and hints.label(key)]
    if not any(map(hints.is_input, ours)) or not any(map(hints.is_value, ours)):
        return None
    index = columns[ours[0]].keys()
    labels = [key for key, column in columns.items() if column.keys() == index]
    if misfits := [key for key in ours if key not in labels]:
        pair = f"{quoted(ours[0])} and {quoted(misfits[0])}"
        raise InputError(f"line {node.line}: the columns {pair} have different rows")
    rows = [[columns[key][row] for key in labels] for row in index]
    return [*((key, node[key]) for key in node if key not in labels), ("", _objects(labels, rows, node.line))]


def _objects(labels: list[Any], rows: Any, line: int) -> list[_Object]:
    for number, cells in enumerate(rows, 1):
        if not isinstance(cells, list) or len(cells) != len(labels):
            raise InputError(f"line {line}: row {number} is no list of {len(labels)} cells")
    return [_Object(line, zip(map(_cell, labels), map(_cell, cells), strict=True)) for cells in rows]


@dataclass
class _Walk:
    """An object with a value of ours is a row. One around rows gives them its inputs and its units."""

    hints: Hints
    remarks: list[Remark]
    grids: list[CellGrid] = field(default_factory=list)

    def rows(self, node: Any, line: int, inputs: _Pairs, units: Mapping[str, str]) -> list[CellGrid]:
        """The rows of a node, which may have siblings in a list. Those of a whole list go to `grids`."""
        if not node or not isinstance(node, list | _Object):
            self.remarks.append(Remark(line, _cell(node) or "null", keys=("",)))
        elif isinstance(node, list):
            rows = [row for item in node for row in self.rows(item, line, inputs, units)]
            self.grids += grids_of(rows, self.hints)
        elif not is_frame(node):
            units = self._take_units(node) or units
            if not self._is_row(node):
                return self._rows_within(node, inputs, units)
            cells = [(key, _cell(x)) for key, x in self._completed(list(_flat(node)), inputs)]
            return [CellGrid.of_one_row(node.line, cells, units)]
        return []

    def _rows_within(self, node: _Object, inputs: _Pairs, units: Mapping[str, str]) -> list[CellGrid]:
        groups = {key: x for key, x in node.items() if self._has_rows(x)}
        given, rows = [], []
        for outer in (key for key in node if key not in groups):
            for key, x in _flat({outer: node[outer]}):
                if groups and self.hints.is_input(key) and not _column(x) and outer not in self.hints.ignored:
                    given.append((key, x))
                else:
                    self.remarks.append(Remark(node.line, f"{key}: {_cell(x) or 'null'}", keys=(outer, key)))
        for key, group in self._unnested(groups):  # A key may be "m=1", and is a comment at the least.
            self.remarks.append(Remark(node.line, key, is_comment=True))
            named = [(x.name, x.value + x.unit) for x in named_cells(key)[0] if self.hints.is_input(x.name)]
            rows += self.rows(group, node.line, self._completed(named + given, inputs), units)
        return rows

    def _unnested(self, groups: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
        """Those that are not waived. Under an input's name, each key is a value of that input."""
        for key, group in groups.items():
            if key in self.hints.ignored:
                continue
            if self.hints.is_input(key) and _is_group(group) and all(map(is_number, group)):
                yield from ((f"{key}={value}", inner) for value, inner in group.items())
            else:
                yield key, group

    def _take_units(self, node: _Object) -> dict[str, str]:
        if isinstance(node.get("units"), str) and means_atomic(node["units"]):
            return {"": node.pop("units")}
        if not isinstance(node.get("units"), dict):
            return {}
        units = {key: _cell(unit) for key, unit in node.pop("units").items()}
        # As comments too, so that one which no column takes ends the pass.
        self.remarks += [Remark(node.line, f"units: ({unit})", is_comment=True) for unit in units.values()]
        return units

    def _is_row(self, node: _Object) -> bool:
        """A field with no value beside it is a row that has lost its values."""
        plain = [key for key, x in node.items() if not self._has_rows(x)]
        has_only_inputs = len(plain) == len(node) and "F" in map(self.hints.name, plain)
        return has_only_inputs or any(map(self._is_value, plain))

    def _is_value(self, key: str) -> bool:
        return self.hints.is_value(key) or (key.startswith("column ") and self.hints.is_positional)

    def _has_rows(self, node: Any) -> bool:
        if isinstance(node, list):
            return any(map(self._has_rows, node))
        return any(self._is_value(key) or self._has_rows(x) for key, x in _column(node).items())

    def _completed(self, pairs: _Pairs, inputs: _Pairs) -> _Pairs:
        """The pairs, and those of the inputs around them that they do not give anew."""
        own = {self.hints.name(key) for key, _ in pairs if inputs}
        return pairs + [(key, x) for key, x in inputs if self.hints.name(key) not in own]


def _has(node: Any, key: str) -> bool:
    return isinstance(node, dict) and key in node


def _listed(node: Any) -> list[Any]:
    return node if isinstance(node, list) else [node]


def _is_nested(node: Any) -> bool:
    return isinstance(node, list) and bool(node) and all(isinstance(item, list) for item in node)


def _is_group(node: Any) -> bool:
    """Whether it is an object, and no number that is written as one."""
    return isinstance(node, dict) and _cell(node) == _NO_CELL


def _column(node: Any) -> dict[Any, Any]:
    """The cells of a column, by index. R writes a single number as a list of one."""
    if isinstance(node, list) and len(node) > 1:
        return dict(enumerate(node))
    return node if _is_group(node) else {}


def _flat(node: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """The pairs, with those of an inner object in its place, unless it is a number or a column."""
    for key, inner in node.items():
        if inner and _is_group(inner) and not next(iter(inner)).isdecimal():
            yield from _flat(inner)
        else:
            yield key, inner


def _cell(node: Any) -> str:
    """A cell's text. A complex number may be a list of two, or an object with its two parts."""
    if isinstance(node, dict):
        for real, imaginary in (("re", "im"), ("real", "imag")):
            if node.keys() == {real, imaginary}:
                return _cell([node[real], node[imaginary]])
        if node.keys() <= INTERVAL_KEYS and node.keys() & {"mid", "exact"}:
            return _cell(node.get("mid", node.get("exact")))
        return _NO_CELL
    if isinstance(node, list) and len(node) == 1:
        return _cell(node[0])
    if isinstance(node, list):
        return f"({_cell(node[0]) or 'null'},{_cell(node[1]) or 'null'})" if len(node) == 2 else "[...]"
    return "" if node is None else str(node).strip()
