import gc
import json
import os
import shlex
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import gmpy2
import pytest

from stark_ref import quantities
from stark_ref.errors import InputError, NotProvedError
from stark_ref.tables.building import build_table, table_job
from stark_ref.tables.loading import load_table
from tests.running.jobs import python, wait_until

STAGES = ["-v", "0,3", "-u", "2,50", "-k", "0:3", "--centre-v", "0,3", "--centre-u", "0,2"]


@pytest.fixture
def table(command, tmp_path):
    """Run the command, which must succeed, and give the file's path."""
    count = iter(range(99))

    def build(*arguments):
        path = tmp_path / f"{next(count)}.jsonl"
        outcome = command("table", "--jobs", 1, *arguments, "-o", path)
        assert outcome == (0, "", "")
        return path

    return build


def test_rows_come_in_input_order_with_the_digits_asked_for(table):
    rows = load_table(table("-F", "1/40,0.05", "-W", "-0.6:0.6:3", "-n", "1,0", "-m", "-1", "--digits", 40))
    assert [list(row.record["inputs"].values()) for row in rows] == [
        [F, W, n, -1] for F in ("1/40", "1/20") for W in ("-3/5", "0", "3/5") for n in (1, 0)
    ]
    for row in rows:
        assert list(row.values) == ["z_v", "v0", "u0", "delta", "dz_v_dW"]
        assert row.record["method"] == "fast"
        assert row.record["details"]["precision"] > 130
        for name, value in row.values.items():
            assert value.status == "proved" and value.rad <= abs(value.mid) / 10**40
            assert sum(map(float, row.record["shares"][name].values())) == pytest.approx(1, abs=0.01)


def test_the_bytes_depend_on_the_job_alone(table, command, tmp_path):
    first = table("-F", "1/40", "-W", "-0.5:0:2", "-n", "0:1", *STAGES).read_bytes()
    assert table("-F", "2.5D-2", "-W", "-1/2:0.0:2", "-n", "0:1", *STAGES, "--jobs", 3).read_bytes() == first

    program, *arguments = shlex.split(json.loads(first.splitlines()[0])["command"])
    assert program == "stark-ref" and command(*arguments, "-o", tmp_path / "rebuilt").status == 0
    assert (tmp_path / "rebuilt").read_bytes() == first

    stages = {"v": [0, 3], "u": [2.0, "50"], "k": range(4), "centre_v": "0,3", "centre_u": (0, 2)}
    with ThreadPoolExecutor(3) as threads:
        build_table(tmp_path / "python", Fraction(1, 40), "-1/2:0:2", range(2), executor=threads, **stages)
    assert (tmp_path / "python").read_bytes() == first


@pytest.mark.parametrize("side", ["v", "u"])
def test_the_stages_of_a_state_fit_together(table, side):
    """The closed forms of c_1 and m_2, and V = v0 v M at m = 2, in the table's own numbers."""
    rows = load_table(table("-F", "1/40", "-W", "-1/2", "-n", 1, "-m", 2, *STAGES))
    state = {"F": "1/40", "W": "-1/2", "n": 1, "m": 2}
    z_v = rows.lookup(**state)["z_v"].mid
    z, F, x = (z_v, Fraction(1, 40), 3) if side == "v" else (1 - z_v, Fraction(-1, 40), 2)
    amplitude = rows.lookup(**state)[f"{side}0"].mid
    point = {name: value.mid for name, value in rows.lookup(**state, **{side: x}).values.items()}
    m_k = [rows.lookup(**state, k=k, **{side: x})["m_k"].mid for k in range(3)]
    for found, expected in [
        (rows.lookup(**state, k=1, **{side: 0})["c_k"].mid, -z / 3),
        (point[side.upper()], amplitude * x * point["M"]),
        (point["d" + side.upper()], amplitude * (point["M"] + x * point["dM"])),
        (m_k[0], point["M"]),
        (m_k[1], point["dM"]),
        (2 * x * m_k[2], -3 * m_k[1] - (z - Fraction(x, 4) - F * x * x / 4) * m_k[0]),
    ]:
        assert abs(found / expected - 1) < 1e-27


