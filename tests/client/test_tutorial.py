"""The tutorial's commands run, and print the lines that it shows."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
STATUS = {"FAILED": 1, "FOUND": 1, "NOT JUDGED": 3}

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs bash and symbolic links")


def outline(line):
    """A line but for its numbers, whose last digits are rounding noise; test_client.py holds their sizes."""
    return re.sub(r"(?<![\w-])[<-]?\d[\d.e+-]*", "#", line).split()


@pytest.mark.ci
def test_the_tutorial(compiler, tmp_path):
    (tmp_path / "tests").symlink_to(ROOT / "tests")
    text = (ROOT / "docs/checking.md").read_text(encoding="utf-8")
    blocks = "".join(re.findall(r"```console\n(.*?)```", text, re.DOTALL))
    commands = re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", blocks, re.MULTILINE)
    assert len(commands) > 5
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for command, shown in commands:
        run = subprocess.run(
            ["bash", "-c", command.replace("g++", compiler)],
            cwd=tmp_path,
            env=os.environ | {"PATH": path},
            capture_output=True,
            encoding="utf-8",
        )
        verdict = re.search(f"^({'|'.join(STATUS)})", shown, re.MULTILINE)
        assert run.returncode == (STATUS[verdict[1]] if verdict else 0), run.stderr
        printed = map(outline, run.stdout.splitlines())
        for line in shown.splitlines():
            assert line.strip() in ("", "...") or outline(line) in printed, f"{command}: {line}"
