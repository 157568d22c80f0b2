"""The Python examples in the README and the docs are doctests, and every link leads somewhere."""

import doctest
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = sorted([ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("certificates/*.md")])


def page_name(path):
    return str(path.relative_to(ROOT))


@pytest.mark.ci
@pytest.mark.parametrize("page", [page for page in PAGES if ">>>" in page.read_text("utf-8")], ids=page_name)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # A closing fence would read as expected output.
    text = re.sub(r"(?m)^```.*$", "", page.read_text("utf-8"))
    examples = doctest.DocTestParser().get_doctest(text, {"__name__": "__main__"}, page.name, str(page), 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links(page):
    targets = re.findall(r"\]\((?!https?:)([\w./-]+\.\w+|[\w./-]+/)(?:#[\w-]+)?\)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_lemma_that_the_code_cites_is_on_the_proofs_page():
    proved = set(
        re.findall(r"^### Lemma (\d+\.\d+)", (ROOT / "docs/proofs.md").read_text("utf-8"), re.MULTILINE)
    )
    for path in ROOT.glob("stark_ref/**/*.py"):
        for citation in re.findall(
            r"Lemmas? ((?:\d+\.\d+(?:, | and | to | or )?)+)", path.read_text("utf-8")
        ):
            assert set(re.findall(r"\d+\.\d+", citation)) <= proved, path
