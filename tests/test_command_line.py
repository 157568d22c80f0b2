"""What holds for the command as a whole process, and for the package's front door."""

import os
import re
import select
import subprocess
import sys

import pytest

STARK_REF = [sys.executable, "-m", "stark_ref"]


def test_a_legacy_encoding_does_not_stop_the_output():
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run([*STARK_REF, "resonance", "-F", "1/10"], env=environment, capture_output=True)
    assert done.returncode == 0 and "Γ" in done.stdout.decode()


def test_a_crash_does_not_look_like_a_verdict():
    broken = "from stark_ref.cli import main, state; state.command.callback = lambda **_: 1 / 0; main()"
    command = [sys.executable, "-c", broken, "state", "-F", "1/40", "-W", "0"]
    done = subprocess.run(command, capture_output=True)
    assert done.returncode == 70 and b"ZeroDivisionError" in done.stderr


def test_help_needs_no_extra():
    code = "import sys; sys.modules.update(numpy=None, flint=None); import stark_ref; help(stark_ref)"
    assert "eigenstate" in subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout


def test_a_shell_past_the_budget_is_refused_as_a_whole(command):
    status, out, err = command("resonance", "-F", "1e-13", "--shell", 1000, "--max-seconds", 0.1)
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


posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes and signals")
RELEASED_TABLE = os.path.join(os.path.dirname(__file__), "tables", "version-1.jsonl")


@posix
@pytest.mark.parametrize(
    "arguments",
    [["--help"], ["verify", "--jobs=1", RELEASED_TABLE], ["export", RELEASED_TABLE, "--format", "csv"]],
)
def test_a_closed_pipe_is_not_a_false_claim(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*STARK_REF, *arguments], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


def test_more_digits_are_never_predicted_to_be_cheaper(command):
    errors = [command("state", "-F", "1/40", "-W", "-1/2", "--digits", 10**k).err for k in (5, 7, 9, 12)]
    seconds = [float(re.search(r"(\S+) s, past", error)[1]) for error in errors]
    assert seconds == sorted(seconds) and "at least" in errors[-1]


@pytest.mark.ci
def test_a_type_checker_refuses_a_name_that_is_not_exported(tmp_path):
    pytest.importorskip("mypy")
    code = "from stark_ref import eigenstate, no_such_name"
    options = [
        "--cache-dir",
        tmp_path,
        "--config-file",
        "",
        "--follow-imports",
        "silent",
        "--no-site-packages",
    ]
    done = subprocess.run(
        [sys.executable, "-m", "mypy", *options, "-c", code], capture_output=True, text=True
    )
    assert 'no attribute "no_such_name"' in done.stdout and '"eigenstate"' not in done.stdout


@pytest.mark.parametrize(
    "arguments, words",
    [(["state", "-F", "5714", "V/cm", "-W", "0"], "without spaces"), (["chek", "results.csv"], " check,")],
)
def test_a_slip_in_typing_gets_a_hint(command, arguments, words):
    status, out, err = command(*arguments)
    assert (status, out) == (2, "") and words in err and err.count("\n") == 1


def test_the_list_of_commands_has_whole_sentences(command):
    listing = command("--help").out.partition("Commands:")[2]
    assert "approximate" in listing and "..." not in listing


@pytest.mark.parametrize(
    "arguments, words",
    [
        # The Bohr radius is 0.0529177210544 nm, and the atomic unit of field 5.14220675112e11 V/m.
        (["state", "-F", "1/40", "-W", "-1/2", "--at", "1nm,1nm"], "≈ 18.8972612590"),
        (["overlap", "-F", "1e10V/m", "-W", "0"], "≈ 0.0194469037983"),
        (["overlap", "-F", "1e10V/m", "--pole"], "≈ 0.0194469037983"),
    ],
)
def test_a_converted_input_is_shown_with_its_decimal(command, arguments, words):
    assert words in command(*arguments, "--digits", 5).out


def test_a_suffix_that_names_no_format_gets_a_note(command, tmp_path):
    table = ["table", "-F", "1/40", "-W", "0", "-o"]
    status, _, err = command(*table, tmp_path / "a.tsv")
    assert status == 0 and "JSON Lines" in err and (tmp_path / "a.tsv").read_text().startswith("{")
    assert [command(*table, tmp_path / name).err for name in ("a.jsonl", "a.CSV", "a")] == [""] * 3
    export = ["export", tmp_path / "a.tsv", "-o", tmp_path / "b.tsv"]
    assert "CSV" in command(*export).err and (tmp_path / "b.tsv").read_text().startswith("F,W,")
    assert command(*export, "--format", "csv", "--force") == (0, "", "")
