"""Time and memory of the larger jobs at their usual size and at ten times that, each in its own process."""

import sys

from tests.benchmark.clocks import STARK_REF, process_usage, shown

_ARRAY = """
import numpy, stark_ref
x, z = numpy.meshgrid(numpy.linspace(-100, 100, {0}), numpy.linspace(-20, 180, {0}))
stark_ref.eigenstate("1/40", "-1/10", n=2, m=1).psi(x, 0, z)
"""
_COMMANDS = [
    ("spectrum -F 1/100 -W -0.1:0.1:{} --digits 6 --jobs 1", 100, 1000),
    ("spectrum -F 1/100 -W 1/50 --digits {}", 30, 300),
    ("approximate Gamma -F 0.01:{} --jobs 1", "0.1", "1e8"),
    ("perturbation --n-v 1 --n-u 2 -m 1 --order {}", 40, 400),
]


def rows():
    for template, *sizes in _COMMANDS:
        for command in map(template.format, sizes):
            yield _row(f"`{command}`", [*STARK_REF, *command.split()])
    for side in 300, 950:
        yield _row(f"`psi` on {side} × {side} points", [sys.executable, "-c", _ARRAY.format(side)])


def _row(work, command):
    usage = process_usage(command)
    return work, shown(usage.cpu), f"{usage.megabytes:.0f} MB"
