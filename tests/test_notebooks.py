"""The notebooks run, and are fit to read. `python -m tests.test_notebooks [NAME...]` stores them anew."""

import json
import re
import sys
import tempfile
from pathlib import Path

import pytest

from stark_ref.figures.catalogue import FIGURES, find

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def executed(path, folder):
    import nbclient
    import nbformat

    notebook = nbformat.read(path, as_version=4)
    nbclient.execute(notebook, cwd=str(folder), timeout=1800, record_timing=False)
    return notebook


def code_cells(notebook):
    return [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]


def stored_cells(path):
    return code_cells(json.loads(path.read_text(encoding="utf-8")))


def kinds_of_output(cell):
    """Streams may arrive in any number of pieces, so this is a set."""
    return {
        kind for output in cell["outputs"] for kind in output.get("data") or [output.get("name", "error")]
    }


@each_notebook
def test_is_stored_small_and_run_in_order(path):
    cells = stored_cells(path)
    assert path.stat().st_size < 10**6
    assert [cell["execution_count"] for cell in cells] == list(range(1, len(cells) + 1))
    assert not {"error", "stderr"} & set().union(*map(kinds_of_output, cells))


@each_notebook
def test_names_no_folder_of_the_machine_that_ran_it(path):
    for cell in stored_cells(path):
        for output in cell["outputs"]:
            text = "".join(output.get("text") or output["data"]["text/plain"])
            assert not re.search(r"(?<![\w/.])/[a-z]+/\w", text)


def test_between_them_they_show_every_figure():
    pictured = [
        cell for path in NOTEBOOKS for cell in stored_cells(path) if "image/png" in kinds_of_output(cell)
    ]
    names = [name for cell in pictured for name in re.findall(r'\bplot\("([\w-]+)"', "".join(cell["source"]))]
    assert {find(name).name for name in names} == {entry.name for entry in FIGURES}


@pytest.mark.ci
@each_notebook
def test_runs_and_shows_what_is_stored(path, tmp_path, monkeypatch):
    pytest.importorskip("nbclient")
    monkeypatch.setenv("STARK_REF_COARSE", "1")
    fresh = code_cells(executed(path, tmp_path))
    assert list(map(kinds_of_output, fresh)) == list(map(kinds_of_output, stored_cells(path)))


if __name__ == "__main__":
    import nbformat

    for path in NOTEBOOKS:
        if any(name in path.name for name in sys.argv[1:] or [""]):
            with tempfile.TemporaryDirectory() as folder:
                nbformat.write(executed(path, folder), path)
