import itertools
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing
from functools import partial

import pytest

from stark_ref.errors import InputError
from stark_ref.running.parallel import ordered_map
from stark_ref.running.workers import WatchedExecutor, WorkerLostError
from tests.running import jobs as work


@pytest.mark.parametrize("jobs", [1, 2, 3])
def test_results_come_in_order(jobs):
    assert list(ordered_map(work.square, range(3000), jobs=jobs)) == [x * x for x in range(3000)]
    assert list(ordered_map(work.square, [], jobs=jobs)) == []


@pytest.mark.parametrize("kind", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_any_executor_serves_and_stays_open(kind):
    with kind(2) as executor:
        assert list(ordered_map(work.early_items_slowest, range(500), executor=executor)) == list(range(500))
        assert executor.submit(abs, -1).result() == 1


def test_workers_start_beside_other_threads():
    release = threading.Event()
    thread = threading.Thread(target=release.wait)
    thread.start()
    try:
        assert list(ordered_map(work.square, range(4), jobs=2)) == [0, 1, 4, 9]
    finally:
        release.set()
        thread.join()


def test_a_batch_handed_back_in_part_is_finished():
    assert list(ordered_map(work.slow_after_a_fast_start, range(400), jobs=2)) == list(range(400))


def test_a_slow_item_does_not_let_the_others_pile_up():
    items = itertools.count()
    with closing(ordered_map(work.early_items_slowest, items, jobs=2)) as results:
        assert next(results) == 0
    assert next(items) < 1000


def test_closing_stops_the_workers():
    before = set(multiprocessing.active_children())
    results = ordered_map(work.square, itertools.count(), jobs=2)
    next(results)
    assert len(set(multiprocessing.active_children()) - before) == 2
    results.close()
    assert set(multiprocessing.active_children()) <= before


def broken_items():
    yield from range(7)
    raise ValueError("seven")


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("function, items", [(work.fail_at_seven, lambda: range(99)), (abs, broken_items)])
def test_an_error_comes_at_its_place(jobs, function, items):
    seen = []
    with pytest.raises(ValueError, match="seven"):
        for result in ordered_map(function, items(), jobs=jobs):
            seen.append(result)
    assert seen == list(range(7))


def test_a_dead_worker_is_replaced(tmp_path):
    function = partial(work.die_once_at_fifty, tmp_path / "died")
    assert list(ordered_map(function, range(200), jobs=2)) == list(range(200))
    assert (tmp_path / "died").exists()


def test_an_item_that_kills_every_worker_ends_the_run():
    seen = []
    with pytest.raises(WorkerLostError, match="--jobs"):
        for result in ordered_map(work.always_die_at_three, range(20), jobs=2):
            seen.append(result)
    assert seen == [0, 1, 2]


def test_a_broken_executor_is_reported():
    with ProcessPoolExecutor(2) as executor, pytest.raises(WorkerLostError, match="executor has stopped"):
        list(ordered_map(work.always_die_at_three, range(20), executor=executor))


UNGUARDED = """
import threading
from stark_ref.running.parallel import ordered_map
threading.Thread(target=threading.Event().wait, daemon=True).start()  # so that workers are spawned
print(list(ordered_map(abs, [-1, -2], jobs=2)))
"""


def test_a_script_without_a_main_guard_is_told_so(tmp_path):
    (tmp_path / "script.py").write_text(UNGUARDED)
    environment = os.environ | {"PYTHONPATH": str(work.ROOT)}
    done = subprocess.run([sys.executable, tmp_path / "script.py"], env=environment, capture_output=True)
    last = done.stderr.decode().splitlines()[-1]
    assert 'if __name__ == "__main__":' in last


def test_a_worker_that_dies_while_it_answers_is_replaced(tmp_path):
    function = partial(work.die_once_while_answering, tmp_path / "died")
    assert list(ordered_map(function, range(20), jobs=2)) == list(range(20))
    assert (tmp_path / "died").exists()


def test_closing_does_not_wait_for_a_long_answer():
    for _ in range(5):
        with closing(ordered_map(bytes, itertools.repeat(10**6), jobs=2)) as results:
            assert len(next(results)) == 10**6


def test_a_worker_starts_no_workers():
    assert list(ordered_map(work.has_own_workers, range(2), jobs=2)) == [False, False]


def test_jobs_must_be_positive():
    with pytest.raises(InputError, match="jobs"):
        list(ordered_map(abs, [1], jobs=0))


SPIN = """
import functools, sys
from stark_ref.running.parallel import ordered_map
from tests.running.jobs import report_and_spin
try:
    list(ordered_map(functools.partial(report_and_spin, sys.argv[1]), range(9), jobs=2))
except KeyboardInterrupt:
    sys.exit(130)
"""


@pytest.mark.skipif(not os.path.exists("/proc/self/stat"), reason="reads /proc")
@pytest.mark.parametrize(
    "send, name, status", [("killpg", "SIGINT", 130), ("kill", "SIGTERM", -15), ("kill", "SIGKILL", -9)]
)
def test_no_busy_worker_outlives_its_parent(tmp_path, send, name, status):
    with work.python("-c", SPIN, tmp_path) as parent:
        work.wait_until(lambda: len(os.listdir(tmp_path)) == 2)
        assert all(map(work.is_running, os.listdir(tmp_path)))
        getattr(os, send)(parent.pid, getattr(signal, name))
        assert parent.wait(60) == status
        work.wait_until(lambda: not any(map(work.is_running, os.listdir(tmp_path))))
        assert parent.stderr.read() == ""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a fork")
def test_ctrl_c_while_the_workers_start_is_not_lost(tmp_path):
    hook = "import os, signal; os.register_at_fork(after_in_parent=lambda: os.killpg(0, signal.SIGINT))"
    with work.python("-c", hook + SPIN, tmp_path) as parent:
        assert (parent.communicate(timeout=60)[1], parent.returncode) == ("", 130)


PRINT = """
from stark_ref.running.parallel import ordered_map
for result in ordered_map(abs, [-1, -2, -3], jobs=2, label="rows"):
    print(result)
"""


def test_progress_goes_to_a_terminal_and_results_to_stdout():
    screen, terminal = pytest.importorskip("pty").openpty()
    options = {"stdout": subprocess.PIPE, "env": {**os.environ, "TERM": "xterm"}}
    with work.python("-c", PRINT, stderr=terminal, **options) as process:
        assert process.communicate(timeout=60)[0] == "1\n2\n3\n"
    shown = os.read(screen, 65536)
    os.close(screen)
    os.close(terminal)
    assert b"rows" in shown and b"/3" in shown
    with work.python("-c", PRINT, **options) as process:
        assert process.communicate(timeout=60) == ("1\n2\n3\n", "")


def test_an_executor_that_dies_silently_is_noticed():
    class Silent(Executor):
        def submit(self, *_):
            return Future()

    with pytest.raises(WorkerLostError, match="has stopped"):
        list(ordered_map(abs, range(9), executor=WatchedExecutor(Silent(), lambda: False)))
