"""Exit status 0 means that every line and every column was judged, or waived."""

import io
import json
import re
import shlex
from fractions import Fraction
from xml.etree import ElementTree

import numpy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import stark_ref
from stark_ref.checking.reading.hints import Hints
from stark_ref.checking.reading.results import read_results
from stark_ref.errors import InputError
from stark_ref.testing import assert_matches
from tests.checking import test_layouts
from tests.checking.known import GROUND, ON_RESONANCE, WITH_M
from tests.checking.test_layouts import LAYOUTS, NAMES, TABLE

GAMMA = GROUND[2]["Gamma"]
IN_EV = f"{float(Fraction(GAMMA) * Fraction('27.211386245981')):.15e}"
ROW, OBJECT = f"0.1 {GAMMA}\n", f'{{"F": 0.1, "Gamma": {GAMMA}}}'
FILE = f"F Gamma\n{ROW}"
INTERVAL = {"mid": GAMMA, "rad": "1e-20", "status": "proved"}
RECORD = json.dumps({"inputs": {"F": "1/10", "n_v": 0, "n_u": 0}, "values": {"Gamma": INTERVAL}})[:-1]
M_ROW = "F S_R\n{F} {S_R}\n".format(**WITH_M[0])


@pytest.fixture
def run(command, tmp_path):
    def call(content, *options):
        (path := tmp_path / "results").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        return command("check", path, "--jobs", 1, *options)

    return call


