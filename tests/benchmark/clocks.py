"""CPU time of a call and of a process."""

import subprocess
import sys
import time
from collections import namedtuple

Usage = namedtuple("Usage", "cpu wall megabytes output")
STARK_REF = [sys.executable, "-m", "stark_ref"]

# On Linux a child's peak memory starts from its parent's, so a small process stands between.
_LAUNCHER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
print(f"\\n{usage.ru_utime + usage.ru_stime} {time.perf_counter() - start} {usage.ru_maxrss / 1024}", end="")
sys.exit(os.waitstatus_to_exitcode(status))
"""


def cpu_time(call, repeats=1):
    """The least of several runs, as noise only adds."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return min(times)


def process_usage(command, text="", status=0):
    """`megabytes` is the peak of the command's largest process."""
    launcher = [sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)]
    ended = subprocess.run(launcher, input=text, stdout=subprocess.PIPE, text=True)
    if ended.returncode != status:
        raise subprocess.CalledProcessError(ended.returncode, command)
    output, _, usage = ended.stdout.rpartition("\n")
    return Usage(*map(float, usage.split()), output)
