"""Dask, on a cluster of local processes that listens on the loopback address alone."""

import os
import signal
import socket
import sys
from functools import partial

import pytest

from stark_ref.cli.writing import Output
from stark_ref.errors import InputError, MissingExtraError
from stark_ref.running import cluster as connection
from tests.running.jobs import python, wait_until
from tests.tables import cheap

distributed = pytest.importorskip("distributed")


def local_cluster(workers):
    return distributed.LocalCluster(
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        n_workers=workers,
        threads_per_worker=1,
        silence_logs=50,
    )


@pytest.fixture(scope="module")
def address():
    with local_cluster(2) as cluster:
        yield cluster.scheduler_address


@pytest.mark.ci
def test_a_worker_lost_half_way_changes_nothing(address, tmp_path):
    cheap.write(tmp_path / "here", 200)
    output = Output(str(tmp_path / "there"), force=False, jobs=None, scheduler=address, max_rows=200)
    row = partial(cheap.row, marker=tmp_path / "died")
    output.write(cheap.job(200, row))
    assert (tmp_path / "died").exists()
    assert (tmp_path / "there").read_bytes() == (tmp_path / "here").read_bytes()


@pytest.mark.ci
def test_the_command_writes_the_same_bytes_on_a_cluster(address, command, tmp_path):
    table = ["table", "-F", "1/40", "-W", "-0.6:0.6:4", "-n", "0:1", "-u", "10", "-o"]
    assert command(*table, tmp_path / "here", "--jobs", 1).status == 0
    assert command(*table, tmp_path / "there", "--scheduler", address).status == 0
    assert (tmp_path / "there").read_bytes() == (tmp_path / "here").read_bytes()


@pytest.mark.ci
@pytest.mark.parametrize("lose_scheduler, status", [(False, 130), (True, 3)], ids=["ctrl-c", "lost"])
def test_ctrl_c_or_a_lost_scheduler_keeps_the_rows(tmp_path, lose_scheduler, status):
    unfinished = tmp_path / "t.partial"
    table = ["table", "-F", "1/40", "-W", "0:1/2:100000", "-o", tmp_path / "t", "--scheduler"]
    with local_cluster(1) as cluster, python("-m", "stark_ref", *table, cluster.scheduler_address) as run:
        wait_until(lambda: unfinished.exists() and unfinished.read_bytes().count(b"\n") > 5)
        if lose_scheduler:
            cluster.close()
        else:
            os.killpg(run.pid, signal.SIGINT)
        message = run.communicate(timeout=90)[1]
    assert (run.returncode, len(message.strip().splitlines())) == (status, 1), message
    assert unfinished.exists() and not (tmp_path / "t").exists()


@pytest.mark.ci
@pytest.mark.parametrize(
    "spoil, words",
    [
        ("import sys; sys.modules['stark_ref'] = None", "cannot import stark_ref"),
        ("import stark_ref; stark_ref.__version__ = '0.9'", "runs stark-ref 0.9"),
    ],
)
def test_a_cluster_without_our_package_is_told_to_install_it(command, tmp_path, spoil, words):
    with local_cluster(1) as cluster, distributed.Client(cluster, set_as_default=False) as client:
        client.run(lambda: exec(spoil))
        table = ["table", "-F", "1/40", "-W", "0", "-o", tmp_path / "t"]
        status, _, message = command(*table, "--scheduler", cluster.scheduler_address)
    assert status == 2 and words in message and "install" in message and message.count("\n") == 1


def test_a_scheduler_that_does_not_answer(monkeypatch):
    monkeypatch.setattr(connection, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(InputError, match="cannot reach"), connection.cluster(address):
            pass


@pytest.mark.parametrize("address", ["", " ", "tcp://", "tcp://127.0.0.1:port", "nonsense://"])
def test_text_that_is_no_address(address):
    with pytest.raises(InputError, match="scheduler"), connection.cluster(address):
        pass


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(MissingExtraError, match="cluster"), connection.cluster("tcp://127.0.0.1:1"):
        pass
