import csv
import json
from fractions import Fraction

import pytest

from stark_ref import load_table
from stark_ref.cli import evolve
from stark_ref.errors import InputError
from stark_ref.evolution import store
from stark_ref.evolution.api import Evolution
from stark_ref.quantities import exact_inputs
from stark_ref.quantities.evolution import WAVE_PACKET
from stark_ref.running.budget import DEFAULT_BUDGET
from stark_ref.tables import evolving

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
    probability = second["values"]["probability"]
    assert float(probability["mid"]) == pytest.approx(abs(value(second)) ** 2, abs=1e-5)


@pytest.mark.ci
def test_a_plane_in_a_csv(command, saved, direct, tmp_path):
    path, loose = tmp_path / "out.csv", ("--tolerance", "2e-3", "--jobs", 1)
    assert command("evolve", "-t", "2,7", "--plane", 4.125, "--load", saved, "-o", path, *loose).status == 0
    for row, t in zip(csv.DictReader(path.read_text().splitlines()), (2, 7), strict=True):
        true = abs(direct.survival(t)) ** 2, *direct.across(4.125, t)
        for name, number in zip(("probability", "beyond", "flux"), true, strict=True):
            assert abs(float(row[name]) - number) <= float(row[f"{name}_rad"]) <= 2e-3


def test_a_list_of_fields_in_files(command, tmp_path):
    options = {"F": "200,250MV/cm", "t": "0,0.1fs", "channel": 8, "tolerance": "1e-2", "jobs": 1}
    records = evolving.evolve(**options, output=tmp_path / "out.jsonl")
    assert [row.record["values"] for row in load_table(tmp_path / "out.jsonl")] == [
        r["values"] for r in records
    ]

    words = [word for name, x in options.items() for word in ("-" * min(len(name), 2) + name, x)]
    assert command("evolve", *words, "-o", tmp_path / "out.csv").status == 0
    heading, *rows = csv.reader((tmp_path / "out.csv").read_text().splitlines())
    assert heading == ["F [MV/cm]", "t [fs]", "n", "re", "im", "re_rad", "im_rad"]
    assert rows[3][:4] == ["250", "0.1", "8", records[3]["values"]["re"]["mid"]]
    assert "--force" in command("evolve", *words, "-o", tmp_path / "out.csv").err


def test_rows_in_any_order_get_their_own_values(atom):
    places = [(1, 3, 5), (0, 2, 9), (1, 3, 9), (4, 1, 9), (0, 2, 5), (4, 1, 2)]
    rows = [exact_inputs({"F": "1/20", "n": 1, "x": x, "z": z, "t": t}) for x, z, t in places]
    found = WAVE_PACKET.enclose(rows, ["im"], 1e-4, DEFAULT_BUDGET)
    true = [complex(atom.psi(*place, channel=1)).imag for place in places]
    assert [float(values["im"]) for values in found] == pytest.approx(true, abs=1e-6)
    with pytest.raises(InputError, match="keeps m"):
        WAVE_PACKET.enclose([rows[0] | {"m": 1}], ["im"], 1e-4, DEFAULT_BUDGET)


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
        ("-F 1/20,1/30 -t 1 --save SAVED", "one field"),
        ("-F 1/20 -t 1 --plane 9 --at 0,1", "neither"),
        ("-F 1/20 -t 1 --plane 1e6", "within"),
        ("-t 1 --load SAVED -o SAVED --force", "is an input"),
        ("-F 1/100 -t 1 --initial 2p", "needs its m"),
        ("-F 1/100 -t 1parsec", "unit of time"),
    ],
)
def test_bad_input_is_one_line(command, saved, arguments, cause):
    status, out, err = command("evolve", *(saved if word == "SAVED" else word for word in arguments.split()))
    assert (status, out, err.count("\n")) == (2, "", 1) and cause in err
