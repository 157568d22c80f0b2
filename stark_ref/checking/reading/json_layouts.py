"""JSON and JSON Lines: objects as rows, at any depth; columns; tables; and our own records."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any, NamedTuple

from stark_ref.checking.numerals import is_number, quoted
from stark_ref.checking.reading.grid import Grid, Remark, Sheet, grids_of
from stark_ref.checking.reading.hints import Hints
from stark_ref.checking.reading.remarks import named_cells
from stark_ref.checking.reading.spellings import find_unit
from stark_ref.errors import InputError
from stark_ref.tables.entries import INPUT_FIELDS, VALUE_FIELDS
from stark_ref.tables.format import FORMAT
from stark_ref.tables.json_stream import json_values

_COMMENTS = re.compile(r"^[ \t]*(?:#|%|!|//)+(.*)", re.MULTILINE)
_BARE_NON_FINITE = re.compile(r'(":\s{0,9})([+-]?(?:nan|inf))(?=\s*[,}])', re.IGNORECASE)
_STRUCTURE = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|[{}\n]')
_TABLE_KEYS = {"columns", "index", "index_names", "column_names", "colindex", "allnotemetadata"}
_RECORD_KEYS = {"crc32", "tolerance"}
_INTERVAL_KEYS = {*VALUE_FIELDS, *INPUT_FIELDS, "absolute", "single", "double", "quad"}

_Pairs = list[tuple[str, Any]]


class _Object(NamedTuple):
    """A JSON object as its pairs, so that no repeated key hides."""

    line: int
    pairs: _Pairs


class _Around(NamedTuple):
    """What the objects around a row give to it."""

    line: int
    inputs: _Pairs
    units: Mapping[str, str]


def is_json(text: str) -> bool:
    return re.match(r'[\[\s]*+\{\s*"|\s*\[\s*\[', _COMMENTS.sub("", text)) is not None


def json_sheet(text: str, hints: Hints) -> Sheet:
    comments = ((line, _COMMENTS.match(x)) for line, x in enumerate(text.split("\n"), 1))
    walk = _Walk(hints, [Remark(line, match[1], True) for line, match in comments if match])
    text = _BARE_NON_FINITE.sub(r'\1"\2"', _COMMENTS.sub("", text))
    starts = _object_lines(text)
    decoder = json.JSONDecoder(object_pairs_hook=lambda pairs: _Object(next(starts), pairs), **_AS_TEXT)
    rows = []
    for line, _, value in json_values(text, decoder):
        if isinstance(value, ValueError):
            raise InputError(f"line {line}: not JSON ({value})")
        try:
            rows += walk.rows(value, _Around(line, [], {}))
        except RecursionError:
            raise InputError(f"line {line}: the JSON is nested too deeply") from None
    if not (grids := [*walk.grids, *grids_of(rows, hints)]):
        raise InputError("nothing to check: no JSON object has a value of ours; use --map THEIRS=OURS")
    return Sheet(sorted(grids, key=lambda grid: grid.line), sorted(walk.remarks))


_AS_TEXT: dict[str, Any] = dict.fromkeys(("parse_float", "parse_int", "parse_constant"), str)  # keeps digits


def _object_lines(text: str) -> Iterator[int]:
    """The line on which each object starts, in the order in which they end."""
    line, opened = 1, []
    for token in _STRUCTURE.finditer(text):
        line += token[0] == "\n"
        if token[0] == "{":
            opened.append(line)
        elif token[0] == "}":
            yield opened.pop()


@dataclass
class _Walk:
    hints: Hints
    remarks: list[Remark]
    grids: list[Grid] = field(default_factory=list)

    def rows(self, node: Any, around: _Around) -> list[Grid]:
        """The rows of a node that may have siblings in a list. Those of an inner list go to `grids`."""
        if isinstance(node, _Object):
            return [] if _is_frame(node) else self._of_object(node.pairs, around._replace(line=node.line))
        if not isinstance(node, list) or not node:
            self.remarks.append(Remark(around.line, _cell(node) or "null", keys=("",)))
        elif isinstance(node[0], list) and _cell(node[0][:1]) not in ("[...]", "{...}"):
            has_header = not any(is_number(_cell(cell)) for cell in node[0])
            labels = node[0] if has_header else [f"column {i + 1}" for i in range(len(node[0]))]
            return self._of_table(labels, node[has_header:], around)
        else:
            rows = [row for item in node for row in self.rows(item, around)]
            self.grids += grids_of(rows, self.hints)
        return []

    def _of_object(self, pairs: _Pairs, around: _Around) -> list[Grid]:
        keys = dict(pairs)
        if (units := self._units(keys, around.line)) is not None:
            pairs, around = [x for x in pairs if x[0] != "units"], around._replace(units=units)
        if _is_record(keys):
            if not keys["values"].pairs or keys.get("error"):
                error = quoted(_cell(keys.get("error")))
                raise InputError(f"line {around.line}: the record has no value, but the error {error}")
            # Its other keys tell how it was obtained. Any other bare number is not ours.
            others = [
                (key, x)
                for key, x in pairs
                if isinstance(x, str) and is_number(x) and key not in _RECORD_KEYS
            ]
            own = [*keys["inputs"].pairs, *keys["values"].pairs, *others]
            return [self._row(own, around._replace(units={"": "au"}))]
        if table := _table(keys):
            own_keys = {*_TABLE_KEYS, "data" if "data" in keys else "rows"}
            others = [(key, x) for key, x in pairs if key not in own_keys and (x or "metadata" not in key)]
            return self._of_table(*table, self._beside(others, around))
        has_own = any(self.hints.is_value(key) and not self._has_rows(x) for key, x in pairs)
        if has_own and any(self.hints.is_input(key) and _column(x) for key, x in pairs):
            return self._of_columns(pairs, around)
        if not has_own and any(self._has_rows(x) for _, x in pairs):
            own_keys = {"schema"} if "fields" in dict(_column(keys.get("schema"))) else set()
            return self._of_groups([x for x in pairs if x[0] not in own_keys and not _is_frame(x[1])], around)
        if has_own or any(label.names == ("F",) for label in filter(None, map(self.hints.label, keys))):
            return [self._row(list(_flat(pairs)), around)]
        self.remarks += [
            Remark(around.line, f"{key} = {_cell(x)}", keys=(key,)) for key, x in pairs or [("", [])]
        ]
        return []

    def _of_groups(self, pairs: _Pairs, around: _Around) -> list[Grid]:
        """Rows under keys. A key such as "m=1" gives an input to its rows."""
        groups = [(key, x) for key, x in pairs if self._has_rows(x)]
        around = self._beside([pair for pair in pairs if not self._has_rows(pair[1])], around)
        rows = []
        for key, node in groups:
            if key not in self.hints.ignored:
                named = [
                    (x.name, x.value + x.unit) for x in named_cells(key)[0] if self.hints.is_input(x.name)
                ]
                rows += self.rows(node, around._replace(inputs=self._completed(named, around)))
        return rows

    def _of_table(self, labels: list[Any], rows: list[Any], around: _Around) -> list[Grid]:
        for number, cells in enumerate(rows, 1):
            if not isinstance(cells, list) or len(cells) != len(labels):
                raise InputError(f"line {around.line}: row {number} is no list of {len(labels)} cells")
        return [self._row(list(zip(map(_cell, labels), cells, strict=True)), around) for cells in rows]

    def _of_columns(self, pairs: _Pairs, around: _Around) -> list[Grid]:
        indices = {key: [index for index, _ in _column(x)] for key, x in pairs}
        if len(indices) < len(pairs):
            raise InputError(f"line {around.line}: two columns have one key")
        ours = [key for key in indices if indices[key] and self.hints.label(key)]
        if other := next((key for key in ours if indices[key] != indices[ours[0]]), None):
            raise InputError(f"line {around.line}: {quoted(ours[0])} and {quoted(other)} have different rows")
        columns = [(key, _column(x)) for key, x in pairs if indices[key] == indices[ours[0]]]
        others = list(_flat([(key, x) for key, x in pairs if key not in dict(columns)]))
        rows = zip(*([(key, cell) for _, cell in cells] for key, cells in columns), strict=True)
        return [self._row([*row, *others], around) for row in rows]

    def _beside(self, pairs: _Pairs, around: _Around) -> _Around:
        """The inputs among these keys hold for the rows beside them. The other keys are remarks."""
        inputs = []
        for outer, node in pairs:
            for key, x in _flat([(outer, node)]):
                if self.hints.is_input(key) and not _column(x) and outer not in self.hints.ignored:
                    inputs.append((key, x))
                else:
                    self.remarks.append(
                        Remark(around.line, f"{key}: {_cell(x) or 'null'}", keys=(outer, key))
                    )
        return around._replace(inputs=self._completed(inputs, around))

    def _units(self, keys: dict[str, Any], line: int) -> dict[str, str] | None:
        units = keys.get("units")
        if isinstance(units, _Object) and not any(
            is_number(_cell(x).strip("1") or "-") for _, x in units.pairs
        ):
            self.remarks += [Remark(line, f"units: ({_cell(x)})", True) for _, x in units.pairs]  # if unused
            return {key: _cell(unit) for key, unit in units.pairs}
        if isinstance(units, list) and (table := _table(keys)) and len(units) == len(table[0]):
            return dict(zip(map(_cell, table[0]), map(_cell, units), strict=True))
        return {"": "au"} if isinstance(units, str) and find_unit("n", units) else None

    def _has_rows(self, node: Any) -> bool:
        if isinstance(node, _Object):
            keys = dict(node.pairs)
            inner = (self.hints.is_value(key) or self._has_rows(x) for key, x in _column(node))
            return not _is_frame(node) and (_is_record(keys) or _table(keys) is not None or any(inner))
        if not isinstance(node, list) or not node:
            return False
        if isinstance(node[0], list) and all(isinstance(cell, str) for cell in node[0]):
            return self.hints.is_positional or any(map(self.hints.is_value, node[0]))
        return any(map(self._has_rows, node))

    def _completed(self, pairs: _Pairs, around: _Around) -> _Pairs:
        labels = (self.hints.label(key) for key, _ in pairs if around.inputs)
        own = {label.by_case for label in labels if label}
        outer = ((pair, self.hints.label(pair[0])) for pair in around.inputs)
        return [*pairs, *(pair for pair, label in outer if label and label.by_case not in own)]

    def _row(self, pairs: _Pairs, around: _Around) -> Grid:
        pairs = self._completed(pairs, around)
        cells = [_cell(node) for _, node in pairs]
        return Grid(around.line, [key for key, _ in pairs], [(around.line, cells)], around.units)


def _is_frame(node: Any) -> bool:
    """Whether this is the first or the closing line of one of our tables."""
    keys = dict(node.pairs) if isinstance(node, _Object) else {}
    return keys.get("format") == FORMAT or (isinstance(keys.get("rows"), str) and "sha256" in keys)


def _is_record(keys: dict[str, Any]) -> bool:
    """Whether this is one of our own, whose values are intervals."""
    if not all(isinstance(keys.get(key), _Object) for key in ("inputs", "values")):
        return False
    return all(isinstance(x, _Object) and "status" in dict(x.pairs) for _, x in keys["values"].pairs)


def _table(keys: dict[str, Any]) -> tuple[list[Any], list[Any]] | None:
    """The labels and the rows of an object that holds them apart."""
    labels, rows = keys.get("columns"), keys.get("data", keys.get("rows"))
    if isinstance(index := keys.get("colindex"), _Object) and isinstance(labels, list):  # Julia's data frame
        columns = [column if isinstance(column, list) else [] for column in labels]
        labels, rows = dict(index.pairs).get("names"), list(map(list, zip_longest(*columns)))
    is_table = isinstance(labels, list) and isinstance(rows, list) and any(isinstance(x, list) for x in rows)
    return (labels, rows) if is_table and labels and rows else None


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
        keys = dict(node.pairs)
        for real, imaginary in (("re", "im"), ("real", "imag")):
            if keys.keys() == {real, imaginary}:
                return _cell([keys[real], keys[imaginary]])
        known = ("mid", "exact") if keys.keys() <= _INTERVAL_KEYS else ()
        return next((_cell(keys[key]) for key in known if key in keys), "{...}")
    if isinstance(node, list) and len(node) == 1:
        return _cell(node[0])
    if isinstance(node, list):
        return f"({_cell(node[0]) or 'null'},{_cell(node[1]) or 'null'})" if len(node) == 2 else "[...]"
    return "" if node is None else str(node).strip()
