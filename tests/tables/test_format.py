"""The schema, and version-1.jsonl, which every later release must read. Never rebuild that file."""

import hashlib
import json
from fractions import Fraction
from importlib import resources
from pathlib import Path

import mpmath
import pytest

from stark_ref.quantities import KINDS, compute_record, kind_of, read_row
from stark_ref.tables.building import build_table
from stark_ref.tables.loading import load_table

jsonschema = pytest.importorskip("jsonschema")

VERSION_1 = Path(__file__).with_name("version-1.jsonl")
SCHEMA = json.loads((resources.files("stark_ref.tables") / "certificate.schema.json").read_text("utf-8"))
VALIDATOR = jsonschema.Draft202012Validator(SCHEMA)


def validate(path):
    for line in path.read_text().splitlines():
        VALIDATOR.validate(json.loads(line))


def test_the_schema_is_one_and_knows_every_value():
    VALIDATOR.check_schema(SCHEMA)
    names = SCHEMA["$defs"]["row"]["properties"]["values"]["propertyNames"]["enum"]
    assert set(names) == {name for kind in KINDS for name in kind.columns}


def test_the_kept_file_is_unchanged_and_valid():
    text = VERSION_1.read_text()
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "0eb7e510dd825dad"
    validate(VERSION_1)


def test_the_kept_file_still_means_the_same():
    table = load_table(VERSION_1)
    assert table.header["version"] == 1
    assert {kind_of(row.inputs).name for row in table} >= {"state", "v", "u", "series in u", "resonance"}
    for row in table:
        fresh = read_row(compute_record(row.inputs, row.values))
        for name, value in row.values.items():
            assert value.overlaps(fresh[name]), (row.line, name)
            assert max(value.rad, fresh[name].rad) <= abs(value.mid) / 10**30


def test_the_kept_file_is_still_proved(command):
    pytest.importorskip("flint")
    assert command("verify", VERSION_1, "--jobs", 1).status == 0


def test_what_is_written_today_is_valid(command, tmp_path):
    build_table(tmp_path / "states", "1/40", "-1/10", m=-1, v=0, u=2, k=3, centre_u=1, binary64=True, jobs=1)
    validate(tmp_path / "states")
    command(
        "resonance", "-F", "0,1/10", "--charge", 2, "--mass", "1/2", "--jobs", 1, "-o", tmp_path / "poles"
    )
    validate(tmp_path / "poles")


def test_delta_and_the_amplitude_are_as_the_header_says(tmp_path):
    build_table(tmp_path / "t", "1/16", "-1/10", 1, 2, u=10**16, jobs=1)
    state, point = table = load_table(tmp_path / "t")
    assert table.header["conventions"]["delta"].startswith(
        "U ~ sqrt(2)/(pi F^(1/4)) u^(-3/4) cos(sqrt(F) u^(3/2)/3 + W sqrt(u/F) + pi/4 + delta)"
    )
    with mpmath.workdps(50):
        phase = mpmath.mpf(10**24) / 12 - 4 * 10**7 + mpmath.pi / 4 + float(state["delta"])
        expected = mpmath.sqrt(2) * 2 / mpmath.pi * mpmath.cos(phase)
    assert float(point["U"]) * 1e12 == pytest.approx(float(expected), abs=1e-6)


@pytest.mark.parametrize(
    "old, new",
    [
        ('"F":"1/40"', '"F":0.025'),
        ('"n":0', '"n":-1'),
        ('"n":0', '"n":0,"u":"1","v":"1"'),
        ('"W":', '"energy":'),
        ('"z_v":{"mid"', '"zv":{"mid"'),
        ('"rad":"', '"rad":"-'),
        ('"rad":', '"radius":'),
        ('"proved"', '"sure"'),
        ('"method":', '"error":"none","method":'),
    ],
)
def test_the_schema_refuses_a_spoilt_row(old, new):
    row = VERSION_1.read_text().splitlines()[1]
    assert old in row and not VALIDATOR.is_valid(json.loads(row.replace(old, new)))


def test_look_up_is_exact_and_blind_to_spelling():
    table = load_table(VERSION_1)
    row = table.lookup(F="2.5D-2", W=-0.5, n="0")
    assert row is table[0] is table.lookup(n=0, m=0, W=Fraction(-1, 2), F="1/40")
    assert table.lookup(F="0.01", n_v=0, n_u=0, Z=1)["S_I"].mid < 0
    with pytest.raises(KeyError, match="no row with F = 1/40, W = -1/2, n = 7"):
        table.lookup(F="1/40", W="-1/2", n=7)
    with pytest.raises(KeyError, match="has no V; it has z_v"):
        row["V"]


def test_the_schema_takes_a_bare_record_with_json_numbers():
    record = {"inputs": {"F": 0.025, "W": "-5D-1", "n": 0}, "values": {"z_v": {"mid": 0.5, "rad": 0.1}}}
    VALIDATOR.validate(record)
    assert read_row(record)["z_v"].mid == Fraction(1, 2)
