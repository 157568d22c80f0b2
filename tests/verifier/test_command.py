import ast
import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import stark_ref.verifier
from stark_ref.tables.format import make_header
from stark_ref.tables.writing import write_table
from tests.verifier.known import GROUND, POLES, STATES

INPUTS = {"F": "1/40", "W": "-1/2", "n": 0}


def record(inputs=INPUTS, **mids):
    values = {name: {"mid": mid, "rad": "1e-20"} for name, mid in (mids or STATES[GROUND]).items()}
    return {"inputs": inputs, "values": values}


TRUE, FALSE = record(), record(z_v=STATES[GROUND]["z_v"], v0="1.0174")
FAILED = {"inputs": INPUTS, "values": {}, "error": "over budget"}
SENSELESS = record(INPUTS | {"F": "-1"})


@pytest.fixture
def write(tmp_path):
    def to_file(*records, name="claims.jsonl"):
        path = tmp_path / name
        path.write_text("".join(json.dumps(row) + "\n" for row in records))
        return path

    return to_file


def table(tmp_path, rows):
    path = tmp_path / "table.jsonl"
    write_table(path, [INPUTS] * rows, record, make_header(["table"], digits=20, method="fast"), jobs=1)
    return path


@pytest.mark.parametrize(
    ("rows", "status", "words"),
    [
        ([TRUE], 0, "1 row, 1 proved"),
        ([TRUE, FALSE], 1, "line 2 (F = 1/40, W = -1/2, n = 0): v0 is false: the true value is [1.01740167"),
        ([TRUE, FAILED], 3, "over budget"),
        ([record(zv="0.5")], 3, "zv is undecided"),
        ([FAILED, SENSELESS], 2, "F must be positive"),
        ([FAILED, SENSELESS, FALSE, TRUE], 1, "4 rows, 1 proved, 1 undecided, 1 invalid, 1 false"),
        ([record(**{"\x1b[2J\n": "1"})], 3, r"\x1b[2J\n is undecided"),
    ],
)
def test_exit_status_and_report(command, write, rows, status, words):
    outcome = command("verify", write(*rows), "--jobs", 1)
    assert (outcome.status, outcome.err) == (status, "")
    assert words in outcome.out
    assert "z_v is" not in outcome.out


def test_labels_are_reported_as_unproved(command, write):
    outcome = command("verify", write(record({"F": "1/200", "n_v": 0, "n_u": 1}, **POLES["1/200", 0, 1, 0])))
    assert outcome.status == 0
    assert "unproved" in outcome.out


def interval(mid, rad="1e-20", **more):
    return {"mid": str(mid), "rad": rad, **more}


def with_pole(**beside):
    return record({"F": "1/200", "n_v": 0, "n_u": 1}, **POLES["1/200", 0, 1, 0]) | beside


LIFETIME = -1 / (2 * Fraction(POLES["1/200", 0, 1, 0]["S_I"]))
AT_ZERO = record({"F": "0", "n_v": 0, "n_u": 1}, S_R="-0.125", Gamma="0")
EXACT = interval("-0.125", exact="-1/8")


