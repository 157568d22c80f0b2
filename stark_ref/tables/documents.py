"""The JSON documents of a file, each with its line and its spelling, however the file was saved."""

import codecs
import io
import json
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain
from typing import Any, TextIO

from stark_ref.errors import InputError

_BETWEEN_DOCUMENTS = re.compile(r"[\s,]*")
_LONGEST_LINE = 10**8
_BLANK = " \t\r\n\ufeff\x1a"


@contextmanager
def opened(path: str) -> Iterator[TextIO]:
    try:
        with open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-") as file:
            start = file.peek(4)[:4]
            if start.startswith((b"\x1f\x8b", b"PK\x03\x04", b"\xfd7zX", b"BZh", b"\x28\xb5\x2f\xfd")):
                raise InputError(f"{path} is compressed; unpack it first")
            encoding = json.detect_encoding(start)
            # A stray byte spoils one line, which is then reported by its number.
            with io.TextIOWrapper(file, codecs.lookup(encoding).name, errors="replace") as text:
                yield text
    except OSError as error:
        unfinished = isinstance(error, FileNotFoundError) and os.path.exists(f"{path}.partial")
        hint = f"; {path}.partial is unfinished, and the command that began it carries on" * unfinished
        raise InputError(f"cannot read {path}: {error.strerror or error}{hint}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document = dict(pairs)
    if len(document) < len(pairs):
        keys = [key for key, _ in pairs]
        raise ValueError(f"the key {next(key for key in document if keys.count(key) > 1)!r:.40} is repeated")
    return document


def _whole_number(text: str) -> int | str:
    return int(text) if len(text) < 100 else text


# Numbers stay text, so that none passes through a double.
_DECODER = json.JSONDecoder(
    parse_float=str, parse_int=_whole_number, parse_constant=str, object_pairs_hook=_without_repeats
)


def documents(text: TextIO) -> Iterator[tuple[int, str, Any]]:
    """The line number, spelling and value of each JSON document; the value is an error if it is broken."""
    is_first = True
    for line, raw in enumerate(iter(partial(text.readline, _LONGEST_LINE), ""), 1):
        if len(raw) == _LONGEST_LINE:
            yield line, "", ValueError(f"it is longer than the limit of {_LONGEST_LINE} characters")
            return
        spelling = raw.strip(_BLANK)
        if not spelling or spelling.startswith(("#", "//")):
            continue
        if is_first and (spelling == "{" or spelling.startswith("[") or spelling.endswith((",", "{"))):
            yield from _spread_documents("".join(chain([spelling, "\n"], text)).rstrip(_BLANK), line)
            return
        is_first = False
        try:
            yield line, spelling, _DECODER.decode(spelling)
        except (ValueError, RecursionError) as error:
            yield line, spelling, _plain(error)


def _spread_documents(text: str, line: int) -> Iterator[tuple[int, str, Any]]:
    """The same for indented records or an array of them, which have to be held in memory."""
    if text.startswith("[") and text.endswith("]"):
        text = text[1:-1]
    counted = end = 0
    while (gap := _BETWEEN_DOCUMENTS.match(text, end)) and (start := gap.end()) < len(text):
        line += text.count("\n", counted, start)
        counted = start
        try:
            document, end = _DECODER.raw_decode(text, start)
        except (ValueError, RecursionError) as error:
            yield line + text.count("\n", start, getattr(error, "pos", start)), "", _plain(error)
            return
        yield line, text[start:end], document


def _plain(error: Exception) -> ValueError:
    if isinstance(error, json.JSONDecodeError):
        return ValueError(f"{error.msg.removesuffix(' at')} at column {error.colno}")
    return ValueError("nested too deeply" if isinstance(error, RecursionError) else str(error))
