"""CPU time of a call and of a process."""

import os
import subprocess
import sys
import time
from collections import namedtuple

Usage = namedtuple("Usage", "cpu wall megabytes output")
STARK_REF = [sys.executable, "-m", "stark_ref"]


def cpu_time(call, repeats=1):
    """The least of several runs, as noise only adds."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return min(times)


def process_usage(command, text=""):
    """For a command whose input and output are short. `megabytes` is the peak of its largest process."""
    start = time.perf_counter()
    with subprocess.Popen(
        list(map(str, command)), stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as child:
        child.stdin.write(text)
        child.stdin.close()
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, command)
    return Usage(usage.ru_utime + usage.ru_stime, time.perf_counter() - start, usage.ru_maxrss / 1024, output)


def shown(seconds):
    return f"{seconds * 1e3:.3g} ms" if seconds < 1 else f"{seconds:.3g} s"
