"""How the time and the memory of one state grow, each in a process of its own."""

import sys

from tests.benchmark.clocks import process_usage, shown

_BASE = {"F": "1/40", "W": "-1/2", "n": 0, "digits": 30}
_SWEEPS = [
    ("digits", [10, 30, 100, 300, 1000, 3000, 10000]),
    ("n", [10, 30, 100, 300, 1000]),
    ("F", ["1e-2", "1e-3", "1e-4", "1e-5"]),
    ("W", [-2, -6, -18, -60, 2, 6, 18, 60]),
]
_CHILD = """
import time
from stark_ref import eigenstate
eigenstate(1, 1)
start = time.process_time()
eigenstate(**{inputs})
print(time.process_time() - start)
"""


def rows():
    for name, values in _SWEEPS:
        for value in values:
            child = _CHILD.format(inputs=_BASE | {name: value})
            usage = process_usage([sys.executable, "-c", child])
            yield f"{name} = {value}", shown(float(usage.output)), f"{usage.megabytes:.0f} MB"
