"""Each case in a process of its own, so that a hang, a crash or a grab for memory costs only that case."""

import multiprocessing
import resource
import signal
import time
import traceback
from collections import Counter
from multiprocessing.connection import wait

from tests.campaign.drawing import KINDS, draw
from tests.campaign.trial import faults_of

_MOST_BYTES = 4 * 2**30


def results(entries, jobs, hang_seconds):
    """Yield each entry as it ends, with its `case`, its `faults` and the CPU `seconds` of each stage.

    An entry holds a `case`, or the `kind`, `seed` and `index` to draw one from.
    """
    entries, running = iter(entries), {}
    try:
        while True:
            while len(running) < jobs and (entry := next(entries, None)):
                ours, theirs = multiprocessing.Pipe(duplex=False)
                process = multiprocessing.get_context("fork").Process(
                    target=_work, args=(entry, hang_seconds, theirs), daemon=True
                )
                running[ours] = process, entry | {"faults": [], "seconds": {}, "stage": "drawing"}
                with theirs:
                    process.start()
            if not running:
                return
            for pipe in wait(list(running)):
                try:
                    running[pipe][1].update(pipe.recv())
                except EOFError:
                    pipe.close()
                    yield _ended(*running.pop(pipe), hang_seconds)
    finally:
        for process, _ in running.values():
            if process.is_alive():
                process.kill()
                process.join()


def _ended(process, entry, hang_seconds):
    process.join()
    stage = entry.pop("stage")
    if process.exitcode == -signal.SIGPROF:
        entry["faults"].append(["hang", f"{stage}: no answer in {hang_seconds:g} s"])
        entry["seconds"][stage] = entry["seconds"].get(stage, 0) + hang_seconds
    elif process.exitcode:
        entry["faults"].append(["crash", f"{stage}: exit code {process.exitcode}"])
    return entry


def _work(entry, hang_seconds, pipe):
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent stops us
    if resource.getrlimit(resource.RLIMIT_DATA)[0] == resource.RLIM_INFINITY:
        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))
    faults, seconds, stage, began = [], Counter(), "drawing", time.process_time()

    def enter(next_stage):
        nonlocal stage, began
        seconds[stage] += time.process_time() - began
        stage, began = next_stage, time.process_time()
        pipe.send({"stage": stage, "faults": faults, "seconds": {k: round(s, 3) for k, s in seconds.items()}})
        # CPU time, so a busy machine makes no hang. Unhandled, the signal ends even a long call into C.
        signal.setitimer(signal.ITIMER_PROF, hang_seconds)

    try:
        enter("drawing")
        case = entry.get("case") or draw(entry["kind"], entry["seed"], entry["index"])
        pipe.send({"case": case})
        for fault in getattr(KINDS.get(entry.get("kind")), "faults_of", faults_of)(case, enter):
            faults.append(list(fault))
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        faults.append(["crash", f"{stage}: {error!r:.300} in {place.name}, line {place.lineno}"])
    enter("ending")
