"""Whatever its layout, a file gives all its rows; and with one value spoilt, it does not pass."""

import json
import re
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stark_ref.checking.criteria import Criteria
from stark_ref.checking.judging import judge
from stark_ref.checking.reading.hints import Hints
from stark_ref.checking.reading.results import read_results
from stark_ref.errors import InputError
from tests.checking.known import STATES

NAMES = ["F", "W", "n", "z_v", "delta"]
TABLE = [[row[name] for name in NAMES] for row in STATES[:3]]


def lines(rows, separator, start=""):
    return "".join(start.format(i) + separator.join(row) + "\n" for i, row in enumerate(rows))


def as_json(make):
    """The cells go in as they are spelled, and an empty one as null."""

    def write(rows):
        text = json.dumps(make([[f"<{cell or 'null'}>" for cell in row] for row in rows]), indent=1)
        return re.sub(r'"<(-?\d[\d.]*|null)>"|"<([^>]*)>"', lambda x: x[1] or f'"{x[2]}"', text)

    return write


def objects(rows):
    return [dict(zip(NAMES, row, strict=True)) for row in rows]


def columns(rows):
    return dict(zip(NAMES, map(list, zip(*rows, strict=True)), strict=True))


def fortran(rows):
    def field(cell):
        return f"{float(cell):22.15E}" if re.fullmatch(r"-?\d+\.\d+", cell) else f"{cell:>2}"

    return " F W n z_v delta\n" + lines([map(field, row) for row in rows], "")


HEADER = " ".join(NAMES) + "\n"
LAYOUTS = {
    "csv": lambda rows: lines([NAMES, *rows], ","),
    "tabs": lambda rows: lines([NAMES, *rows], "\t"),
    "spaces": lambda rows: lines([NAMES, *rows], " "),
    "markdown": lambda rows: lines([["", *row, ""] for row in [NAMES, ["---"] * 5, *rows]], " | "),
    "settings above": lambda rows: "100 25 20\n" + HEADER + lines(rows, " "),
    "joined runs": lambda rows: "".join(
        "order 25, 20 patches\n" + HEADER + lines([row], " ") for row in rows
    ),
    "blocks": lambda rows: (
        f"# {HEADER}{lines(rows[:1], ' ')}\n# delta z_v n W F\n" + lines([row[::-1] for row in rows[1:]], " ")
    ),
    "prefix": lambda rows: "# Columns: " + HEADER + lines(rows, " "),
    "numbered labels": lambda rows: "# 1:F 2:W 3:n 4:z_v 5:delta\n" + lines(rows, " "),
    "units": lambda rows: "F/a.u. W [Ha] n z_v delta (rad)\n" + lines(rows, " "),
    "R": lambda rows: '"F" "W" "n" "z_v" "delta"\n' + lines(rows, " ", '"{}" '),
    "R with commas": lambda rows: '"F","W","n","z_v","delta"\n' + lines(rows, ",", '"run {}",'),
    "R's tibble": lambda rows: HEADER + "<dbl> <dbl> <int> <dbl> <dbl>\n" + lines(rows, " ", "{} "),
    "pandas": lambda rows: "  " + HEADER + "run\n" + lines(rows, "  ", "{} "),
    "Julia": lambda rows: (
        f"3×5 DataFrame\n Row │ {HEADER}     │{' Float64' * 5}\n─────┼───\n" + lines(rows, "  ", "{} │ ")
    ),
    "boxes": lambda rows: "┌─┬─┐\n" + lines([NAMES, ["---"] * 5, ["f64"] * 5, *rows], " ┆ ", "│ ") + "└─┴─┘",
    "Mathematica": lambda rows: "".join("{" + ", ".join(row) + "}\n" for row in [NAMES, *rows]),
    "LaTeX": lambda rows: (
        "\\begin{tabular}{ccccc}\n\\toprule\n$F$ & $W$ & $n$ & $z_v$ & $\\delta$ \\\\ \\hline\n"
        + " \\\\\n".join("&".join(row) for row in rows)
        + "\n\\bottomrule\n\\end{tabular}\n"
    ),
    "named": lambda rows: lines([map("{} = {}".format, NAMES, row) for row in rows], " ; "),
    "named, as Fortran prints": lambda rows: lines([map(" {}= {}".format, NAMES, row) for row in rows], "  "),
    "Fortran": fortran,
    "no header": lambda rows: lines(rows, " "),
    "no header, commas": lambda rows: lines(rows, ","),
    "no header, a comment": lambda rows: "# My results\n" + lines(rows, ";"),
    "no header, JSON": as_json(lambda rows: rows),
    "JSON": as_json(objects),
    "JSON under keys": as_json(lambda rows: {"a": {"rows": objects(rows[:1])}, "b": objects(rows[1:])}),
    "JSON lists": as_json(columns),
    "JSON columns": as_json(lambda rows: {name: dict(enumerate(x)) for name, x in columns(rows).items()}),
    "JSON index": as_json(lambda rows: dict(enumerate(objects(rows)))),
    "JSON split": as_json(lambda rows: {"columns": NAMES, "index": [0, 1, 2], "data": rows}),
    "JSON table": as_json(lambda rows: {"schema": {"fields": [{"name": "F"}]}, "data": objects(rows)}),
    "no header, JSON under a key": as_json(lambda rows: {"results": rows}),
    "JSON from Julia": as_json(
        lambda rows: {"columns": [*columns(rows).values()], "colindex": {"lookup": {"F": 1}, "names": NAMES}}
    ),
    "JSON from R": as_json(lambda rows: objects([[cell] for cell in row] for row in rows)),
    "JSON without gaps": as_json(
        lambda rows: [{name: x for name, x in row.items() if x != "<null>"} for row in objects(rows)]
    ),
    "JSON arrays": as_json(lambda rows: [NAMES, *rows]),
}


