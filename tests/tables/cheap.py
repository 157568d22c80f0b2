"""A table that costs nothing to compute, for testing the writer. Its rows are no physics.

python -m tests.tables.cheap FILE ROWS JOBS [pause-at ROW | size-limit BYTES] prints the peak memory in MB.
"""

import sys
import time
from functools import partial

from stark_ref.errors import NotProvedError, StarkError
from stark_ref.tables.format import make_header
from stark_ref.tables.grid import Grid
from stark_ref.tables.jobs import Job
from tests.running.jobs import die_once

HEADER = make_header(["cheap"], method="cheap")


def row(inputs, pause_at=None, unproved=None, marker=None):
    n = inputs["n"]
    if n == pause_at:
        time.sleep(600)
    if n == unproved:
        raise NotProvedError("too hard")
    if marker and n == 100:
        die_once(marker)
    value = {"mid": f"0.{n + 1:0100d}", "rad": "1e-101", "status": "proved"}
    return {"inputs": inputs, "values": {"z_v": value, "v0": value}, "method": "cheap"}


def each_of(function, rows):
    return list(map(function, rows))


def job(rows, function=row, header=HEADER):
    return Job(Grid(F=["1/40"], n=range(rows)), partial(each_of, function), header)


def write(path, rows, function=row, header=HEADER, jobs=1, **options):
    return job(rows, function, header).write(path, jobs=jobs, **options)


def main(path, rows, jobs, trouble=None, amount=None):
    if trouble == "size-limit":
        import resource  # only POSIX has it

        resource.setrlimit(resource.RLIMIT_FSIZE, (int(amount), int(amount)))
    function = partial(row, pause_at=int(amount) if trouble == "pause-at" else None)
    try:
        write(path, int(rows), function, jobs=int(jobs))
    except StarkError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
    with open("/proc/self/status") as status:
        print(next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1000)


if __name__ == "__main__":
    main(*sys.argv[1:])