def test_binary64_certifies_at_the_nearest_doubles(table):
    inputs = ["-F", "1/40", "-W", "0:1/5:3", "-u", "0.1"]
    doubles, decimals = load_table(table(*inputs, "--binary64")), load_table(table(*inputs))
    row = doubles[3]
    assert row.inputs == {"F": Fraction(0.025), "W": Fraction(0.1), "n": 0, "m": 0, "u": Fraction(0.1)}
    assert not row["U"].overlaps(decimals[3]["U"])
    assert (
        doubles.lookup(F=0.025, W=0.1, n=0, u=0.1) is row is doubles.lookup(F="1/40", W="0.1", n=0, u="0.1")
    )
    with pytest.raises(KeyError, match=r"it has F = 1/40, W = 1/10, .* pass text"):
        decimals.lookup(F=0.025, W=0.1, n=0)


def test_an_infinite_derivative_is_left_out(table):
    rows = load_table(table("-F", "1/40", "-W", "-1/2", "-m", "-1,2", "-v", 0, "-u", 0))
    assert [" ".join(row.values) for row in rows if "z_v" not in row.values] == [
        "V M dM", "U M dM", "V dV M dM", "U dU M dM",
    ]  # fmt: skip


def test_a_row_does_not_depend_on_the_rows_before_it(table):
    """Or a run that was carried on would differ from an unbroken one."""
    rows = load_table(table("-F", "1/40", "-W", "-1/2", "-v", "300,3", "-u", "1e6,2", "-k", "9,0:8"))
    for row in reversed(rows):
        quantities.states._eigenstate.cache_clear()
        assert quantities.compute_record(row.inputs)["values"] == row.record["values"]


def test_no_value_is_written_that_cannot_be_read():
    with pytest.raises(NotProvedError, match="exponent of V"):
        quantities.compute_record({"F": "1/40", "W": "-1/2", "n": 0, "v": 10**6})


@pytest.mark.ci
def test_rows_leave_nothing_behind():
    """gmpy2 2.3 leaks in `as_integer_ratio`, for one; a long table would then fill the memory."""

    def blocks_after(states):
        plan = table_job(F="1/40", W=f"-0.5:-0.4:{states}", v=3, u=[2, 1000], k=3, centre_u=2, digits=10)
        for inputs in plan.inputs:
            list(plan.run([inputs]))
        gc.collect()
        # gmpy2 keeps freed numbers for reuse; take them out of the count.
        held = [kind(i) for kind in (gmpy2.mpz, gmpy2.mpq, gmpy2.mpfr) for i in range(1000)]
        return sys.getallocatedblocks() - len(held)

    blocks_after(60)
    before = blocks_after(10)
    blocks_after(80)
    assert blocks_after(10) - before < 300


def test_overlap_adds_A_to_the_states(table):
    rows = load_table(table("-F", "1/40", "-W", "-1/10", "-u", 1, "--overlap", "--digits", 12))
    assert ["A" in row.values for row in rows] == [True, False]
    assert rows[0]["A"].rad <= abs(rows[0]["A"].mid) / 10**12


def test_the_paper_method_takes_its_settings(table):
    state = ["-F", "1/20", "-W", "-1/10", "--digits", 15]
    fast = load_table(table(*state))[0]
    rough = load_table(
        table(*state, "--method", "paper", "--envelope-terms", 3, "--u1", 300, "--u2", "301.5")
    )
    assert rough.header["command"].endswith("--method paper --u1 300 --u2 603/2 --envelope-terms 3")
    assert rough[0].record["method"] == "paper"
    assert rough[0]["u0"].overlaps(fast["u0"]) and rough[0]["u0"].rad > 1e6 * fast["u0"].rad


def test_an_unproved_row_is_kept_and_sets_the_status(command, tmp_path):
    """At W = -1/2 the join points lie under the barrier."""
    settings = ["--method", "paper", "--digits", 5, "--u1", 90, "--u2", 91]
    outcome = command("table", "-F", "1/100", "-W", "-1/2,0", *settings, "-o", tmp_path / "t")
    assert outcome.status == 3 and "1 of 2 rows" in outcome.err and outcome.err.count("\n") == 1
    failed, proved = load_table(tmp_path / "t")
    assert failed.values == {} and failed.error and failed.record["method"] == "paper"
    assert proved.error is None and "u0" in proved.values