def archive(**arrays):
    numpy.savez(data := io.BytesIO(), **arrays)
    return data.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        f"Widths of run 7\n\n{FILE}-----\n# done, after 3 s\n",
        f"Run 1\n{FILE}Run 2\n{FILE}",
        f"# m = 0, Z = 1, N = 1, t = 3 s, m: the magnetic number\n{FILE}",
        f"# m = 1\nF m Gamma\n0.1 0 {GAMMA}",
        f"Row F Gamma\n1 {ROW}",
        f",F,Gamma,\nfirst,0.1,{GAMMA},",
        f"F Gamma Gamma_rad\n0.1 {GAMMA} 1e-22",
        f"F Gamma Gamma_mid\n0.1 {GAMMA} {GAMMA}",
        f"# state = 1s\n# level: debug\n# units: atomic\n{FILE}",
        RECORD + "}",
        f"F Gamma Gamma(eV) F\n0.1 {GAMMA} {IN_EV} 0.1",
        f"# F Gamma\n#\n# [a.u.] [eV]\n0.1 {IN_EV}",
        f"# units: au, eV\nF,Gamma\n0.1,{IN_EV}",
        f"# F Gamma\n# F: field\n# Gamma: width\n# in a.u.\n{ROW}",
        f"# Gamma in eV\nF Gamma(eV)\n0.1 {IN_EV}",
        f"{{'F': 0.1, 'Gamma': {GAMMA}}}",
        f"# Hartree units\n# F Gamma\n# (1) (2)\n# units: bohr\n{ROW}",
        f"```json\n[{OBJECT}, {OBJECT}]\n```",
        f"F;Gamma\n;eV\n0.1;{IN_EV}",
        f'"F","Gamma\n(eV)"\n0.1,{IN_EV}',
        f"F=0.1, Gamma={IN_EV} eV\nF: 0.1, Gamma (eV): {IN_EV}  # again",
        f'{{"units": {{"Gamma": "eV"}}, "rows": [{{"F": 0.1, "Gamma": {IN_EV}}}]}}',
        f'{{"units": "atomic units", "rows": [{{"F": 0.1, "rate": {GAMMA}}}]}}',
        '{{"m=1": [{{"F": {F}, "S_R": {S_R}}}]}}'.format(**WITH_M[0]),
        f"F,Gamma,Gamma\nau,eV,au\n0.1,{IN_EV},{GAMMA}",
        f"F = 0.1, Gamma = {IN_EV} eV, Gamma = {GAMMA} au",
        f"Run 1\nF Gamma\nRun 2\n{FILE}",
        f"# atomic units (hbar = m = e = 1)\n# Units: atomic units throughout\n{FILE}",
        f"# Hydrogen, atomic units\nHydrogen, a.u.\n# Units: Hartree, Bohr\n{FILE}",
        f"F F(V/m) Gamma\n0.1 5.14221e10 {GAMMA}",
        f"# (preliminary) (do not cite)\n# [2024-01-02] [INFO]\n# W/o corrections\n# nucleus: fixed\n{FILE}",
        f"*****\n~~~~\n{FILE}*****\n+++++\n—————",
        f"|F|Gamma|\n|:-:|:-:|\n|0.1|{GAMMA}|",
        f"F & Gamma \\\\\n\\cline{{1-2}}\n0.1 & {GAMMA} \\\\",
        f"Settings: 100 25\nF m Gamma\n0.1 0 {GAMMA}",
        f"F Gamma id\n0.1 {GAMMA} 7",
        f"1 F=0.1 Gamma={GAMMA}\n[2] F=0.1 Gamma={GAMMA}",
        f"F n1 n_v n2 Gamma\n0.1 0 0.0 0 {GAMMA}",
        "F m |m| S_R\n{F} -1 1 {S_R}".format(**WITH_M[0]),
        "  F S_R\nm\n1 {F} {S_R}".format(**WITH_M[0]),
        '{{"m": {{"1": [{{"F": {F}, "S_R": {S_R}}}]}}}}'.format(**WITH_M[0]),
        '{{"index": [1], "index_names": ["m"], "columns": ["F", "S_R"], "data": [[{F}, {S_R}]]}}'.format(
            **WITH_M[0]
        ),
        archive(F=[0.1, 0.1], m=0, Gamma=[float(GAMMA)] * 2),
    ],
    ids=lambda content: ascii(content[:24]),
)
def test_what_needs_no_waiver(run, content):
    assert run(content).status == 0


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (FILE + "ERROR: no convergence at F=0.06", "line 3"),
        (FILE + "Result for F = 0.06: Gamma = 9.9", "line 3"),
        (FILE + "0.06 failed\n" + ROW, "line 3"),
        (FILE + "F Gamma\n", "line 3"),
        (f"Run 1\n{FILE}Segmentation fault\nRun 2\n{FILE}", "line 4"),
        (f"F Gamma\nZeroDivisionError: float division by zero\n{FILE}", "line 2"),
        (f"F S_R\n0.06 failed\n{FILE}", "line 2"),
        (f"# F Gamma\nSegmentation fault\n# {FILE}", "line 2"),
        (f"F Gamma\nKilled\n1 {ROW}", "line 2"),
        (FILE + "*" * len(ROW.rstrip()), "line 3"),
        (f"F = 0.1 Gamma = {GAMMA} 7", "'7'"),
        (f"I F Gamma\n1e14 {ROW}", "'I'"),
        ("0.06 0\n" + FILE, "line 1"),
        ("0.06 failed\n" + FILE, "line 1"),
        ("F = 0.06, Gamma = 9.9\n" + FILE, "line 1"),
        (f"F Gamma\nwarning: slow\n{ROW}", "line 2"),
        (f"F = 0.1 Gamma = {GAMMA}\nF = 0.2", "line 2"),
        (f"F = 0.1 Gamma = {GAMMA} diverged", "diverged"),
        (f"F = 0.1 Gamma = {GAMMA} steps = 3", "steps"),
        (f"F Gamma Gama\n0.1 {GAMMA} 9.9", "Gama"),
        (f"F Gamma z_u\n0.1 {GAMMA} 9.9", "z_u"),
        (f"F Gamma log10(Gamma)\n0.1 {GAMMA} 9.9", "logarithm"),
        (f"F Gamma Gamma_status\n0.1 {GAMMA} failed", "Gamma_status"),
        (f"F Gamma Gamma_rad\n0.1 {GAMMA} failed", "Gamma_rad"),
        (f'{RECORD}, "Gama": {json.dumps(INTERVAL)}}}', "Gama"),
        (f"F = 0.2\nF = 0.1 Gamma = {GAMMA}", "line 1"),
        (f"F,Gamma,\n0.1,{GAMMA},9.9", "column 3"),
        (f",F,Gamma\n9.9,0.1,{GAMMA}", "column 1"),
        (f"F Gamma delta_rad\n0.1 {GAMMA} 9.9", "delta_rad"),
        (f'{{"a": {OBJECT}, "0.06": null}}', "0.06"),
        (f'{{"error": "crashed", "rows": [{OBJECT}]}}', "crashed"),
        (f"{OBJECT}\nSegmentation fault\n{OBJECT}", "line 2"),
        (archive(F=[0.1], Gamma=[float(GAMMA)], index=[9.9]), "index"),
        (archive(F=[0.1], Gamma=[float(GAMMA)], settings={"tol": 1}), "settings"),
        (f"[{OBJECT}, null]", "null"),
        (f'{OBJECT}\n{{"message": "killed"}}', "line 2"),
        (archive(F=[0.1], Gamma=[float(GAMMA)], steps=[1, 2, 3]), "steps"),
    ],
    ids=lambda item: ascii(item[-24:]),
)
def test_what_is_not_judged_ends_the_pass_until_the_option_named_is_given(run, content, named):
    outcome = run(content)
    assert outcome.status == 3 and named in outcome.out and "  ok  " in outcome.out
    option = re.search(r"--ignore-text|--ignore ('[^']+'|[^\s,]+)", outcome.out)[0]
    assert run(content, *shlex.split(option)).status == 0


