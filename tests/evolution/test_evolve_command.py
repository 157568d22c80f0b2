import json
from fractions import Fraction

import pytest

from stark_ref.cli import evolve
from stark_ref.errors import InputError
from stark_ref.evolution import store
from stark_ref.evolution.api import Evolution

LOOSE = ("--tolerance", "1e-4", "--jobs", 1)


def value(record):
    return complex(*(float(record["values"][part]["mid"]) for part in ("re", "im")))


def test_records_of_the_survival_amplitude(command, saved):
    status, out, err = command("evolve", "-F", "0.05", "-t", "0,10", "--load", saved, "--json", *LOOSE)
    first, second = map(json.loads, out.splitlines())
    assert (status, err) == (0, "")
    assert second["inputs"] == {"F": "1/20", "t": "10"} and second["tolerance_met"]
    assert first["values"]["re"]["status"] == "estimated"
    assert abs(value(first) - 1) <= Fraction(first["values"]["re"]["rad"]) <= 1e-4


def test_records_of_one_channel_at_points(command, atom, saved):
    arguments = (
        "evolve",
        "-t",
        "5,10",
        "--at",
        "-1,-2",
        "--at",
        "0,3",
        "--channel",
        1,
        "--load",
        saved,
        *LOOSE,
    )
    records = [json.loads(line) for line in command(*arguments, "--json").out.splitlines()]
    assert records[1]["inputs"] == {"F": "1/20", "t": "10", "x": "-1", "z": "-2", "n": 1}
    assert [value(record) for record in records] == pytest.approx(
        atom.psi([1, 0], [-2, 3], [5, 10], channel=1).value.ravel(), abs=1e-6
    )
    assert command(*arguments).out.count("Ψ = ") == 4


@pytest.mark.ci
def test_a_missed_tolerance_is_said(command, saved):
    status, out, err = command(
        "evolve", "-t", 5, "--channel", 4, "--load", saved, "--tolerance", "1e-30", "--json", "--jobs", 1
    )
    assert status == 3 and "was not met" in err and not json.loads(out)["tolerance_met"]


def test_saved_states_are_not_solved_again(atom, saved, tmp_path, monkeypatch):
    expected = complex(atom.survival(10))
    monkeypatch.setattr(store, "solve", None)
    loaded = Evolution.load(saved, tolerance=1e-4, jobs=1)
    assert complex(loaded.survival(10)) == expected
    loaded.save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == saved.read_bytes()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_reformatted_file_loads(saved, tmp_path, encoding):
    text = json.dumps(json.loads(saved.read_text()), indent=1, sort_keys=True).replace("\n", "\r\n")
    text = text.replace(" 0,", " 0.0,")
    (tmp_path / "copy.json").write_bytes(text.encode(encoding))
    assert Evolution.load(tmp_path / "copy.json")._store.nodes == Evolution.load(saved)._store.nodes


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[:900], "cut short"),
        (lambda text: "", "not valid JSON"),
        (lambda text: "[]", "not saved spectral data"),
        (lambda text: text.replace('"1/20"', '"1/21"'), "checksum"),
        (lambda text: text.replace("[[0, ", "[[1, "), "checksum"),
        (lambda text: text.replace("[[0, ", '[["0", '), "damaged"),
        (lambda text: text.replace('"version": 2', '"version": 3'), "version"),
        (lambda text: text.replace('"initial"', '"orbital"'), "initial"),
        (lambda text: text.replace('"1s"', '"2s"'), "checksum"),
    ],
)
def test_a_damaged_file_is_refused(saved, tmp_path, damage, cause):
    (tmp_path / "damaged.json").write_text(damage(saved.read_text()))
    with pytest.raises(InputError, match=cause):
        Evolution.load(tmp_path / "damaged.json")


def test_saving_replaces_no_other_work(command, saved, tmp_path):
    notes, other_field = tmp_path / "notes.txt", tmp_path / "other.json"
    notes.write_text("keep me")
    other_field.write_bytes(saved.read_bytes())
    for path in (notes, other_field):
        before = path.read_bytes()
        status, out, err = command("evolve", "-F", "1/40", "-t", 1, "--save", path)
        assert (status, out, path.read_bytes()) == (2, "", before) and "not replaced" in err


def test_saving_adds_to_the_states_in_the_file(command, saved, tmp_path):
    path = tmp_path / "more.json"
    path.write_bytes(saved.read_bytes())
    assert command("evolve", "-F", "1/20", "-t", 1, "--channel", 14, "--save", path, *LOOSE).status == 0
    before, after = ({tuple(row) for row in json.loads(file.read_text())["rows"]} for file in (saved, path))
    assert before <= after and any(row[0] == 14 for row in after)


def test_an_interrupt_saves_what_was_solved(command, tmp_path, monkeypatch):
    def solve_channel_0(start, n, W, solve=store.solve):
        if n:
            raise KeyboardInterrupt
        return solve(start, n, W)

    monkeypatch.setattr(store, "solve", solve_channel_0)
    path = tmp_path / "begun.json"
    assert command("evolve", "-F", "1/20", "-t", 9, "--save", path, *LOOSE).status == 130
    assert {row[0] for row in json.loads(path.read_text())["rows"]} == {0}


def test_an_interrupt_while_printing_saves_the_states(command, saved, tmp_path, monkeypatch):
    def interrupt(record, table):
        raise KeyboardInterrupt

    monkeypatch.setattr(evolve, "_line", interrupt)
    path = tmp_path / "kept.json"
    assert command("evolve", "-t", 10, "--load", saved, "--save", path, *LOOSE).status == 130
    assert path.read_bytes() == saved.read_bytes()


def test_saving_through_a_link_writes_the_file_that_it_names(saved, tmp_path):
    link, file = tmp_path / "link.json", tmp_path / "file.json"
    file.touch()
    link.symlink_to(file)
    Evolution.load(saved).save(link)
    assert link.is_symlink() and file.read_bytes() == saved.read_bytes()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-t 1", "-F"),
        ("-F 0 -t 1", "positive"),
        ("-F 1/40 -t -1", "t must"),
        ("-F 1/40 -t soon", "soon"),
        ("-F 1/40 -t 0:1:2000000", "limit"),
        ("-F 1/40 -t 1 --at 250", "--at"),
        ("-F 1/40 -t 1 --channel -1", "--channel"),
        ("-F 1/40 -t 1 --tolerance 0", "tolerance"),
        ("-F 1/40 -t 1 --load missing.json", "missing.json"),
        ("-F 1/40 -t 1 --save no/such/folder.json", "folder"),
        ("-F 1/40 -t 1 --load SAVED", "1/20"),
        ("-t 1 --initial 2s --load SAVED", "holds the initial state 1s"),
        ("-F 1/20 -t 1 --initial 2s --save SAVED", "not replaced"),
        ("-F 1/100 -t 1 --initial 2p", "needs its m"),
        ("-F 1/100 -t 1parsec", "unit of time"),
    ],
)
def test_bad_input_is_one_line(command, saved, arguments, cause):
    status, out, err = command("evolve", *(saved if word == "SAVED" else word for word in arguments.split()))
    assert (status, out, err.count("\n")) == (2, "", 1) and cause in err