@pytest.mark.parametrize(
    ("row", "status", "words"),
    [
        (with_pole(), 0, "in 1 of 1 the pole is proved to be the only one"),
        (with_pole(lifetime=interval(LIFETIME)), 0, "1 proved"),
        (with_pole(lifetime=interval(LIFETIME + 1)), 1, "lifetime is false"),
        (with_pole(z_v={"re": interval("0.9"), "im": interval("0", "1")}), 1, "z_v.re is false"),
        (with_pole(z_v={"im": interval("0.1")}), 1, "z_v.im is false"),
        (with_pole(lifetime="1"), 2, "lifetime is invalid"),
        (with_pole(lifetime=None), 0, "1 proved"),
        (with_pole(lifetime={"mid": "1"}), 2, "lifetime.mid is invalid"),
        (with_pole(lifetime=interval(LIFETIME, note="mine")), 0, "1 proved"),
        (with_pole(z_v={"re": 9}), 2, "z_v.re is invalid"),
        (with_pole(z_v=[9, 0]), 2, "z_v.0 is invalid"),
        (with_pole(F_applied="0.005"), 0, "1 proved"),
        (with_pole(F_applied="0.005000000000000000001"), 2, "F_applied is invalid"),
        (with_pole(F_applied="strong"), 2, "F_applied is invalid"),
        (with_pole(S_R=interval("-0.14")), 1, "S_R is false"),
        (with_pole(level="-1/8"), 2, "level is invalid"),
        (with_pole(details=[{"dipole": interval("1", status="proved")}]), 3, "details.0.dipole is undecided"),
        (with_pole(note={"status": "proved"}), 2, "note is invalid"),
        (with_pole(stages={"fit": {"S_R": interval("9", status="estimated")}}), 0, "were not judged"),
        (
            with_pole(stages={"fit": {"S_R": interval("9", status="proved")}}),
            3,
            "stages.fit.S_R is undecided",
        ),
        (AT_ZERO | {"level": "-1/8", "z_v": {"re": interval("0.25", "0")}}, 0, "in 0 of 1"),
        (AT_ZERO | {"level": "-1/9"}, 1, "level is false"),
        (AT_ZERO | {"lifetime": interval("1")}, 2, "lifetime is invalid"),
        (AT_ZERO | {"values": AT_ZERO["values"] | {"S_R": EXACT}}, 0, "1 proved"),
        (
            AT_ZERO | {"values": AT_ZERO["values"] | {"S_R": EXACT | {"exact": "-1/9"}}},
            1,
            "S_R.exact is false",
        ),
        (TRUE | {"steps": {"c_v": [interval("9", status="proved")]}}, 0, "'steps', were not judged"),
        (TRUE | {"proved": {"v0": interval("1.0174")}}, 1, "proved.v0 is false"),
        (TRUE | {"conventions": {"units": "SI"}}, 3, "'units': 'SI'"),
    ],
)
def test_every_claim_in_a_record_is_judged_or_named(command, write, row, status, words):
    outcome = command("verify", write(row), "--jobs", 1)
    assert outcome.status == status
    assert words in outcome.out


@pytest.mark.parametrize(
    ("held", "slip"), [((), "1e-30"), (["--binary64"], "1e-14"), (["--binary32"], "1e-6")]
)
@pytest.mark.parametrize(
    "made_by",
    [["resonance"], pytest.param(["table", "-W", "-2", "--polarisation", "z"], marks=pytest.mark.ci)],
)
def test_the_applied_field_of_an_ion_must_fit_its_inputs(command, write, tmp_path, made_by, held, slip):
    path = tmp_path / "ion.jsonl"
    command(*made_by, "-F", "0.9", "--nucleus", "alpha", "--digits", 3, *held, "--jobs", 1, "-o", path)
    assert command("verify", path, "--jobs", 1).status == 0
    row = json.loads(path.read_text().splitlines()[1])
    moved = Fraction(row["F_applied"]) + Fraction(slip)
    outcome = command("verify", write(row | {"F_applied": str(moved)}), "--jobs", 1)
    # 1 + 1/(1 + 7294.29954171) = 1.00013707
    assert outcome.status == 2 and "F_applied is invalid: for this atom, F is 1.000137" in outcome.out


def test_the_rounded_numbers_of_an_export_are_reported_as_not_judged(command, write, tmp_path):
    path = tmp_path / "export.json"
    command("export", write(TRUE), "--no-conditions", "--jobs", 1, "-o", path)
    outcome = command("verify", path, "--jobs", 1)
    assert outcome.status == 0 and "not the export's rounded numbers" in outcome.out
    assert "export" not in command("verify", write(TRUE), "--jobs", 1).out.partition(": ")[2]


