"""Each generated file, with the function that makes its text."""

import json
from pathlib import Path

from tests.generated.pages import reference_page
from tests.generated.schema import schema

ROOT = Path(__file__).parents[2]


def compact(item, indent=""):
    """JSON in which whatever fits on a line takes one line."""
    text = json.dumps(item, ensure_ascii=False)
    if len(indent + text) <= 100 or not isinstance(item, dict | list):
        return text
    inner = indent + "  "
    if isinstance(item, dict):
        lines = [f"{inner}{json.dumps(key)}: {compact(value, inner)}" for key, value in item.items()]
    else:
        lines = [inner + compact(value, inner) for value in item]
    return text[0] + "\n" + ",\n".join(lines) + "\n" + indent + text[-1]


FILES = {
    "stark_ref/tables/certificate.schema.json": lambda: compact(schema()) + "\n",
    "docs/reference.md": reference_page,
}
