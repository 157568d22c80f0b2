"""The JSON values in a text, whether they stand one on a line or are indented."""

import json
import re
from collections.abc import Iterator
from typing import Any

_BETWEEN = re.compile(r"(?:[\s,\ufeff\x1a]+|(?:#|//).*)*")


def json_values(text: str, decoder: json.JSONDecoder) -> Iterator[tuple[int, str, Any]]:
    """The first line, the spelling and the value of each. Commas and comments may stand between them.

    In place of a broken value comes a ValueError that says what is wrong, and the next line is tried.

    >>> list(json_values('1, [2]\\n# a comment\\n[3', json.JSONDecoder()))
    [(1, '1', 1), (1, '[2]', [2]), (3, '[3', ValueError("Expecting ',' delimiter at line 3, column 3"))]
    """
    line, start, end = 1, 0, 0
    while (gap := _BETWEEN.match(text, end)) and gap.end() < len(text):
        line += text.count("\n", start, gap.end())
        start = gap.end()
        try:
            value, end = decoder.raw_decode(text, start)
        except (ValueError, RecursionError) as error:
            value, end = _plain(error), text.find("\n", start)
            end = len(text) if end < 0 else end
        yield line, text[start:end], value


def _plain(error: Exception) -> ValueError:
    if isinstance(error, json.JSONDecodeError):
        return ValueError(f"{error.msg.removesuffix(' at')} at line {error.lineno}, column {error.colno}")
    return ValueError("nested too deeply" if isinstance(error, RecursionError) else str(error))
