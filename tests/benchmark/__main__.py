"""Our CPU times beside their peers', as a table in Markdown. See docs/performance.md."""

import argparse
import contextlib
import tempfile
import time
from pathlib import Path

from tests.benchmark.rows import RELEASE, ROOT, ROWS, Package


def least_times(clocks, seconds):
    """The least of up to five turns, as noise only adds. In turns, a change in the machine meets both."""
    turns, deadline = [], time.monotonic() + seconds
    while not turns or (len(turns) < 5 and time.monotonic() < deadline):
        turns.append([clock() for clock in clocks])
    return map(min, zip(*turns, strict=True))


def shown(seconds):
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds > 1e-6 else (1e9, "ns")
    return f"{seconds * scale:.3g} {unit}"


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmark", description=__doc__)
    parser.add_argument("rows", nargs="*", help=f"any of {', '.join(ROWS)}; by default all")
    parser.add_argument(
        "--release", metavar="CHECKOUT", type=lambda path: Path(path).resolve(), help="of 1.1"
    )
    parser.add_argument("--seconds", type=float, default=4, help="after which a row starts no further turn")
    options = parser.parse_args()
    if unknown := set(options.rows) - set(ROWS):
        parser.error(f"no such row: {', '.join(unknown)}")
    names = options.rows or list(ROWS)
    if not options.release and (wanting := [name for name in names if ROWS[name].peer == RELEASE]):
        parser.error(f"--release is needed for {', '.join(wanting)}")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        packages = Package(ROOT, "ours"), options.release and Package(options.release, "release")
        print("| row | work | time | beside | its time | ratio | aim |\n" + "|---" * 7 + "|")
        for name in names:
            row = ROWS[name]
            ours, theirs = least_times(row.clocks(*packages), options.seconds)
            ratio, sense = (theirs / ours, "as fast") if row.peer == RELEASE else (ours / theirs, "as long")
            ratio = f"{ratio:.{2 if ratio < 10 else 0}f} times {sense}"
            cells = name, row.work, shown(ours), row.peer, shown(theirs), ratio, row.aim
            print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