@pytest.mark.parametrize(
    ("content", "option"),
    [
        ("F t Gamma\n0.1 20 9.9", "--ignore t"),
        ("F n_xi n_eta Gamma\n0.1 1 0 9.9", "--map n_xi=NAME"),
        ("F mu Gamma\n0.1 1 9.9", "--ignore mu"),
        ("F F(V/cm) Gamma\n0.1 1 9.9", "--ignore 'F(V/cm)'"),
        ("F F(V/m) Gamma\n0.1 5.143e10 9.9", "--ignore 'F(V/m)'"),
        ("F W n charge z_v\n1 1 0 2 9.9", "--ignore charge"),
        ("F W n x y z psi\n1 1 0 1 5 1 9.9", "--ignore y"),
        ("# m = 1\n" + M_ROW, "--set m=1"),
        ("Results for |m|=1\n" + M_ROW, "--set m=1"),
        (M_ROW + "# n1: 2", "--set n_v=2"),
        (M_ROW.rstrip() + " # Z = 2", "--set Z=2"),
        ("# (n1, n2, m) = (0, 0, 1)\n" + M_ROW, "--set m=1"),
        ("# n1=n2=1\n" + FILE, "--set n_u=1"),
        ("# [n1,n2,m] = [0,1,0]\n" + FILE, "--set n_u=1"),
        ('# params: {"m": 1}\n' + M_ROW, "--set m=1"),
        ('# m = "1"\n' + M_ROW, "--set m=1"),
        ("# m=0|Z=2\n" + FILE, "--set Z=2"),
        ("# au kcal/mol\n" + FILE, "--ignore-text"),
        ("# F_unit=V/cm\n" + FILE, "--unit"),
        (f"nr F Gamma\n1 {ROW}", "--ignore nr"),
        ("# k = 1\n" + FILE, "--set k=1"),
        (f'{{"n_xi=1": [{OBJECT}]}}', "--set n_v=1"),
        ("# F Gamma\n# SI SI\n" + ROW, "--unit"),
        ("# F Gamma\n# volts/m joules\n" + ROW, "--unit"),
        ("# n_xi := 1\n" + M_ROW, "--ignore n_xi"),
        ("# Gamma in eV\n" + FILE, "--unit"),
        ("# units: V/m\n" + FILE, "--unit"),
        (f'{{"units": {{"width": "eV"}}, "rows": [{OBJECT}]}}', "--unit"),
        ("m;1\n" + M_ROW, "--set m=1"),
        ("# N = 2\n" + M_ROW, "--ignore N"),
        ("# nucleus = proton\n" + M_ROW, "--nucleus proton"),
        ("Nucleus: proton\n" + FILE, "--nucleus proton"),
        ("# state = 2s\n" + FILE, "--ignore state"),
        ("State: 2p0\nF W sigma\n1 1 1", "--ignore State"),
        ("# n_eta = 1\n" + FILE, "--set n_u=1"),
        ("# units: SI\n" + FILE, "--unit"),
        ("# F Gamma\n# au furlongs\n0.1 9.9", "--ignore-text"),
        ("# F Gamma\n# kV/furlong jiffies\n0.1 9.9", "--ignore-text"),
        ("# initial = 2s\nF W sigma\n1 1 1", "--set initial=2s"),
        ("# Z = 2\nF W n z_v\n1 1 0 9.9", "--ignore Z"),
        ("# F Gamma\n# [kV/cm] [furlongs]\n0.1 9.9", "--ignore-text"),
        (f"{FILE}# au eV\n0.1 9.9", "--ignore-text"),
    ],
    ids=lambda item: ascii(item[:24]),
)
def test_what_may_change_the_meaning_of_a_row_stops_the_judging(run, content, option):
    outcome = run(content)
    assert outcome.status == 3 and option in outcome.out and "yours" not in outcome.out


