"""One name has one meaning in the package."""

import ast
from collections import defaultdict
from pathlib import Path

import stark_ref

PACKAGE = Path(stark_ref.__file__).parent


def test_no_two_classes_share_a_name():
    """The verifier stands apart, and repeats the mathematics under its usual names."""
    files = defaultdict(list)
    for path in PACKAGE.rglob("*.py"):
        if not path.is_relative_to(PACKAGE / "verifier"):
            for node in ast.walk(ast.parse(path.read_bytes())):
                if isinstance(node, ast.ClassDef):
                    files[node.name].append(str(path.relative_to(PACKAGE)))
    assert files["Ball"] == [str(Path("arithmetic/ball.py"))]
    assert {name: places for name, places in files.items() if len(places) > 1} == {}
