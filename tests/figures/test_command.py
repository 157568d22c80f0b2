"""`stark-ref plot` as a user meets it."""

import subprocess
import sys
from xml.etree import ElementTree

import pytest
from matplotlib.image import imread

from stark_ref import plot
from stark_ref.figures.catalogue import FIGURES

SMALL = ("z_v", "-F", "1/40", "-n", "0:1", "-W", "-1/2:1/2:3")
# Options that make each figure cheap; --points does the rest.
CHEAP = {
    "z_v": {"n": 0}, "V": {"n": 1}, "phase": {"F": "1/20"}, "peak": {"detuning": "-3:3:15"}, "A": {"n": 2},
    "log-A": {"F": "1/20"}, "arrival": {"F": "1/3", "n": 5, "z": 20, "tolerance": 1e-2},
    "snapshot": {"n": 5, "tolerance": 1e-3},
    "snapshot-n1": {"n": 5, "tolerance": 1e-3}, "widths": {"shell": 1}, "stark-map": {"shell": 2},
    "density": {"part": "real"}, "spectrum": {"F": "1/200", "W": "-0.13:-0.12"},
    "detector": {"F": "1/50"}, "yield": {"F": "0.05", "rise": "1:3", "tolerance": 1e-3},
}  # fmt: skip


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("entry", FIGURES, ids=lambda entry: entry.name)
def test_every_figure_draws_with_labelled_axes(entry):
    drawn = plot(entry.number or entry.name, points=3, jobs=1, **CHEAP.get(entry.name, {}))
    assert drawn.name == entry.name and drawn._repr_png_().startswith(b"\x89PNG")
    for axes in drawn.figure.axes:
        assert axes.has_data() and axes.get_ylabel()
        is_lowest = axes.get_subplotspec() and axes.get_subplotspec().is_last_row()
        assert not is_lowest or axes.get_xlabel().endswith(("(a.u.)", "(half-widths)", "(mm)"))


def test_one_run_writes_every_format(command, tmp_path):
    outputs = [word for name in ("a.PNG", "a.svg", "a.pdf", "a.csv", "-") for word in ("-o", name)]
    status, out, err = command("plot", *SMALL, *outputs, "--dpi", 50, "--jobs", 1)
    assert (status, err) == (0, "")
    assert imread(tmp_path / "a.PNG").shape[:2] == (220, 350)
    assert ElementTree.parse("a.svg").getroot().tag.endswith("svg")
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    assert out == (tmp_path / "a.csv").read_text()
    assert out.splitlines()[:2] == ["F,W,n,z_v", "0.025,-0.5,0,0.511871179336"]
    assert len(list(tmp_path.iterdir())) == 4


def test_only_a_picture_replaces_its_like_without_force(command, tmp_path):
    for name in "mine.csv", "mine.png":
        (tmp_path / name).write_text("my data")
        refused = command("plot", *SMALL, "-o", "new.png", "-o", name)
        assert refused.status == 2 and "--force" in refused.err
        assert (tmp_path / name).read_text() == "my data" and not (tmp_path / "new.png").exists()
    assert command("plot", *SMALL, "-o", "mine.csv", "-o", "mine.png", "--force", "--jobs", 1).status == 0
    assert (tmp_path / "mine.csv").read_text().startswith("F,W,n,z_v")
    assert command("plot", *SMALL, "-o", "mine.png", "--dpi", 50, "--jobs", 1).status == 0
    assert imread(tmp_path / "mine.png").shape[:2] == (220, 350)


