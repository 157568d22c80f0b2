"""JSON and JSON Lines: objects as rows, at any depth; columns as pandas writes them; and our own records."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from typing import Any, NamedTuple

from stark_ref.checking.numerals import is_number, quoted
from stark_ref.checking.reading.blocks import Block, Results
from stark_ref.checking.reading.naming import Hints
from stark_ref.checking.reading.spellings import PARTS, ColumnLabel, read_label
from stark_ref.checking.reading.text import COMMENT
from stark_ref.checking.rows import PROVABLE
from stark_ref.errors import InputError
from stark_ref.quantities import INPUTS
from stark_ref.tables.format import FORMAT

_BETWEEN_DOCUMENTS = re.compile(r"[\s,]*")
_BARE_NON_FINITE = re.compile(r'(":\s{0,9})([+-]?(?:nan|inf))(?=\s*[,}])', re.IGNORECASE)
_STRUCTURE = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|[{}\n]')
_VALUES = {*PROVABLE, *PARTS} - INPUTS.keys()

_Pairs = list[tuple[str, Any]]


class _Object(NamedTuple):
    """A JSON object as its pairs, so that no repeated key hides."""

    line: int
    pairs: _Pairs


def is_json(lines: Sequence[str]) -> bool:
    content = (line.strip() for line in lines if line.strip() and not COMMENT.match(line))
    start = "".join(line[:100] for line in islice(content, 4))
    return re.match(r'[\[\s]*\{\s*"|\[\s*\[', start) is not None


def json_blocks(lines: Sequence[str], hints: Hints, results: Results) -> list[Block]:
    kept = ["" if COMMENT.match(line) and not line.lstrip().startswith('"') else line for line in lines]
    results.comment_lines = sum(map(str.__ne__, lines, kept))
    text = "\n".join(kept)
    walk, line = _Walk(hints, results), 1
    try:
        for line, document in _documents(_BARE_NON_FINITE.sub(r'\1"\2"', text)):
            walk.visit(document, line, [])
    except RecursionError:
        raise InputError(f"line {line}: the JSON is nested too deeply") from None
    if not walk.blocks:
        raise InputError("nothing to check: no JSON object has a value of ours; use --map THEIRS=OURS")
    walk.fill_gaps()
    return walk.blocks


def _documents(text: str) -> Iterator[tuple[int, Any]]:
    starts = _object_lines(text)
    # Numbers stay text, to keep their digits.
    decoder = json.JSONDecoder(
        parse_float=str,
        parse_int=str,
        parse_constant=str,
        object_pairs_hook=lambda pairs: _Object(next(starts), pairs),
    )
    start, end, line = 0, 0, 1
    while (gap := _BETWEEN_DOCUMENTS.match(text, end)) and gap.end() < len(text):
        line += text.count("\n", start, gap.end())
        start = gap.end()
        try:
            document, end = decoder.raw_decode(text, start)
        except json.JSONDecodeError as error:
            raise InputError(f"line {line}: not JSON ({error.msg}, at line {error.lineno})") from None
        yield line, document


def _object_lines(text: str) -> Iterator[int]:
    """The line on which each object starts, in the order in which they end."""
    line, opened = 1, []
    for token in _STRUCTURE.finditer(text):
        if token[0] == "\n":
            line += 1
        elif token[0] == "{":
            opened.append(line)
        elif token[0] == "}":
            yield opened.pop()


@dataclass
class _Walk:
    hints: Hints
    results: Results
    blocks: list[Block] = field(default_factory=list)
    siblings: int = 0  # rises at each end of a list

    def fill_gaps(self) -> None:
        """Where a row leaves out a value of the fullest row beside it, as R does NA, the cell is empty."""
        alike = defaultdict(list)
        for block in (block for block in self.blocks if not block.is_ours):
            alike[block.siblings, frozenset(filter(self._is_input, block.labels))].append(block)
        for blocks in alike.values():
            values = [list(filter(self._is_value, block.labels)) for block in blocks]
            fullest = max(values, key=len)
            for block, own in zip(blocks, values, strict=True):
                gaps = [label for label in fullest if label not in own and own and set(own) < set(fullest)]
                block.labels += gaps
                block.rows = [(line, cells + [""] * len(gaps)) for line, cells in block.rows]

    def visit(self, node: Any, line: int, shared: _Pairs) -> None:
        """Find the rows in a node. `shared` are the inputs that the objects around it give to all of them."""
        if isinstance(node, _Object):
            self._visit_object(node, shared)
        elif not isinstance(node, list):
            raise InputError(f"line {line}: a row must be a JSON object, not {quoted(_cell(node) or 'null')}")
        elif node and isinstance(node[0], list) and not isinstance(next(iter(node[0]), 0), _Object | list):
            has_header = not any(is_number(_cell(cell)) for cell in node[0])
            labels = node[0] if has_header else [f"column {i + 1}" for i in range(len(node[0]))]
            self._add_table(line, labels, node[has_header:], shared)
        else:
            self.siblings += 1
            for item in node:
                self.visit(item, line, shared)
            self.siblings += 1

    def _visit_object(self, node: _Object, shared: _Pairs) -> None:
        line, pairs = node
        keys = dict(pairs)
        parts = [x.pairs for k, x in pairs if k.lower() in ("inputs", "values") and isinstance(x, _Object)]
        inner = [pair for part in parts for pair in part]
        own_values = [x for key, x in pairs if self._is_value(key) and not self._has_values(x)]
        if len(parts) > 1:
            if not all(parts) and "error" in keys:
                error = quoted(_cell(keys["error"]))
                raise InputError(f"line {line}: the record has no value, but the error {error}")
            is_ours = any(isinstance(x, _Object) and "status" in dict(x.pairs) for _, x in inner)
            self._add(line, inner, shared, is_ours)
        elif _is_frame(node):
            return
        elif table := _table(keys):
            self._add_table(line, *table, self._with_inputs(pairs, shared))
        elif own_values and any(self._is_input(key) and _is_column(x) for key, x in pairs):
            self._add_columns(line, pairs, shared)
        elif not own_values and self._has_values(node):
            self._visit_children(node, self._with_inputs(pairs, shared))
        elif own_values or self.blocks or ("F",) in map(self._names, keys):
            self._add(line, [*pairs, *inner], shared)
        else:
            self.results.passed_over.append(f"line {line}, an object with {quoted(', '.join(keys))}")

    def _visit_children(self, node: _Object, shared: _Pairs) -> None:
        for key, child in node.pairs:
            if self._has_values(child):
                self.visit(child, node.line, shared)
            elif child is not None and not self._is_setting(key, child) and not _is_frame(child):
                self.results.passed_over.append(f"the key {quoted(key)}")

    def _label(self, key: str) -> ColumnLabel | None:
        if all(map(str.isdecimal, self.hints.renames)):  # A key's place is no column's number.
            return read_label(key)
        return self.hints.renamed([key]).get(0, read_label(key))

    def _names(self, key: str) -> tuple[str, ...]:
        return label.names if (label := self._label(key)) else ()

    def _is_input(self, key: str) -> bool:
        return not INPUTS.keys().isdisjoint(self._names(key))

    def _is_setting(self, key: str, node: Any) -> bool:
        """Whether this is one input for all the rows."""
        return self._is_input(key) and not _is_column(node)

    def _is_value(self, key: str) -> bool:
        label = self._label(key)
        return label is not None and label.by_case in _VALUES

    def _has_values(self, node: Any) -> bool:
        if isinstance(node, _Object) and not _is_frame(node):
            is_table = _table(dict(node.pairs)) is not None
            return is_table or any(self._is_value(key) or self._has_values(x) for key, x in node.pairs)
        if not isinstance(node, list) or not node:
            return False
        if isinstance(node[0], list) and all(isinstance(cell, str) for cell in node[0]):
            return self.hints.is_positional or any(map(self._is_value, node[0]))
        return any(map(self._has_values, node))

    def _with_inputs(self, pairs: _Pairs, shared: _Pairs) -> _Pairs:
        """The inputs beside the rows, or in an object of settings beside them."""
        settings = [x.pairs for _, x in pairs if isinstance(x, _Object) and not self._has_values(x)]
        found = [pair for part in (pairs, *settings) for pair in part if self._is_setting(*pair)]
        return self._completed(found, shared)

    def _completed(self, pairs: _Pairs, shared: _Pairs) -> _Pairs:
        own = {self._names(key) for key, _ in pairs if not self._is_value(key)} if shared else set()
        return [*pairs, *(pair for pair in shared if self._names(pair[0]) not in own)]

    def _add_table(self, line: int, labels: list[Any], rows: list[Any], shared: _Pairs) -> None:
        for number, cells in enumerate(rows, 1):
            if not isinstance(cells, list) or len(cells) != len(labels):
                raise InputError(f"line {line}: row {number} is no list of {len(labels)} cells")
            self._add(line, list(zip(map(_cell, labels), cells, strict=True)), shared)

    def _add_columns(self, line: int, pairs: _Pairs, shared: _Pairs) -> None:
        columns = [
            (key, x.pairs if isinstance(x, _Object) else list(enumerate(x)))
            for key, x in pairs
            if self._names(key) and _is_column(x)
        ]
        for key, cells in columns:
            if [index for index, _ in cells] != [index for index, _ in columns[0][1]]:
                both = f"{quoted(columns[0][0])} and {quoted(key)}"
                raise InputError(f"line {line}: the columns {both} have different rows")
        others = [(key, x) for key, x in pairs if not (self._names(key) and _is_column(x))]
        shared = self._with_inputs(others, shared)
        for row in range(len(columns[0][1])):
            self._add(line, [*((key, cells[row][1]) for key, cells in columns), *others], shared)

    def _add(self, line: int, pairs: _Pairs, shared: _Pairs, is_ours: bool = False) -> None:
        if hidden := [key for key, x in pairs if self._has_values(x) and isinstance(x, list)]:
            raise InputError(f"line {line}: the object has its own values, and more in {quoted(hidden[0])}")
        pairs = self._completed(pairs, shared)
        labels = [label for label, _ in pairs]
        last = self.blocks[-1] if self.blocks else None
        if not last or (last.labels, last.is_ours, last.siblings) != (labels, is_ours, self.siblings):
            self.blocks.append(Block(line, labels, [], is_ours, self.siblings))
        self.blocks[-1].rows.append((line, [_cell(value) for _, value in pairs]))


def _is_frame(node: Any) -> bool:
    """Whether this is the first or the closing line of one of our tables."""
    keys = dict(node.pairs) if isinstance(node, _Object) else {}
    return keys.get("format") == FORMAT or (isinstance(keys.get("rows"), str) and "sha256" in keys)


def _table(keys: dict[str, Any]) -> tuple[list[Any], list[Any]] | None:
    """The labels and the rows of an object that holds them apart."""
    labels, rows = keys.get("columns"), keys.get("data", keys.get("rows"))
    if isinstance(index := keys.get("colindex"), _Object) and isinstance(labels, list):  # Julia's data frame
        columns = [column if isinstance(column, list) else [] for column in labels]
        labels, rows = dict(index.pairs).get("names"), list(map(list, zip_longest(*columns)))
    is_table = isinstance(labels, list) and isinstance(rows, list) and any(isinstance(x, list) for x in rows)
    return (labels, rows) if is_table and labels and rows else None


def _is_column(node: Any) -> bool:
    """R writes a single number as a list of one. An empty list is a bad cell, not a lack of rows."""
    if isinstance(node, _Object):
        return bool(node.pairs) and _cell(node) == "{...}"
    return isinstance(node, list) and len(node) > 1


def _cell(node: Any) -> str:
    """A cell's text. A complex number may be a list of two, or an object with its two parts."""
    if isinstance(node, _Object):
        keys = dict(node.pairs)
        for real, imaginary in (("re", "im"), ("real", "imag")):
            if keys.keys() == {real, imaginary}:
                return _cell([keys[real], keys[imaginary]])
        return next((_cell(keys[key]) for key in ("mid", "exact") if key in keys), "{...}")
    if isinstance(node, list) and len(node) == 1:
        return _cell(node[0])
    if isinstance(node, list):
        return f"({_cell(node[0]) or 'null'},{_cell(node[1]) or 'null'})" if len(node) == 2 else "[...]"
    return "" if node is None else str(node).strip()
