"""Programs keep working: today's package against the recording of release 1.0. Never record that again."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

from stark_ref.paper.settings import SETTINGS
from tests.released.recording import outputs, surface

SURFACE, *CALLS = map(json.loads, Path(__file__).with_name("1.0.jsonl").read_text("utf-8").splitlines())


def test_every_flag_parameter_and_member_is_still_there():
    today = surface()
    for name, items in SURFACE["surface"].items():
        keywords = [setting.name for setting in SETTINGS] if "settings" in today[name] else []
        assert set(items) <= {*today[name], *keywords}, name
        if name.endswith("()"):
            kept = [each for each in items if each in today[name]]
            assert [each for each in today[name] if each in items] == kept, name


@pytest.mark.ci
def test_every_output_keeps_its_keys_and_its_values():
    today = outputs()
    for released in CALLS:
        call = released["call"]
        now, columns = today[call], released.get("columns", [])
        assert (now["status"], now.get("columns", [])[: len(columns)]) == (released["status"], columns), call
        assert released["printed"].keys() - now["printed"].keys() == set(), call
        for key, value in released["printed"].items():
            if isinstance(value, list) and value:
                (mid, rad), (mid_now, rad_now) = map(Fraction, value), map(Fraction, now["printed"][key])
                assert abs(mid - mid_now) <= rad + rad_now, (call, key)
            elif value is not None:
                assert now["printed"][key] == value, (call, key)
