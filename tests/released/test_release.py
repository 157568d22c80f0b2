"""What the user docs of each release show still works, and the files that it wrote still open.

Never record a release again, since that would hide a break. One that is meant is named in docs/changelog.md.
"""

import inspect
import json
import re
import shlex
from fractions import Fraction
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import pytest

import stark_ref
from tests.generated.pages import result_classes
from tests.released.recording import output_facts

HERE = Path(__file__).parent
SHOWN = {path.parent.name: json.loads(path.read_bytes()) for path in sorted(HERE.glob("*/shown.json"))}
CHANGELOG = (HERE.parents[1] / "docs/changelog.md").read_text("utf-8")
ANNOUNCED = set(re.findall(r"`([\w.-]+)", CHANGELOG))

releases = pytest.mark.parametrize("release", SHOWN)


def stored(*patterns):
    paths = [path for pattern in patterns for path in sorted(HERE.glob(f"*/{pattern}"))]
    assert paths
    return pytest.mark.parametrize("path", paths, ids=lambda path: f"{path.parent.name}/{path.name}")


def find(name):
    """A class of results has no promised home, so it is known by its name alone."""
    if name.startswith("stark_ref."):
        return resolve_name(name)
    owner, _, member = name.partition(".")
    cls = dict(result_classes())[owner]
    if member in getattr(cls, "__dataclass_fields__", ()):
        return None
    return getattr(cls, member) if member else cls


def takes(function, parameters):
    """Whether each parameter may still be given by its name, and in its place."""
    by_position, keywords = (part.split() for part in parameters.split("*"))
    today = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    in_place = [each.name for each in today if each.kind is each.POSITIONAL_OR_KEYWORD]
    takes_any = any(each.kind is each.VAR_KEYWORD for each in today)
    return in_place[: len(by_position)] == by_position and (
        takes_any or set(keywords) <= {each.name for each in today}
    )


@releases
def test_every_option_is_still_there(release):
    for name, flags in SHOWN[release]["options"].items():
        options = import_module(f"stark_ref.cli.{name}").command.params
        today = {flag for option in options for flag in option.opts + option.secondary_opts}
        assert set(flags.split()) - {"-h", "--help"} - today - ANNOUNCED == set(), name


@releases
def test_every_name_and_parameter_is_still_there(release):
    for name, parameters in SHOWN[release]["names"].items():
        try:
            item = find(name)
        except (AttributeError, ImportError):
            assert {name, name.removeprefix("stark_ref.")} & ANNOUNCED, f"{name} is gone"
        else:
            assert not parameters or takes(item, parameters), name


@pytest.mark.slow
@releases
def test_every_example_still_runs(release, tmp_path_factory, monkeypatch):
    for page, lines in SHOWN[release]["examples"].items():
        monkeypatch.chdir(tmp_path_factory.mktemp("page"))
        exec(compile("\n".join(lines), page, "exec"), {"__name__": "__main__"})


@pytest.mark.ci
@releases
def test_every_output_keeps_its_keys_and_its_values(release, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for call, released in SHOWN[release]["outputs"].items():
        status, printed, message = command(*shlex.split(call))
        assert status == 0, (call, message)
        today = output_facts(call, printed, tmp_path)
        assert released.keys() - today.keys() == set(), call
        for key, value in released.items():
            if isinstance(value, list) and value:
                (mid, rad), (mid_now, rad_now) = map(Fraction, value), map(Fraction, today[key])
                assert abs(mid - mid_now) <= rad + rad_now or "approximate" in call, (call, key)
            elif value is not None:
                assert today[key] == value, (call, key)


@stored("table.jsonl", "poles.jsonl", "routine.jsonl")
def test_a_stored_table_opens_whole(path):
    assert len(stark_ref.load_table(path)) == path.read_text("utf-8").count('"inputs":{"F') > 0


@pytest.mark.ci
@stored("*.jsonl", "export.json")
def test_a_stored_certificate_verifies(path, command):
    assert command("verify", path, "--jobs", 1).status == 0


@stored("export.*")
def test_a_stored_export_passes_the_check(path, command):
    assert command("check", path, "--jobs", 1).status == 0


@stored("spectrum-*.json")
def test_a_saved_spectrum_opens_whole(path, tmp_path):
    stark_ref.Evolution.load(path, jobs=1).save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_bytes())["rows"] == json.loads(path.read_bytes())["rows"]