def read(layout, rows):
    by_number = [f"{i}={name}" for i, name in enumerate(NAMES, 1)] if "no header" in layout else []
    return read_results(LAYOUTS[layout](rows).encode(), Hints.parse(by_number))


def passes(layout, rows):
    try:
        results = read(layout, rows)
        return not results.unjudged and all(judge(row, Criteria()).passed for row in results.rows)
    except InputError:
        return False


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_gives_every_row_and_passes(layout):
    rows = read(layout, TABLE).rows
    assert [(row.inputs["W"], set(row.values)) for row in rows] == [
        (Fraction(x[1]), set(NAMES[3:])) for x in TABLE
    ]
    assert passes(layout, TABLE)


SPOILT = [
    "",
    "nan",
    "-Infinity",
    "*****",
    "#####",
    "#N/A",
    "oops",
    "-",
    "1",
    "0.011",
    "1e-999999",
    "1 1",
    "1,1",
    "?",
]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_cell_that_is_no_number_never_passes(layout):
    for row, column in [(0, 0), (0, 2), (0, 4), (2, 0), (2, 4)]:
        for cell in ("", "nan", "*****", "#####", "oops"):
            rows = [list(each) for each in TABLE]
            rows[row][column] = cell
            assert not passes(layout, rows), (row, column, cell)


@settings(max_examples=400)
@given(
    st.sampled_from(sorted(LAYOUTS)),
    st.integers(0, 2),
    st.integers(0, 4),
    st.sampled_from(SPOILT) | st.text("abnxFW*?-:()=", min_size=1, max_size=4),
)
def test_with_any_one_cell_spoilt_a_file_does_not_pass(layout, row, column, cell):
    rows = [list(each) for each in TABLE]
    rows[row][column] = cell
    assert not passes(layout, rows)


def test_a_title_is_named():
    assert read("settings above", TABLE).notes == ["Passed over: line 1 '100 25 20'."]


@pytest.mark.parametrize("second", ["# F W n z_u", "F W n z_u", "Next:\nF W n z_u", "# F, W, n, z_u"])
def test_a_second_header_heads_the_rows_below_it(second):
    rows = read_results(f"# F W n z_v\n1 1 0 1\n{second}\n1 1 0 1".encode()).rows
    assert [list(row.values) for row in rows] == [["z_v"], ["z_u"]]


@pytest.mark.parametrize(
    "second", ["# F W n zeta", "# F W n z_u (second run)", "# F W n z_u v0", "F W n z_u v0", "# F W z_u u0"]
)
def test_a_second_header_that_cannot_be_read_is_not_ignored(second):
    try:
        [cause] = read_results(f"# F W n z_v\n1 1 0 1\n{second}\n1 1 0 1".encode()).unjudged
    except InputError as error:
        cause = str(error)
    assert "line 3" in cause


