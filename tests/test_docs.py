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


def outside_code(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text("utf-8"))


def anchors(page):
    """Those of its headings, as GitHub spells them."""
    headings = re.findall(r"(?m)^#+ (.*)$", outside_code(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(page, link):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links(page):
    links = re.findall(r"\]\(([\w./-]+\.\w+(?:#[^)]*)?|[\w./-]+/|#[^)]*)\)", outside_code(page))
    assert [link for link in links if not leads_somewhere(page, link)] == []


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [name for name in map(page_name, PAGES) if f"]({name})" not in readme] == ["README.md"]


def test_every_lemma_that_the_code_cites_is_on_the_proofs_page():
    proved = set(
        re.findall(r"^### Lemma (\d+\.\d+)", (ROOT / "docs/proofs.md").read_text("utf-8"), re.MULTILINE)
    )
    for path in ROOT.glob("stark_ref/**/*.py"):
        for citation in re.findall(
            r"Lemmas? ((?:\d+\.\d+(?:, | and | to | or )?)+)", path.read_text("utf-8")
        ):
            assert set(re.findall(r"\d+\.\d+", citation)) <= proved, path
