import inspect
import re

import pytest

from tests.generated.files import FILES, ROOT
from tests.generated.pages import members, public_items, result_classes


def words(text):
    """Versions of click wrap their help differently."""
    return re.sub(r"\s+", "", text)


@pytest.mark.ci
@pytest.mark.parametrize("name", FILES)
def test_the_file_is_current(name):
    assert words((ROOT / name).read_text("utf-8")) == words(FILES[name]()), "run python -m tests.generated"


def test_every_public_name_has_a_docstring():
    items = dict([*public_items(), *result_classes()])
    classes = {title: item for title, item in items.items() if inspect.isclass(item)}
    items |= {f"{title}.{name}": each for title, cls in classes.items() for name, each in members(cls)}
    assert [title for title, item in items.items() if not item.__doc__] == []