@pytest.mark.parametrize(
    "arguments, status, cause",
    [
        ("-F 1/40,0", 2, "F"),
        ("-F -1:1:5", 2, "F"),
        ("-W nan", 2, "W"),
        ("-W 0.1:0.2", 2, "a:b:k"),
        ("-W 1e999999999", 2, "exponent"),
        ("-n 0,-1", 2, "n must"),
        ("-n 0:1:3", 2, "whole"),
        ("--digits 0", 2, "digits"),
        ("-v -1", 2, "negative"),
        ("-v 1,1e6", 2, "a table's limit"),
        ("-k 1 --centre-u 1e200", 2, "past the limit"),
        ("--centre-u 3", 2, "-k"),
        ("--binary64 -u 1e400", 2, "range of a double"),
        ("--o-v 10", 2, "paper"),
        ("--jobs 0", 2, "--jobs"),
        ("-W 0:1:1000000000", 3, "--max-rows"),
        ("-F 1:2:1000000000 -W 0:1:1000000000 -n 0:99", 2, "fewer points"),
        ("-F 1/40,1e-30", 3, "--max-"),
        ("-n 0,1000000000", 3, "--max-"),
        ("--digits 1000000", 3, "--max-"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_no_file(command, tmp_path, arguments, status, cause):
    outcome = command("table", "-F", "1/40", "-W", "-1/2", *arguments.split(), "-o", tmp_path / "t")
    assert (outcome.status, outcome.err.count("\n")) == (status, 1) and cause in outcome.err
    assert not os.listdir(tmp_path)


def test_ctrl_c_then_the_same_command(table, command, tmp_path):
    arguments = ["-F", "1/40", "-W", "0:1/2:80"]
    path, unfinished = tmp_path / "t", tmp_path / "t.partial"
    with python("-m", "stark_ref", "table", *arguments, "--jobs", 2, "-o", path) as run:
        wait_until(lambda: unfinished.exists() and unfinished.read_bytes().count(b"\n") > 1)
        os.killpg(run.pid, signal.SIGINT)
        assert "Traceback" not in run.communicate(timeout=60)[1]
    assert run.returncode == 130 and not path.exists()
    outcome = command("table", *arguments, "-o", path)
    assert outcome.status == 0 and "carried on" in outcome.err
    assert path.read_bytes() == table(*arguments).read_bytes()
    assert command("table", *arguments, "-o", path).status == 2


@pytest.mark.parametrize(
    "inputs, names, message",
    [
        ({"F": 1, "n": 0}, None, "no kind of record"),
        ({"F": 1, "W": 0, "n": 0, "u": 1, "v": 1}, None, "no kind of record"),
        ({"F": 1, "W": 0, "n": 0}, ["V"], "'V' is no value"),
        ({"F": 1, "W": 0, "n": 0, "k": -1}, None, "k must be at least 0"),
    ],
)
def test_inputs_of_no_kind(inputs, names, message):
    with pytest.raises(InputError, match=message):
        quantities.compute_values(inputs, names)


def test_a_table_never_replaces_the_file_that_it_reads(command, tmp_path):
    samples, text = tmp_path / "field.csv", "t,F\n0,0\n1,0.01\n2,0\n"
    samples.write_text(text)
    outcome = command("pulse", "--field-file", samples, "-o", samples, "--force")
    assert outcome.status == 2 and "is an input" in outcome.err
    with pytest.raises(InputError, match="is an input"):
        build_table(samples, field_file=samples, force=True)
    assert samples.read_text() == text


def test_an_undecided_rounding_in_an_export_is_no_success(command, tmp_path, monkeypatch):
    monkeypatch.setattr("stark_ref.tables.entries._RECOMPUTED_DIGITS", ())
    outcome = command("table", "-F", "1/40", "-W", 0, "--digits", 3, "--jobs", 1, "-o", tmp_path / "t.f90")
    assert "'undecided'" in (tmp_path / "t.f90").read_text()
    assert outcome.status == 3 and "rounding" in outcome.err


def test_an_empty_window_is_not_exported(command, tmp_path):
    outcome = command("table", "-F", "1/1000", "--window", "-0.3:-0.2", "-o", tmp_path / "w.h")
    assert outcome.status == 2 and "no rows to export" in outcome.err and not list(tmp_path.iterdir())


def test_a_table_of_poles_says_that_the_cycle_rate_is_estimated(command):
    outcome = command("resonance", "-F", "1/20,1/10", "--also", "cycle_rate", "--digits", 3, "--jobs", 1)
    assert "cycle_rate is its mean over a cycle, which is estimated" in outcome.out
