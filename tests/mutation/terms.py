"""The error terms, each with a weakened form and the test that must then fail."""

import tomllib
from collections import namedtuple
from pathlib import Path

ROOT = Path(__file__).parents[2]
Mutation = namedtuple("Mutation", "file test old new")


def mutations():
    for path in sorted(Path(__file__).parent.glob("*.toml")):
        for group in tomllib.loads(path.read_text(encoding="utf-8"))["group"]:
            for old, new in group["terms"]:
                yield Mutation(group["file"], group["test"], old, new)
