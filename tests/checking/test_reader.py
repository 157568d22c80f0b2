"""Files as people save them give the rows of a clean one; anything else is refused by line."""

import json
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stark_ref.checking.numerals import parse_numeral
from stark_ref.checking.reading import layouts
from stark_ref.checking.reading.hints import Hints
from stark_ref.checking.reading.results import read_results
from stark_ref.errors import InputError

CLEAN = "F,W,n,z_v,u0\n0.025,-0.5,0,0.5118,0.0029\n0.01,0.6,1,-8.25,0.5641\n"
ROWS = [
    (
        {"F": Fraction(1, 40), "W": Fraction(-1, 2), "n": 0, "m": 0},
        {"z_v": Fraction("0.5118"), "u0": Fraction("0.0029")},
    ),
    (
        {"F": Fraction(1, 100), "W": Fraction(3, 5), "n": 1, "m": 0},
        {"z_v": Fraction("-8.25"), "u0": Fraction("0.5641")},
    ),
]
HEADER, FIRST, SECOND = CLEAN.splitlines()
FLAT = [dict(zip(HEADER.split(","), map(float, row.split(",")), strict=True)) for row in (FIRST, SECOND)]


def read(content, *maps):
    data = content.encode() if isinstance(content, str) else content
    rows = read_results(data, Hints.parse(maps)).rows
    return [(row.inputs, {name: cell.value for name, cell in row.values.items()}) for row in rows]


