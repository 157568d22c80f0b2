import json

import pytest

from tests.checking.known import csv_text


@pytest.fixture
def results(tmp_path):
    """Write rows as a CSV file, and give its path."""

    def write(rows):
        path = tmp_path / "results.csv"
        path.write_text(csv_text(rows), "utf-8")
        return path

    return write


@pytest.fixture
def check(command, results):
    """Run `check --json` on rows, and give the exit status and the document."""

    def call(rows, *options):
        outcome = command("check", results(rows), "--json", "--jobs", 1, *options)
        assert outcome.out, outcome.err
        return outcome.status, json.loads(outcome.out, parse_constant=pytest.fail)

    return call
