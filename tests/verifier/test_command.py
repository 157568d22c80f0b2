import ast
import json
import math
import subprocess
import sys
from fractions import Fraction
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import gmpy2
import pytest

import stark_ref.verifier
from stark_ref import build_table, export_table, verify
from stark_ref.tables.format import make_header
from stark_ref.tables.jobs import Job
from stark_ref.verifier.rounding import FORMATS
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
    header = make_header(["table"], digits=20, method="fast")
    Job([INPUTS] * rows, lambda run: map(record, run), header).write(path, jobs=1)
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
ROUNDED_ZERO = interval(0, "0", double=0, mantissa=0, exponent=0, mantissa_residual=0)
ION = {"inputs": {"F": "1/25", "n_v": 0, "n_u": 0, "Z": 2}, "values": {"S_R": interval(-2, "0.1")}}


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
        (with_pole(label="proved"), 3, "label is undecided"),
        (with_pole(Gamma=0.5), 2, "Gamma is invalid"),
        (with_pole(Gamma={"value": 0.5}), 2, "Gamma.value is invalid"),
        (with_pole(**{"Gamma [eV]": 0.5}), 2, "Gamma [eV] is invalid"),
        (
            with_pole(lifetime=interval(LIFETIME, condition=9, condition_status="proved")),
            3,
            "condition numbers",
        ),
        (with_pole(exported_inputs={"F": "1/200"}, inputs_are_doubles=True), 1, "not all doubles"),
        (AT_ZERO | {"S_I": ROUNDED_ZERO}, 0, "1 proved"),
        (AT_ZERO | {"S_I": ROUNDED_ZERO | {"mantissa_residual": 1e-17}}, 1, "mantissa_residual is false"),
        (ION | {"F_applied": "1/25"}, 0, "1 proved"),
        (ION | {"F_applied": "0.040000001"}, 2, "F_applied is invalid"),
        (with_pole(exported_inputs=1), 2, "inputs is invalid"),
        (with_pole(inputs_are_doubles=True), 1, "not all doubles"),
        (record({"F": 1, "omega": 1, "cycles": 2}, population="1"), 3, "cannot repeat the run of a pulse"),
        (record({"F": 1, "t": 0}, re="1"), 3, "it was not judged"),
        (FAILED | {"inputs": {"F_low": 1}, "routine": []}, 3, "over budget"),
        (with_pole(Z=2), 2, "Z is invalid"),
        (with_pole(routine={}), 3, "routine is undecided"),
        (with_pole(Units="SI"), 3, "'Units': 'SI'"),
        (with_pole(units="atomic", author="me"), 0, "1 proved"),
        (with_pole(lifetime=interval(LIFETIME, unit="s")), 1, "lifetime is false: in atomic units"),
        (with_pole(lifetime=interval(LIFETIME, unit="au")), 0, "1 proved"),
        (with_pole(lifetime=interval(LIFETIME, unit="eV")), 2, "unknown unit of time"),
        (with_pole(lifetime=interval(LIFETIME, Unit="s")), 3, "does not know its key 'Unit'"),
        (with_pole(lifetime=interval(LIFETIME, scale=10)), 3, "does not know its key 'scale'"),
        (AT_ZERO | {"values": {"S_R": interval("-0.25", unit="Ry")}}, 0, "1 proved"),
        (AT_ZERO | {"values": {"S_R": interval("-0.125", unit="Ry")}}, 1, "S_R is false"),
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


@cache
def exported(precision="double"):
    with TemporaryDirectory() as folder:
        source, path = Path(folder, "ion.jsonl"), Path(folder, "ion.json")
        build_table(source, F="1e16W/cm2", n_v=0, n_u=0, nucleus="alpha", digits=12, jobs=1)
        columns = "F[W/cm2],S_R[eV],Gamma,rate[1/s]"
        export_table(source, path=path, columns=columns, precision=precision, conditions=False, jobs=1)
        return path.read_text()


def moved(key, by):
    """Moves a number of an export, and its hex with it."""

    def alter(fields):
        fields[key] = by(fields[key])
        if key == "double":
            fields["hex"] = fields[key].hex()

    return alter


def next_up(x):
    return math.nextafter(x, math.inf)


@pytest.mark.parametrize("precision", ["single", "double", "quad"])
def test_an_export_is_proved_whole(write, precision):
    result = verify(write(json.loads(exported(precision))), jobs=1)
    assert result.passed and result and result.counts == {"proved": 1}