def test_an_export_keeps_what_its_values_mean(command, tmp_path):
    table, path = tmp_path / "ion.jsonl", tmp_path / "ion.json"
    command("resonance", "-F", "1/2", "--nucleus", "alpha", "--digits", 5, "-o", table, "--jobs", 1)
    command("export", table, "--columns", "F,S_R", "--no-conditions", "--jobs", 1, "-o", path)
    assert command("verify", path, "--jobs", 1).status == 0
    export = json.loads(path.read_text())
    assert list(export["rows"][0]["values"]) == ["S_R"]
    export["source"]["conventions"]["units"] = "SI"
    path.write_text(json.dumps(export))
    outcome = command("verify", path, "--jobs", 1)
    assert outcome.status == 3 and "'units'" in outcome.out


@pytest.mark.parametrize("change", [{"delta": "0 <= delta < 2 pi"}, {"sign": "F < 0"}, {"units": None}])
def test_a_header_with_other_conventions_is_not_proved(command, tmp_path, change):
    header = make_header(["table"], digits=20, method="fast")
    header["conventions"] = header["conventions"] | change
    write_table(tmp_path / "other.jsonl", [INPUTS], record, header, jobs=1)
    outcome = command("verify", tmp_path / "other.jsonl")
    assert outcome.status == 3
    assert f"1 row not judged, as the file states the convention {next(iter(change))!r}" in outcome.out


def test_a_released_table_verifies(command):
    assert (
        command("verify", Path(__file__).parents[1] / "tables" / "version-1.jsonl", "--jobs", 1).status == 0
    )


def test_workers_give_the_same_report(command, write):
    path = write(TRUE, FALSE, FAILED, TRUE)
    assert command("verify", path, "--jobs", 2) == command("verify", path, "--jobs", 1)


def test_every_file_is_judged(command, write, tmp_path):
    outcome = command("verify", tmp_path / "absent", write(FALSE), write(TRUE, name="true.jsonl"))
    assert outcome.status == 1
    assert "absent" in outcome.err
    assert "true.jsonl: 1 row, 1 proved" in outcome.out


def test_nothing_to_verify_is_an_error(command, write, tmp_path):
    for path in (write(), table(tmp_path, 0)):
        outcome = command("verify", path)
        assert outcome.status == 2
        assert "holds no" in outcome.err


def test_a_damaged_table_never_passes_and_its_false_rows_are_named(command, tmp_path):
    path = table(tmp_path, 3)
    whole = path.read_text()
    lines = whole.splitlines(keepends=True)
    assert command("verify", path, "--jobs", 1).status == 0
    for text in (
        "".join(lines[:-1]),
        "".join(lines[:2] + lines[3:]),
        whole[:-150],
        whole.replace("e-20", "e-19"),
    ):
        path.write_text(text)
        outcome = command("verify", path, "--jobs", 1)
        assert outcome.status == 2
        assert "cut" in outcome.err or "edited" in outcome.err
    path.write_text(whole.replace("1.0174016", "1.0174017", 1))
    outcome = command("verify", path, "--jobs", 1)
    assert outcome.status == 1
    assert "line 2" in outcome.out
    assert "v0 is false" in outcome.out


def test_a_missing_extra_is_named(command, write, monkeypatch):
    monkeypatch.setitem(sys.modules, "flint", None)
    outcome = command("verify", write(TRUE))
    assert outcome.status == 2
    assert "'verify' extra" in outcome.err


def test_the_verifier_imports_only_itself_arb_and_the_standard_library():
    imported = set()
    for path in Path(stark_ref.verifier.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add("." * node.level + (node.module or ""))
    roots = {name.split(".")[0] for name in imported if not name.startswith("stark_ref.verifier.")}
    assert roots - (sys.stdlib_module_names - {"importlib"}) == {"flint"}


def test_the_verifier_runs_without_the_solvers_libraries():
    script = (
        "import sys; sys.modules.update(mpmath=None, gmpy2=None)\n"
        "from stark_ref.verifier import judge\n"
        "print(judge({'F': 1, 'W': 0, 'n': 0}, {'u0': (1, 1)})[0].outcome)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "proved\n"