def test_two_columns_for_one_label_must_agree(run):
    for labels in ("n1 n_v", "m |m|"):
        outcome = run(f"F {labels} Gamma\n0.1 0 1 {GAMMA}")
        assert outcome.status == 2 and "contradict" in outcome.err


def test_each_column_has_its_own_unit(run):
    assert run(f"F,Gamma,Gamma\nau,eV,au\n0.1,{GAMMA},{GAMMA}").status == 1
    assert run(f'{RECORD}, "units": {{"Gamma": "eV"}}}}').status == 1


def test_a_stated_input_is_settled_by_giving_it(run):
    assert run("# m = 1\n" + M_ROW, "--set", "m=1").status == 0


def test_both_columns_for_a_value_are_judged(run):
    for cells, failing in ((f"{GAMMA} 9.9", "Gamma in 'Gamma(eV)'"), (f"9.9 {IN_EV}", "Gamma")):
        document = json.loads(run(f"F Gamma Gamma(eV)\n0.1 {cells}", "--json").out)
        assert [name for name, x in document["rows"][0]["errors"].items() if not x["passed"]] == [failing]


def test_a_value_that_is_spelt_again_or_added_to_a_record_is_judged(run):
    assert run(f"F Gamma Gamma_mid\n0.1 {GAMMA} 9.9").status == 1
    assert run(f'{RECORD}, "S_R": {json.dumps(INTERVAL)}}}').status == 1
    assert run(f'{{"F": 0.1, "Gamma": 9.9, "Gamma": {GAMMA}}}').status == 2


def test_the_two_parts_of_a_records_amplitude_are_no_added_number():
    record = {"inputs": {"F": "1/10", "t": "1"}, "values": {"re": INTERVAL, "im": INTERVAL}}
    results = read_results(json.dumps(record).encode())
    assert (list(results.rows[0].values), results.unjudged) == (["re", "im"], [])


def test_where_columns_go_by_number_the_line_taken_as_the_header_is_named(run):
    by_number = ("--map", "1=F", "--map", "2=Gamma")
    outcome = run("E0 G\n" + ROW, *by_number)
    assert outcome.status == 0 and "Line 1 was taken as the header" in outcome.out
    assert run("failed failed\n" + ROW, *by_number).status == 3


def test_no_waiver_of_text_hides_a_damaged_row(run):
    assert run(FILE + "0.06\n", "--ignore-text").status == 2


def test_a_tolerance_needs_its_column(run):
    outcome = run(FILE, "--rtol", "S_R=1e-9")
    assert outcome.status == 2 and "S_R" in outcome.err


def test_a_condition_number_that_allows_anything_judges_nothing(check):
    [row] = ON_RESONANCE
    assert check([row], "--condition")[0] == 0
    status, document = check([row | {"u0": "1e-30"}], "--condition")
    assert (status, document["quantities"]) == (3, {}) and "exceeds the value" in document["rows"][0][
        "reason"
    ]
    assert_matches({"u0": 1e-30}, {name: row[name] for name in ("F", "W", "n")}, condition=True)


