"""What holds for the command as a whole process, and for the package's front door."""

import os
import select
import subprocess
import sys

import pytest

STARK_REF = [sys.executable, "-m", "stark_ref"]


def test_a_legacy_encoding_does_not_stop_the_output():
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run([*STARK_REF, "resonance", "-F", "1/10"], env=environment, capture_output=True)
    assert done.returncode == 0 and "Γ" in done.stdout.decode()


def test_help_needs_no_extra():
    code = "import sys; sys.modules.update(numpy=None, flint=None); import stark_ref; help(stark_ref)"
    assert "eigenstate" in subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout


def test_a_shell_past_the_budget_is_refused_as_a_whole(command):
    status, out, err = command("resonance", "-F", "1e-13", "--shell", 1000)
    assert (status, out) == (3, "") and "--max-seconds" in err


@pytest.mark.skipif(not os.path.exists("/dev/zero"), reason="needs /dev/zero")
def test_an_endless_line_is_refused(command):
    status, _, err = command("export", "/dev/zero", "--format", "csv")
    assert status == 2 and "limit" in err


@pytest.mark.parametrize("cell, status", [("", 0), ("inf", 0), ("1.5", 3)])
def test_check_where_the_derivative_is_infinite(command, tmp_path, cell, status):
    (tmp_path / "origin.csv").write_text(f"F,W,n,m,v,V,dV\n0.03,0.2,1,1,0,0,{cell}\n")
    assert command("check", tmp_path / "origin.csv").status == status


@pytest.mark.skipif(os.name != "posix", reason="hunt needs process groups")
def test_a_killed_hunt_takes_its_program_along(tmp_path):
    os.mkfifo(tmp_path / "alive")
    program = "exec sleep 100 > alive"
    with (
        subprocess.Popen([*STARK_REF, "hunt", "--run", program, "--timeout", "200"], cwd=tmp_path) as hunt,
        open(tmp_path / "alive", "rb", buffering=0) as alive,
    ):
        hunt.kill()
        assert select.select([alive], [], [], 50)[0] and alive.read() == b""
