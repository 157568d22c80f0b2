"""JSON Lines and JSON arrays, of flat objects or of our own records."""

import json
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from stark_ref.checking.reading.columns import Renames, known_names, resolve
from stark_ref.checking.reading.records import Results, at_line, is_whole_text
from stark_ref.checking.reading.text import COMMENT
from stark_ref.errors import InputError
from stark_ref.tables.format import FORMAT

# Numbers stay text, to keep their digits. Objects become tuples of pairs, so that no repeated key hides.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=tuple)
_BETWEEN_OBJECTS = re.compile(r"[\s,\[\]]*")
_BARE_NON_FINITE = re.compile(r'(":\s{0,9})([+-]?(?:nan|inf))(?=\s*[,}])', re.IGNORECASE)

Pairs = tuple[tuple[str, Any], ...]


def is_json(lines: Sequence[str]) -> bool:
    content = (line.strip() for line in lines if line.strip() and not COMMENT.match(line))
    return re.match(r'\[?\s*\{\s*"', "".join(line[:100] for line in islice(content, 3))) is not None


def read_json(lines: Sequence[str], renames: Renames) -> Results:
    results = Results(comment_lines=sum(1 for line in lines if COMMENT.match(line)))
    text = "\n".join("" if COMMENT.match(line) else line for line in lines)
    for line, pairs in _objects(_BARE_NON_FINITE.sub(r'\1"\2"', text)):
        keys = dict(pairs)
        if isinstance(keys.get("rows"), list):
            for row in keys["rows"]:
                _add(results, line, row, renames)
        elif "inputs" in keys or not (_is_frame(keys) or _is_title(keys, renames, results)):
            _add(results, line, pairs, renames)
    return results


def _is_frame(keys: dict[str, Any]) -> bool:
    """The first or the closing line of one of our tables."""
    return keys.get("format") == FORMAT or {"rows", "sha256"} <= set(keys)


def _is_title(keys: dict[str, Any], renames: Renames, results: Results) -> bool:
    return not results.rows and not known_names(list(keys), renames)


def _objects(text: str) -> Iterator[tuple[int, Pairs]]:
    start, end, line = 0, 0, 1
    while True:
        gap = _BETWEEN_OBJECTS.match(text, end)
        assert gap is not None
        if gap.end() == len(text):
            return
        line += text.count("\n", start, gap.end())
        start = gap.end()
        try:
            value, end = _DECODER.raw_decode(text, start)
        except json.JSONDecodeError as error:
            raise InputError(f"line {line}: not JSON ({error.msg}, at line {error.lineno})") from None
        except RecursionError:
            raise InputError(f"line {line}: the JSON is nested too deeply") from None
        if not isinstance(value, tuple):
            raise InputError(f"line {line}: a row must be a JSON object")
        yield line, value


def _add(results: Results, line: int, pairs: Any, renames: Renames) -> None:
    if not isinstance(pairs, tuple):
        raise InputError(f"line {line}: a row must be a JSON object")
    nested = [
        value for key, value in pairs if key.lower() in ("inputs", "values") and isinstance(value, tuple)
    ]
    flat = [pair for part in nested for pair in part] if len(nested) > 1 else [*pairs, *sum(nested, ())]
    labels = [label for label, _ in flat]
    cells = [_cell(value) for _, value in flat]
    with at_line(line):
        columns = resolve(labels, renames, lambda index: is_whole_text(cells[index]))
    results.labels.update(labels)
    results.ignored_columns.update({x: None for i, x in enumerate(labels) if i not in columns.values()})
    results.add(line, {name: cells[index] for name, index in columns.items()})


def _cell(value: Any) -> str:
    if isinstance(value, tuple):
        value = next((x for key, x in value if key in ("mid", "exact")), value)
    if isinstance(value, tuple | list):
        return "{...}" if isinstance(value, tuple) else "[...]"
    return "" if value is None else str(value)
