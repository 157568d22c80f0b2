"""Our times beside the peers', as Markdown: python -m tests.benchmark [PART...] [--heyoka PYTHON]"""

import argparse
import tempfile
from pathlib import Path

from tests.benchmark import comparisons, growth, routines, sizes

PARTS = {
    "client": comparisons.against_the_client,
    "master": comparisons.master_function,
    "spectrum": comparisons.spectrum_points,
    "table": comparisons.long_table,
    "check": comparisons.long_check,
    "verify": comparisons.reading_a_table,
    "process": comparisons.whole_process,
    "landau": routines.against_landau,
}
WITHOUT_PEERS = {"sizes": sizes.rows, "growth": growth.rows}


def print_table(header, rows):
    for row in header, ["---"] * len(header):
        print("|", " | ".join(row), "|")
    for row in rows:
        print("|", " | ".join(row), "|", flush=True)
    print()


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmark", description=__doc__)
    names = [*PARTS, *WITHOUT_PEERS]
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(names)}; by default all")
    parser.add_argument("--heyoka", metavar="PYTHON", help="the Python of an environment with heyoka.py")
    options = parser.parse_args()
    parts = options.parts or names
    if unknown := set(parts) - set(names):
        parser.error(f"no such part: {', '.join(unknown)}")
    if compared := [PARTS[name] for name in parts if name in PARTS]:
        with tempfile.TemporaryDirectory() as folder:
            rows = (row for part in compared for row in part(Path(folder), options))
            print_table(["work", "ours", "peer", "theirs", "ratio"], rows)
    for name, rows in WITHOUT_PEERS.items():
        if name in parts:
            print_table(["work", "time", "peak memory"], rows())


if __name__ == "__main__":
    main()
