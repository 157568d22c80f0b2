import hashlib
import json
import os
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from stark_ref.errors import BudgetError, InputError
from stark_ref.tables.format import make_header
from stark_ref.tables.jobs import Job
from stark_ref.tables.reader import DamagedTableError, TableReader
from tests.running.jobs import python, wait_until
from tests.tables import cheap

ROWS = 200


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    path = tmp_path_factory.mktemp("unbroken") / "t.jsonl"
    cheap.write(path, ROWS)
    return path.read_bytes()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "t.jsonl"


@pytest.fixture
def unfinished(tmp_path):
    return tmp_path / "t.jsonl.partial"


def test_the_closing_line_counts_and_hashes_all_before_it(unbroken):
    *lines, closing = unbroken.splitlines(keepends=True)
    assert json.loads(closing) == {"rows": ROWS, "sha256": hashlib.sha256(b"".join(lines)).hexdigest()}
    assert [json.loads(line)["inputs"]["n"] for line in lines[1:]] == list(range(ROWS))


def test_the_bytes_do_not_depend_on_what_computes_them(path, unbroken):
    cheap.write(path, ROWS, jobs=3)
    assert path.read_bytes() == unbroken
    with ThreadPoolExecutor(4) as executor:
        cheap.write(path, ROWS, jobs=None, executor=executor, force=True)
    assert path.read_bytes() == unbroken
    assert os.listdir(path.parent) == [path.name]


def test_work_cut_at_any_byte_is_carried_on(path, unfinished, unbroken):
    header = unbroken.index(b"\n") + 1
    first_row = unbroken.index(b"\n", header) + 1
    closing = unbroken.rindex(b"{")
    edges = [
        edge + step for edge in (1, header, first_row, closing, len(unbroken) - 1) for step in (-1, 0, 1)
    ]
    for cut in [*edges, *range(0, len(unbroken), 4999)]:
        unfinished.write_bytes(unbroken[:cut])
        summary = cheap.write(path, ROWS)
        assert path.read_bytes() == unbroken
        assert summary.resumed == min(ROWS, max(0, unbroken[:cut].count(b"\n") - 1))
        path.unlink()


@pytest.mark.parametrize(
    "spoil",
    [
        lambda line: line.replace(b"0.000", b"0.001", 1),
        lambda line: b"\0" * len(line),
        lambda line: b"",
        lambda line: b"\n" + line,
    ],
    ids=["edited", "zeroed", "dropped", "blank line"],
)
def test_spoilt_unfinished_work_is_computed_again(path, unfinished, unbroken, spoil):
    lines = unbroken.splitlines(keepends=True)[:100]
    lines[41] = spoil(lines[41])
    unfinished.write_bytes(b"".join(lines))
    assert cheap.write(path, ROWS).resumed == 40
    assert path.read_bytes() == unbroken


@pytest.mark.parametrize("send, name", [("killpg", "SIGINT"), ("kill", "SIGKILL")])
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_stopped_run_is_carried_on(path, unfinished, unbroken, send, name, jobs):
    with python("-m", "tests.tables.cheap", path, ROWS, jobs, "pause-at", 150) as run:
        wait_until(lambda: unfinished.exists() and unfinished.read_bytes().count(b"\n") > 50)
        with pytest.raises(InputError, match="another run is writing"):
            cheap.write(path, ROWS, force=True)
        getattr(os, send)(run.pid, getattr(signal, name))
        run.wait(60)
        assert not path.exists()
        with pytest.raises(DamagedTableError, match="unfinished"):
            list(TableReader(unfinished))
        assert cheap.write(path, ROWS).resumed >= 50
    assert path.read_bytes() == unbroken


def test_a_full_disk_keeps_the_rows(path, unbroken):
    with python("-m", "tests.tables.cheap", path, ROWS, 2, "size-limit", 30000) as run:
        message = run.communicate(timeout=60)[1]
    assert "cannot write" in message and "the same command carries on" in message
    assert not path.exists()
    assert cheap.write(path, ROWS).resumed == unbroken[:30000].count(b"\n") - 1
    assert path.read_bytes() == unbroken