@pytest.mark.parametrize("first", ["0.025 -0.5", "0.025 failed", "? ? 0 1 1", "nan nan nan nan nan"])
def test_with_no_header_a_broken_first_row_is_no_title(first):
    assert not passes("no header", [[first], *TABLE])


@pytest.mark.parametrize(
    "last", ["0.025 did not converge", "nan no good", "no good 0.025 -0.5 0 1 1", "a b c d e", "run 0.025"]
)
def test_a_broken_last_row_is_no_remark(last):
    assert not passes("spaces", [*TABLE, [last]])


def test_a_flood_of_remarks_hides_no_row():
    assert not passes("spaces", [*TABLE, *([f"still at step {i}"] for i in range(1100)), ["1"] * 5])


@pytest.mark.parametrize("cell", ["#VALEUR!", "#NV", "#¡NUM!"])
def test_a_spreadsheet_error_in_any_language_starts_no_comment(cell):
    assert not passes("csv", [*TABLE, [cell, *TABLE[0][1:]]])


@pytest.mark.parametrize("nothing", [[], {}])
def test_a_json_row_with_an_empty_input_is_not_dropped(nothing):
    row = {"F": 1, "W": 1, "n": 0, "z_v": 1}
    with pytest.raises(InputError, match="column F"):
        read_results(json.dumps([row, row | {"F": nothing}]).encode())


def test_json_rows_of_other_lists_or_kinds_owe_each_other_nothing():
    row = {"F": 1, "W": 1, "n": 0, "z_v": 1}
    document = {"a": [row, row | {"v": 1, "V": 1}], "b": [row | {"u0": 1}]}
    rows = read_results(json.dumps(document).encode()).rows
    assert [list(row.values) for row in rows] == [["z_v"], ["z_v", "V"], ["z_v", "u0"]]


@pytest.mark.parametrize("comment", ["now z_v at a larger F and W", "F = 1, W = 1, u0 = 2", "n and W vary"])
def test_prose_among_the_rows_is_a_comment(comment):
    results = read_results(f"# F W n z_v\n1 1 0 1\n# {comment}\n1 1 0 1".encode())
    assert (len(results.rows), results.unjudged) == (2, [])


def test_json_rows_have_the_inputs_that_stand_around_them():
    document = {
        "settings": {"m": 1},
        "runs": [{"F": 2, "rows": [{"W": 3, "n": 0, "z_v": 1}, {"F": 4, "W": 3, "n": 0, "z_v": 1}]}],
    }
    rows = read_results(json.dumps(document).encode()).rows
    assert [row.inputs for row in rows] == [{"F": F, "W": 3, "n": 0, "m": 1} for F in (2, 4)]


def test_a_json_list_of_inputs_beside_the_rows_is_named():
    document = {"m": [0, 1], "rows": [{"F": 1, "Gamma": 1}]}
    assert "--ignore m" in read_results(json.dumps(document).encode()).unjudged[-1]


def test_only_the_schema_of_pandas_is_left_out():
    row = {"F": 1, "Gamma": 1}
    results = read_results(json.dumps({"a": [row], "b": {"fields": [1, 2], "rows": [row]}}).encode())
    assert len(results.rows) == 2 and "--ignore fields" in results.unjudged[0]


def test_a_power_of_ten_in_latex():
    [row] = read_results(rb"F & $\Gamma$ \\" + b"\n" + rb"0.1 & $1.5 \times 10^{-2}$ \\").rows
    assert row.values["Gamma"].value == Fraction("0.015")


def test_an_empty_cell_is_excused_only_if_another_kind_of_row_owns_it():
    def names(*rows):
        return [list(row.values) for row in read_results("\n".join(["F,W,n,v,z_v,V", *rows]).encode()).rows]

    assert names("1,1,0,,1,", "1,1,0,2,,1") == [["z_v"], ["V"]]
    assert names("1,1,0,2,,1") == [["z_v", "V"]]
    assert names("1,1,0,,1,", "1,1,0,2,,1", "1,1,0,3,1,1") == [["z_v"], ["z_v", "V"], ["z_v", "V"]]