def test_the_bytes_do_not_depend_on_the_run_or_the_jobs(command, tmp_path):
    for jobs in 1, 2:
        assert command("plot", *SMALL, "-o", f"{jobs}.svg", "-o", f"{jobs}.pdf", "--jobs", jobs).status == 0
    for kind in "svg", "pdf":
        assert (tmp_path / f"1.{kind}").read_bytes() == (tmp_path / f"2.{kind}").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("11", 2, "no figure '11'"),
        ("z_v -t 5", 2, "no option -t; it takes -F, -W, -n"),
        ("z_v -W 0.3", 2, "give its ends as a:b"),
        ("z_v -W 1:1", 2, "must differ"),
        ("z_v -W 0:1:1", 2, "at least 2"),
        ("z_v -W 0:nan", 2, "finite number"),
        ("z_v -W 0:1e400", 2, "1e100"),
        ("z_v -F 0", 2, "F must be positive"),
        ("z_v -n -1", 2, "at least 0"),
        ("z_v -n 0:1000000", 2, "at most 40"),
        ("z_v --points 1e9", 2, "limit of 1000000 points"),
        ("z_v --points 90000", 3, "--max-seconds"),
        ("z_v -F 1e-30", 3, "--max-seconds"),
        ("z_v --dpi 100000", 2, "at most 1200"),
        ("z_v -o b.jpg", 2, "must end in .png, .svg, .pdf, .csv"),
        ("z_v -o nowhere/b.png", 2, "folder is missing"),
        ("V -v -1:5", 2, "must not go below 0"),
        ("V -W 0,1", 2, "one value of -W"),
        ("U -u 0:1e9", 2, "limit of 1000000 points"),
        ("phase -F 1/40,1/20", 2, "one value of -F"),
        ("phase -F 1/2000 -W -0.51:-0.49:3", 3, "narrower than 1e-300"),
        ("phase -W -0.50022556045796:-0.50022556045795", 2, "`peak` zooms in"),
        ("peak --joins 1,2", 2, "two pairs"),
        ("peak --points 5", 2, "the fit takes 15"),
        ("arrival -F 1", 3, "0.01 ≤ F N⁴ ≤ 0.35"),
        ("snapshot -t -1", 2, "must not be negative"),
        ("snapshot --cut 0", 2, "must be positive"),
        ("widths -F 0:1", 2, "logarithmic"),
        ("widths --shell 1 -m 1", 2, "no state"),
        ("z_v -W -1:1:5:log", 2, "one sign"),
        ("z_v -W 0:1parsec", 2, "unknown unit of energy"),
        ("density --part blue", 2, "density or real"),
        ("density -W 0 --n-u 1", 2, "give one of them"),
        ("density -x 900:901 -z -901:-900", 2, "too small"),
        ("momentum -k -1:1", 2, "must not go below 0"),
        ("density -W 0 --nucleus proton", 2, "an eigenstate is hydrogen's"),
        ("spectrum -W 0:1 --photon-energy 1:2", 2, "not both"),
        ("spectrum -F 1 --initial 2s", 2, "limit of 10"),
        ("detector -W 0 --n-u 1", 2, "either an energy"),
        ("detector --n-u 0", 2, "too narrow"),
        ("detector --distance 1nm", 2, "past the barrier"),
        ("yield -F 0.05 --hold 5", 2, "as an axis"),
        ("yield -F 0.01:0.05 --cycles 2", 2, "--photon-energy is missing"),
        ("z_v --unit parsec", 2, "unknown unit"),
        ("z_v --unit eV --unit Ry", 2, "one unit of energy"),
        ("stark-map --shell 1e9", 2, "limit of 200"),
    ],
)
def test_bad_input_gets_one_line_and_spoils_no_file(command, tmp_path, arguments, status, words):
    (tmp_path / "a.png").write_bytes(earlier := b"\x89PNG")
    outcome = command("plot", "-o", "a.png", *arguments.split())
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (status, "", 1)
    assert words in outcome.err
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [earlier]


def test_a_missed_tolerance_is_drawn_and_said(command, tmp_path):
    outcome = command("plot", "snapshot", "-n", 6, "--points", 2, "--tolerance", "1e-30", "-o", "a.csv")
    assert outcome.status == 3 and "past the tolerance" in outcome.err
    assert len((tmp_path / "a.csv").read_text().splitlines()) == 5


def test_without_the_extra_help_works_and_a_figure_names_the_extra():
    script = (
        "import sys; sys.modules.update(matplotlib=None, numpy=None); from stark_ref.cli import run; "
        "run(['plot', '--help']); sys.exit(run(['plot', '1', '-o', 'a.png']))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8", timeout=60)
    assert done.returncode == 2 and "'plot' extra" in done.stderr
    assert all(f" {entry.name} " in done.stdout for entry in FIGURES)


def test_without_a_file_the_picture_takes_the_name_of_the_figure(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert command("plot", "1", "--points", 3, "--jobs", 1).status == 0
    assert (tmp_path / "z_v.png").read_bytes().startswith(b"\x89PNG")
