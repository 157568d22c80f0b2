"""Halve or drop each error term in turn, in a copy of the source: python -m tests.mutation [WORD...]"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.mutation.terms import ROOT, mutations

TESTS_FAILED = 1


def status_of(tests, copy):
    command = [sys.executable, "-m", "pytest", "-xq", "--tb=no", "-p", "no:xdist", "-m", "", *tests]
    # A cached module would hide a mutation of the same length.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1", "STARK_REF_NO_SHRINKING": "1"}
    return subprocess.run(command, cwd=copy, env=environment, capture_output=True, timeout=900).returncode


def main(words):
    chosen = [each for each in mutations() if all(word in " ".join(each) for word in words)]
    if not chosen:
        return f"no term matches {' '.join(words)!r}. {__doc__}"
    survivors = 0
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for name in "stark_ref", "tests":
            shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(ROOT / "pyproject.toml", copy)
        if status_of({each.test for each in chosen}, copy):
            return "the tests must pass before any term is weakened"
        for file, test, old, new in chosen:
            source = (copy / file).read_text(encoding="utf-8")
            (copy / file).write_text(source.replace(old, new), encoding="utf-8")
            if status_of([test], copy) != TESTS_FAILED:
                survivors += 1
                print(f"survived: {file}: {old!r} -> {new!r}", flush=True)
            (copy / file).write_text(source, encoding="utf-8")
    print(f"{len(chosen) - survivors} of {len(chosen)} weakened terms failed a test")
    return 1 if survivors else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