@pytest.mark.parametrize(
    ("part", "title", "alter", "status", "place"),
    [
        ("values", "Gamma", moved("double", next_up), 1, "Gamma.double"),
        ("values", "S_R [eV]", moved("double", next_up), 1, "S_R [eV].double"),
        ("values", "Gamma", moved("hex", lambda _: "0x1p-3"), 1, "Gamma"),
        ("values", "Gamma", moved("residual", lambda x: x * 1.000001), 1, "Gamma.residual"),
        ("values", "Gamma", moved("residual_error", lambda x: 0), 1, "Gamma.residual"),
        ("values", "Gamma", moved("mantissa", next_up), 1, "Gamma.mantissa"),
        ("values", "Gamma", moved("exponent", lambda x: x + 1), 1, "Gamma.mantissa"),
        ("values", "Gamma", moved("mantissa_residual", lambda x: -x), 1, "Gamma.mantissa_residual"),
        ("values", "Gamma", moved("range", lambda _: "subnormal"), 1, "Gamma"),
        ("values", "Gamma", lambda x: x.update(double=None, hex="inf", range="overflow"), 1, "Gamma.double"),
        ("values", "Gamma", lambda x: x.update(double=1.0, hex=None, rounding="estimated"), 1, "Gamma"),
        ("values", "Gamma", lambda x: x.update(single=1.0), 2, "Gamma"),
        ("values", "Gamma", lambda x: x.update(unit="eV"), 1, "Gamma"),
        ("values", "S_R [eV]", lambda x: x.update(unit="Ry"), 2, "S_R [eV]"),
        ("inputs", "F", moved("double", next_up), 1, "F"),
        ("inputs", "F", lambda x: x.update(unit="V/m"), 2, "F"),
        ("inputs", "F_applied [W/cm2]", lambda x: x.update(exact="1e13"), 2, "F_applied [W/cm2]"),
    ],
)
def test_each_number_of_an_export_is_judged(write, part, title, alter, status, place):
    export = json.loads(exported())
    alter(export["rows"][0][part][title])
    result = verify(write(export), jobs=1)
    assert not result and result.exit_status == status
    assert result.findings[0].verdict.name == place and f"{place} is" in str(result)


@pytest.mark.parametrize(("residual", "status"), [(float(Fraction(1, 10) - Fraction(0.1)), 0), (1e-17, 1)])
def test_the_residual_of_a_midpoint_is_judged_without_a_stated_error(write, residual, status):
    value = interval("0.1", "1e-25", double=0.1, residual=residual, rounding="estimated")
    row = {"inputs": {"F": 0, "n_v": 0, "n_u": 4}, "values": {"z_v_re": value}}  # z_v = 1/(2N)
    assert verify(write(row), jobs=1).exit_status == status


def test_an_export_cannot_call_rounded_inputs_exact(write):
    export = json.loads(exported())
    export["rows"][0]["inputs_are_doubles"] = True
    assert verify(write(export), jobs=1).exit_status == 1


def test_the_far_ends_of_a_format_and_its_ties_are_judged(command, write, tmp_path):
    """In singles V(118) is subnormal, V(1200) underflows, M(0) is 1, E_40 overflows and E_6 has 28 bits."""
    build_table(tmp_path / "t", "1/20", "-1/10", 0, 2, v="0,118,1200", digits=8, jobs=1)
    series = command("perturbation", "--order", 40, "--json").out
    for source in tmp_path / "t", write(*map(json.loads, series.splitlines())):
        export_table(source, "json", tmp_path / "e", precision="single", conditions=False, force=True, jobs=1)
        assert verify(tmp_path / "e", jobs=1).passed
    assert '"overflow"' in (tmp_path / "e").read_text()


@pytest.mark.parametrize("exponent", [-175, -174, -150, 0])
def test_a_cell_holds_just_what_mpfr_rounds_to_it(exponent):
    """The numbers run across a power of two in quarters of a last place, and so meet every tie."""
    single = FORMATS["single"]
    for x in (sign * (2**26 + j) * Fraction(2) ** exponent for j in range(-12, 25) for sign in (-1, 1)):
        with gmpy2.ieee(32):
            nearest = Fraction(*map(int, (gmpy2.mpfr(gmpy2.mpq(x)) + 0).as_integer_ratio()))
        assert single.nearest(x) == nearest
        for held in {single.nearest(x + j * single.spacing(x) / 2) for j in range(-3, 4)}:
            low, high = single.cell(held)
            assert (low <= x <= high) == (held == nearest)


def test_an_export_keeps_what_its_values_mean(command, tmp_path):
    table, path = tmp_path / "ion.jsonl", tmp_path / "ion.json"
    command("resonance", "-F", "1/2", "--nucleus", "alpha", "--digits", 5, "-o", table, "--jobs", 1)
    command("export", table, "--columns", "F,S_R", "--no-conditions", "--jobs", 1, "-o", path)
    assert command("verify", path, "--jobs", 1).status == 0
    export = json.loads(path.read_text())
    assert list(export["rows"][0]["values"]) == ["S_R"]
    export["source"]["conventions"]["units"], export["rows"][0]["conventions"] = "SI", {}
    path.write_text(json.dumps(export))
    outcome = command("verify", path, "--jobs", 1)
    assert outcome.status == 3 and "'units'" in outcome.out


@pytest.mark.parametrize("change", [{"delta": "0 <= delta < 2 pi"}, {"sign": "F < 0"}, {"units": None}])
def test_a_header_with_other_conventions_is_not_proved(command, tmp_path, change):
    header = make_header(["table"], digits=20, method="fast")
    header["conventions"] = header["conventions"] | change
    Job([INPUTS], lambda run: map(record, run), header).write(tmp_path / "other.jsonl")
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
    roots = {name.split(".")[0] for name in imported if not name.startswith("stark_ref.verifier")}
    assert roots - (sys.stdlib_module_names - {"importlib"}) == {"flint"}


def test_the_verifier_runs_without_the_solvers_libraries():
    script = (
        "import sys; sys.modules.update(mpmath=None, gmpy2=None)\n"
        "from stark_ref.verifier import judge\n"
        "print(judge({'F': 1, 'W': 0, 'n': 0}, {'u0': (1, 1)})[0].outcome)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "proved\n"