FORMS = {
    "semicolons, decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "spaces, decimal commas": CLEAN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": 'F,W,n,z_v,u0\n"0,025","-0,5",0,"0,5118","0,0029"\n'
    '"0,01","0,6",1,"-8,25","0,5641"',
    "tabs": CLEAN.replace(",", "\t"),
    "tabs that align": HEADER.replace(",", "\t\t") + "\n" + f"{FIRST}\n{SECOND}".replace(",", "\t"),
    "aligned": "  " + CLEAN.replace(",", "    "),
    "markdown": f"|{HEADER}|\n|---|---|---|---|---|\n|{FIRST}|\n|{SECOND}|".replace(",", " | "),
    "fenced": f"```csv\n{CLEAN}```\n",
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Windows text": ("Résumé\n" + CLEAN).encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "title": "Scan over F W n for z_v\nRun 7, 2024-01-02,,,\n\n" + CLEAN,
    "comments": f"# columns: F, W, n, z_v\n{HEADER}\n! Fortran\n{FIRST} # fine, I think\n% done\n{SECOND}",
    "numpy's header": f"# F W n z_v u0\n{FIRST}\n{SECOND}",
    "commented header": "#" + CLEAN.replace(",", " "),
    "blank rows": CLEAN.replace("\n", "\n\n,,,,\n"),
    "upper case": CLEAN.upper(),
    "units": f"F (a.u.) W [au] n z_v u_0\n{FIRST}\n{SECOND}".replace(",", " "),
    "row of units": f"{HEADER}\na.u.,a.u.,-,-,a.u.\n{FIRST}\n{SECOND}",
    "reversed": "\n".join(",".join(line.split(",")[::-1]) for line in CLEAN.splitlines()),
    "extra columns": f',{HEADER},note\n0,{FIRST},"two,\nlines"\n1,{SECOND},5" disc',
    "numbered rows": f"#,{HEADER}\n1,{FIRST}\n2,{SECOND}",
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "joined files": f"{HEADER}\n{FIRST}\n{HEADER}\n{SECOND}",
    "JSON Lines": "\n".join(map(json.dumps, FLAT)),
    "JSON array": json.dumps(FLAT, indent=1),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_rows_of_the_clean_file(form):
    assert read(FORMS[form]) == ROWS


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1.0D-3", Fraction(1, 1000)),
        ("1.0-100", Fraction(1, 10**100)),
        ("-.5+100", -5 * 10**99),
        ("2.5Q+00", Fraction(5, 2)),
        ("−1,5e2", -150),
        ("0xc.8p-3", Fraction(25, 16)),
        ("-0X1P-1074", -Fraction(1, 2**1074)),
        ("1/40", Fraction(1, 40)),
        ('="0.5"', Fraction(1, 2)),
        ("2,900.5", Fraction(5801, 2)),
        ("2.900,5", Fraction(5801, 2)),
        ("0." + "3" * 5000, Fraction(10**5000 // 3, 10**5000)),
    ],
    ids=lambda item: item[:12] if isinstance(item, str) else "",
)
def test_numbers_are_read_exactly(cell, value):
    assert parse_numeral(cell).value == value


@pytest.mark.parametrize("cell", ["nan", "-nan(ind)", "+Infinity", "1.#INF00", "******", "#NUM!", ""])
def test_cells_with_no_value(cell):
    assert read(f"z_v,F,W,n\n{cell},1,1,1")[0][1] == {"z_v": None}


@pytest.mark.parametrize(
    ("header", "cells", "inputs", "values"),
    [
        ("F,W,N,M,Z_V", "2,0.5", {"m": 2}, {"z_v": 0.5}),
        ("F,W,n,V,v", "0.5,3", {"v": 3}, {"V": 0.5}),
        ("f,w,n,u,m", "3,0.5", {"u": 3, "m": 0}, {"M": 0.5}),
        ("F,W,n,v,M,dM", "3,1,0.25", {"v": 3, "m": 0}, {"M": 1, "dM": 0.25}),
        ("F,W,n,M,m,v", "1,2,0", {"v": 0, "m": 2}, {"M": 1}),
        ("F,W,n,m,v,dV", "2,3,0.5", {"v": 3, "m": 2}, {"dV": 0.5}),
    ],
)
def test_the_inputs_m_v_u_are_told_from_the_values_M_V_U(header, cells, inputs, values):
    [(found_inputs, found_values)] = read(f"{header}\n1,1,1,{cells}")
    assert inputs.items() <= found_inputs.items()
    assert found_values == values


def test_other_names_and_column_numbers():
    assert read(CLEAN.replace("F,W", "field,E"), "Field=F", "E=w") == ROWS
    assert read(f"{FIRST}\n{SECOND}", "1=F,2=W,3=n,4=z_v,5=u0") == ROWS
    assert read(CLEAN, "u0=-")[0][1].keys() == {"z_v"}
    with pytest.raises(InputError, match="does not have"):
        read(CLEAN, "phase=delta")


def test_rows_keep_their_line_numbers():
    assert [row.line for row in read_results(FORMS["extra columns"].encode()).rows] == [2, 4]
    assert [row.line for row in read_results(FORMS["JSON array"].encode()).rows] == [2, 9]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("F,W,n,time\n1,1,1,1", "line 1: nothing to check"),
        ("F (furlongs),W,n,z_v\n1,1,1,1", "line 1.*furlongs.*unit"),
        (CLEAN + "0,025,-0,5,0,0,5,0,1", "line 4.*decimal commas"),
        (CLEAN + "0.025,-0.5,0,0.5", "line 4.*4 cell"),
        (CLEAN + "0.025,-0.5,0,0.5,oops", "line 4, column u0: 'oops' is not a number"),
        (CLEAN + "0.025,-0.5,0.5,1,1", "line 4, column n.*integer"),
        (CLEAN + "nan,-0.5,0,1,1", "line 4, column F.*finite"),
        (CLEAN + "0.025,,0,1,1", "line 4.*needs the input W"),
        (CLEAN + "0,-0.5,0,1,1", "line 4.*positive"),
        (CLEAN + "1,1e999999999,0,1,1", "line 4.*exponent"),
        (CLEAN + "1e9999,0,0,1,1", "line 4.*size of F.*limit"),
        (CLEAN + "1,0x1p-99999999999,0,1,1", "line 4.*exponent"),
        (CLEAN + f"1,{'1' * 30000},0,1,1", "line 4.*limit"),
        (CLEAN + "1," * 60000, "line 4.*limit"),
        (CLEAN + '1,1,1,1,"1', "line 4"),
        ("F;W;n;u;U\n0,025;1;0;2.900;1", "line 2.*thousands"),
        ("F,W,N,V,V\n1,1,1,1,1", "line 1.*two meanings.*--map 4=v or --map 4=V"),
        ("F,W,N,M,U,M,DM\n1,1,1,0.5,3,2,1", "two meanings"),
        ("F,W,N,M,V,DV\n1,1,1,2,3,0.5", "--map M=m or --map M=M"),
        ("F,Gamma,Z\n1,1,0.9+1j", "--map Z=residue"),
        ('F (kV/cm),rate\n"200,000",1E-3', "line 2.*'200,000'.*thousands"),
        ("F Gamma\n 1.0e+03 *\n1 1", "line 2.*scales the numbers"),
        ("F,W,n,u,v,M\n1,1,1,1,1,0.5", "line 2.*one of"),
        ('{"F":1,"W":1,"n":0,"u0":1}\n{"F":1,"W":1}', "line 2.*no value"),
        ('{"F":1,"W":1,"n":0,"u0":1}\n{"F":1,', "line 2: not JSON"),
        ('{"F":' + "[" * 200_000, "line 1"),
        ('{"F": 1, "Gamma": {"exact": 1, "computed": 2}}', "nothing to check"),
        (b"PK\x03\x04", "workbook"),
    ],
    ids=lambda item: str(item)[-25:],
)
def test_refusals_name_the_line_and_the_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_LINES"])
def test_a_file_past_a_limit_is_refused(monkeypatch, limit):
    monkeypatch.setattr(layouts, limit, 2)
    with pytest.raises(InputError, match="past the limit"):
        read(CLEAN)


