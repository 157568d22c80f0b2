import inspect
import re

import pytest

from tests.generated.files import FILES, ROOT
from tests.generated.pages import public_items


def words(text):
    """Versions of click wrap their help differently."""
    return re.sub(r"\s+", "", text)


@pytest.mark.ci
@pytest.mark.parametrize("name", FILES)
def test_the_file_is_current(name):
    assert words((ROOT / name).read_text("utf-8")) == words(FILES[name]()), "run python -m tests.generated"


def test_every_public_name_has_a_docstring():
    assert [name for _, name, item in public_items() if not inspect.getdoc(item)] == []