def test_a_dead_worker_changes_nothing(path, unbroken, tmp_path):
    cheap.write(path, ROWS, partial(cheap.row, marker=tmp_path / "died"), jobs=2)
    assert (tmp_path / "died").exists()
    assert path.read_bytes() == unbroken


def test_an_unproved_row_is_recorded_and_counted_after_a_break(path, unfinished):
    function = partial(cheap.row, unproved=3)
    assert cheap.write(path, 9, function).unproved == 1
    row = list(TableReader(path))[3]
    assert (row.values, row.error, row.record["method"]) == ({}, "too hard", "cheap")
    path.rename(unfinished)
    summary = cheap.write(path, 9, function)
    assert (summary.resumed, summary.unproved, summary.first_error) == (9, 1, "line 5: too hard")


def test_a_finished_table_is_replaced_only_by_force_and_only_by_a_whole_one(path, unbroken):
    path.write_bytes(unbroken)
    with pytest.raises(InputError, match="--force"):
        cheap.write(path, 3)
    with pytest.raises(ZeroDivisionError):
        cheap.write(path, 3, lambda inputs: 1 / 0, force=True)
    assert path.read_bytes() == unbroken
    cheap.write(path, 3, force=True)
    assert len(list(TableReader(path))) == 3


def test_a_file_that_appears_meanwhile_is_kept(path):
    def intrude(inputs):
        path.write_text("mine")
        return cheap.row(inputs)

    with pytest.raises(InputError, match="exists"):
        cheap.write(path, 2, intrude)
    assert path.read_text() == "mine"


def test_other_unfinished_work_is_discarded_only_by_force(path, unfinished, unbroken):
    other = make_header(["other"])
    for content, named in [(unbroken[:5000], "stark-ref cheap"), (b"my notes\n", "something else")]:
        unfinished.write_bytes(content)
        with pytest.raises(InputError, match=f"{named}.*--force"):
            cheap.write(path, 3, header=other)
        assert unfinished.read_bytes() == content
    assert cheap.write(path, 3, header=other, force=True).resumed == 0


def test_a_header_alone_is_no_work_to_lose(path, unfinished, unbroken):
    unfinished.write_bytes(unbroken.splitlines(keepends=True)[0])
    assert cheap.write(path, 3, header=make_header(["other"])).rows == 3


@pytest.mark.parametrize("name", ["", "missing/t.jsonl", "t.jsonl.partial", "new/", "x" * 300])
def test_an_unusable_output_is_named(tmp_path, name):
    with pytest.raises(InputError):
        cheap.write(f"{tmp_path}/{name}", 1, force=True)
    assert not os.listdir(tmp_path)


def test_too_many_rows_are_refused_before_any_file_is_made(path):
    with pytest.raises(BudgetError, match="--max-rows"):
        cheap.write(path, 10**9)
    assert not os.listdir(path.parent)


@pytest.mark.ci
@pytest.mark.skipif(not os.path.exists("/proc/self/status"), reason="reads /proc")
def test_memory_is_flat(tmp_path):
    def peak(rows):
        with python("-m", "tests.tables.cheap", tmp_path / str(rows), rows, 2, stdout=subprocess.PIPE) as run:
            return float(run.communicate(timeout=300)[0])

    # The larger file has 38 MB.
    assert peak(100_000) < peak(1000) + 3


def _sizes_of_runs(run):
    return [{"values": {}, "details": {"run": len(run)}} for _ in run]


def test_rows_that_come_from_one_run_stay_together_after_a_break(tmp_path):
    job = Job([{"n": n} for n in range(6)], _sizes_of_runs, cheap.HEADER, rows_per_run=3)
    job.write(tmp_path / "t", jobs=2)
    lines = (tmp_path / "t").read_bytes().splitlines(keepends=True)
    (tmp_path / "t.partial").write_bytes(b"".join(lines[:2]))
    assert job.write(tmp_path / "t", force=True, jobs=1).resumed == 1
    assert [row.record["details"]["run"] for row in TableReader(tmp_path / "t")] == [3, 2, 2, 3, 3, 3]
