import gzip
import json
import subprocess
from fractions import Fraction

import pytest

from stark_ref.errors import InputError
from stark_ref.tables.reader import DamagedTableError, TableReader
from tests.running.jobs import python
from tests.tables import cheap

BARE = {"inputs": {"F": "1/40", "W": "-0.5", "n": 1}, "values": {"z_v": {"mid": "1.5", "rad": "1e-9"}}}


@pytest.fixture
def lines(tmp_path):
    cheap.write(tmp_path / "whole.jsonl", 4)
    return (tmp_path / "whole.jsonl").read_text().splitlines(keepends=True)


@pytest.fixture
def read(tmp_path):
    def rows(content):
        (tmp_path / "t.jsonl").write_bytes(content.encode() if isinstance(content, str) else content)
        return list(TableReader(tmp_path / "t.jsonl"))

    return rows


SAVINGS = {
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no last newline": str.rstrip,
    "blanks": lambda text: text.replace("\n", " \t\n") + "\n\n",
}


@pytest.mark.parametrize("save", SAVINGS.values(), ids=SAVINGS)
def test_the_way_a_table_was_saved_is_no_edit(lines, read, save):
    rows = read(save("".join(lines)))
    assert [(row.line, row["z_v"].mid) for row in rows] == [
        (n + 1, Fraction(n, 10**100)) for n in (1, 2, 3, 4)
    ]


DAMAGE = {
    "no closing line": (lambda lines: lines[:-1], "unfinished or cut short"),
    "header alone": (lambda lines: lines[:1], "unfinished or cut short"),
    "cut in a row": (lambda lines: [*lines[:3], lines[3][:50]], "unfinished or cut short"),
    "cut in the closing line": (lambda lines: [*lines[:-1], lines[-1][:20]], "unfinished or cut short"),
    "no header": (lambda lines: lines[1:], "no header"),
    "row dropped": (lambda lines: lines[:2] + lines[3:], "3 rows, not 4"),
    "rows swapped": (lambda lines: [lines[0], lines[2], lines[1], *lines[3:]], "checksum"),
    "digit": (lambda lines: [*lines[:2], lines[2].replace("0.0", "0.1"), *lines[3:]], "line 3 has changed"),
    "header": (lambda lines: [lines[0].replace("cheap", "dear"), *lines[1:]], "checksum"),
    "row appended": (lambda lines: [*lines, lines[1]], "after the closing line"),
    "junk inserted": (lambda lines: [*lines[:2], "junk\n", *lines[2:]], "line 3 is not a whole record"),
    "cut, then another": (lambda lines: lines[:3] + lines, "a new table starts on line 4"),
}


@pytest.mark.parametrize("change, message", DAMAGE.values(), ids=DAMAGE)
def test_damage_is_noticed(lines, read, change, message):
    with pytest.raises(DamagedTableError, match=message):
        read("".join(change(lines)))


def test_a_cut_at_any_byte_is_noticed(lines, read):
    text = "".join(lines).rstrip()
    for cut in range(0, len(text), 7):
        with pytest.raises(InputError):
            read(text[:cut])


def test_damage_is_raised_after_the_readable_rows(lines, tmp_path):
    (tmp_path / "t").write_text("".join(lines).replace("0.0", "0.1"))
    seen = []
    with pytest.raises(DamagedTableError):
        for row in TableReader(tmp_path / "t"):
            seen.append(row.line)
    assert seen == [2, 3, 4, 5]


def test_tables_joined_end_to_end_are_each_checked(lines, read):
    assert len(read("".join(lines + lines))) == 8


def test_a_newer_format_says_what_to_do(lines, read):
    with pytest.raises(InputError, match=r"version 2, newer .* upgrade"):
        read(lines[0].replace('"version":1', '"version":2') + "anything at all")


@pytest.mark.parametrize(
    "text, numbers",
    [
        (f"{json.dumps(BARE)}\n\n# note\n{json.dumps(BARE)}", [1, 4]),
        (json.dumps([BARE, BARE]), [1, 1]),
        (json.dumps([BARE, BARE], indent=1), [2, 15]),
        (json.dumps(BARE, indent=1) + "\n" + json.dumps(BARE, indent=1), [1, 14]),
    ],
)
def test_bare_records_in_any_layout(read, text, numbers):
    rows = read(text)
    assert [row.line for row in rows] == numbers
    assert rows[1].inputs == {"F": Fraction(1, 40), "W": Fraction(-1, 2), "n": 1, "m": 0}
    assert (rows[1]["z_v"].rad, rows[1]["z_v"].status) == (Fraction(1, 10**9), "proved")


def test_numbers_never_pass_through_a_double(read):
    long = "0." + "3" * 5000
    (row,) = read(f'{{"inputs": {{"F": 0.1}}, "values": {{"V": {{"mid": {long}, "rad": 1e-200000}}}}}}')
    assert row.inputs == {"F": Fraction(1, 10)}
    assert (row["V"].mid, row["V"].rad) == (Fraction(10**5000 // 3, 10**5000), Fraction(1, 10**200000))


@pytest.mark.parametrize(
    "old, new, message",
    [
        ('"1.5"', "NaN", "mid of z_v must be a finite number"),
        ('"1.5"', "null", "mid of z_v must be a number"),
        ('"1.5"', '"1e999999999"', "past the limit"),
        ('"1e-9"', '"-1e-9"', "negative"),
        (', "rad": "1e-9"', "", "needs a midpoint and a radius"),
        ('"rad"', '"mid": "2", "rad"', "'mid' is repeated"),
        ('"rad"', '"status": "sure", "rad"', "status"),
        ('"n": 1', '"n": 1.5', "n must be a whole number"),
        ('"n": 1', '"n": true', "n must be a number"),
        ('"values"', '"results"', 'needs "values"'),
        ("}}}", "}}", "not a JSON record"),
        ('"1.5"', "[" * 100000, "not a JSON record"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_record_is_named_by_its_line(read, old, new, message):
    with pytest.raises(InputError, match=f"t.jsonl, line 2: .*{message}"):
        read(json.dumps(BARE) + "\n" + json.dumps(BARE).replace(old, new))


@pytest.mark.parametrize(
    "content, message",
    [(b"", "no records"), (b"[]", "no records"), (gzip.compress(b"{}"), "compressed"), (b"F,W\n", "line 1")],
    ids=["empty", "empty array", "gzip", "csv"],
)
def test_other_files_are_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_missing_table_points_to_its_unfinished_work(tmp_path):
    (tmp_path / "t.partial").touch()
    with pytest.raises(InputError, match=r"t\.partial is unfinished"):
        list(TableReader(tmp_path / "t"))


def test_a_dash_is_stdin(lines):
    script = "from stark_ref.tables.reader import TableReader; print(len(list(TableReader('-'))))"
    with python("-c", script, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.communicate("".join(lines), timeout=60) == ("4\n", "")


def test_a_value_that_states_a_unit_is_not_taken_as_atomic(read):
    with pytest.raises(InputError, match="line 1: S_R states a unit"):
        read(b'{"inputs": {}, "values": {"S_R": {"mid": "-13.6", "rad": "0.1", "unit": "eV"}}}')