def test_junit_has_an_error_for_what_was_not_judged(run, tmp_path):
    assert run(FILE + "Killed\x1b", "--junit", tmp_path / "report.xml").status == 3
    suite = ElementTree.parse(tmp_path / "report.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("errors")) == ("2", "1")
    assert "--ignore-text" in suite.find("testcase/error").get("message")


def test_junit_replaces_only_its_like(run, tmp_path):
    (mine := tmp_path / "mine.xml").write_text("1,2")
    assert (run(FILE, "--junit", mine).status, mine.read_text()) == (2, "1,2")
    assert run(FILE, "--junit", mine, "--force").status == run(FILE, "--junit", mine).status == 0


def test_the_function_holds_all_that_the_command_prints(run, tmp_path):
    outcome, path = (
        run(f"E0 Gamma steps\n0.1 {IN_EV} 7", "--map", "E0=F", "--unit", "eV"),
        tmp_path / "results",
    )
    options = {"map": {"E0": "F"}, "unit": {"Gamma": "eV"}}
    result = stark_ref.check(path, **options)
    assert (result.passed, result.exit_status, f"{result}\n") == (False, 3, outcome.out)
    assert result.record()["unjudged"] == list(result.unjudged) and not result
    assert stark_ref.check(path, rtol={"Gamma": 1e-9}, ignore=["steps"], **options).passed
    assert not stark_ref.check(path, rtol=1e-20, ignore="steps", **options).passed


def test_an_archive_is_never_unpickled(run):
    outcome = run(archive(F=numpy.array([0.1], object), Gamma=[1.0]))
    assert outcome.status == 2 and "cannot be read" in outcome.err


def accounted_for(layout, text, rows, values):
    """Whether a file is refused, has something unjudged, or has more rows or values than these."""
    by_number = [f"{i}={name}" for i, name in enumerate(NAMES, 1)] if "no header" in layout else []
    try:
        results = read_results(text.encode(), Hints.parse(by_number))
    except InputError:
        return True
    return (
        bool(results.unjudged)
        or len(results.rows) > rows
        or all(len(x.values) > values for x in results.rows)
    )


WORDS = [
    "9.9",
    "0.06",
    "3",
    "nan",
    "failed",
    "ERROR:",
    "F",
    "=",
    "z_v",
    "z_v=9.9",
    "m",
    "eV",
    "{}",
    "null",
    '"',
]


@settings(max_examples=500)
@given(
    st.sampled_from(sorted(LAYOUTS)),
    st.lists(st.sampled_from(WORDS), min_size=1, max_size=6).filter(lambda words: set(words) - {'"', "="}),
    st.sampled_from([" ", ",", ";", "\t"]),
    st.integers(0, 99),
)
def test_a_line_added_below_the_first_row_is_judged_or_ends_the_pass(layout, words, separator, place):
    lines = LAYOUTS[layout](TABLE).splitlines()
    first = next(i for i, line in enumerate(lines) if re.search(r"0\.025|2\.50*E", line))
    lines.insert(first + 1 + place % (len(lines) - first), separator.join(words))
    assert accounted_for(layout, "\n".join(lines), len(TABLE), 2)


@pytest.mark.parametrize("layout", sorted(LAYOUTS.keys() - {"Fortran", "blocks", "units", "LaTeX"}))
def test_a_column_added_is_judged_or_ends_the_pass(layout, monkeypatch):
    for name in ("Gama", "u0", "z_v", "Gamma", "t", "n_xi", "error", "index", "z_v_err", "E", "W"):
        monkeypatch.setattr(test_layouts, "NAMES", [*NAMES, name])
        monkeypatch.setattr(test_layouts, "HEADER", " ".join([*NAMES, name]) + "\n")
        if "JSON" not in layout or name not in NAMES:
            assert accounted_for(layout, LAYOUTS[layout]([[*row, "9.9"] for row in TABLE]), len(TABLE), 2), (
                name
            )