doubles = st.floats(allow_nan=False, allow_infinity=False)
SPELLINGS = [float.hex, lambda x: str(Decimal(x)), lambda x: f"{Decimal(x):E}".replace("E", "D")]


@settings(max_examples=150)
@given(
    rows=st.lists(
        st.tuples(st.floats(1e-9, 1e9), doubles, st.integers(0, 99), doubles), min_size=1, max_size=4
    ),
    order=st.permutations(range(4)),
    separator=st.sampled_from([",", ", ", ";", "\t", " ", "    "]),
    commas=st.booleans(),
    spell=st.sampled_from(SPELLINGS),
    case=st.sampled_from([str, str.lower, str.upper]),
    newline=st.sampled_from(["\n", "\r\n", "\n\n", "\n# a comment, 1 2 3\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_what_is_written_is_read_back(rows, order, separator, commas, spell, case, newline, encoding):
    mark = "," if commas and "," not in separator else "."
    table = [["F", "W", "n", "z_v"]]
    table += [[spell(float(x)).replace(".", mark) for x in row] for row in rows]
    content = case(newline.join(separator.join(line[i] for i in order) for line in table))
    expected = [({"F": F, "W": W, "n": n, "m": 0}, {"z_v": z_v}) for F, W, n, z_v in rows]
    assert read(content.encode(encoding)) == expected


@settings(max_examples=400)
@given(
    form=st.sampled_from(sorted(FORMS)),
    edits=st.lists(
        st.tuples(
            st.integers(0, 200),
            st.integers(0, 4),
            st.binary(max_size=3) | st.text('0189.,;"\n\t e-#{}[]:/xpMmVv', max_size=6).map(str.encode),
        ),
        min_size=1,
        max_size=4,
    ),
)
def test_a_damaged_file_is_read_or_refused_in_one_line(form, edits):
    data = FORMS[form] if isinstance(FORMS[form], bytes) else FORMS[form].encode()
    for place, length, insert in edits:
        place %= len(data)
        data = data[:place] + insert + data[place + length :]
    try:
        rows = read_results(data).rows
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert all(row.values and "F" in row.inputs for row in rows)


@settings(max_examples=100)
@given(
    st.from_regex(r" ?[+-]?([0-9]{1,9}\.?[0-9]{0,9}|\.[0-9]{1,9})([eE][+-]?[0-9]{1,3})? ?", fullmatch=True)
)
def test_a_plain_number_means_what_it_does_to_decimal(cell):
    assert parse_numeral(cell).value == Fraction(Decimal(cell))


def test_a_word_in_the_first_column_is_no_name_of_its_row():
    [(inputs, values)] = read("initial,F,W,sigma,steps\n2s,1,2,3,4")
    assert (inputs["initial"], inputs["F"], values) == ("2s", 1, {"sigma": 3})
