"""Hydrogen in a static electric field, at any precision, with every digit proved."""

from importlib import import_module
from typing import TYPE_CHECKING

from stark_ref.errors import BudgetError, InputError, NotProvedError, StarkError, UndecidedError
from stark_ref.version import __version__

if TYPE_CHECKING:
    from stark_ref.running.budget import Budget

# Imported on first use, so that a command, or the verifier, loads only what it needs.
_HOMES = {
    "Budget": "running.budget",
}

__all__ = [
    "Budget",
    "BudgetError",
    "InputError",
    "NotProvedError",
    "StarkError",
    "UndecidedError",
    "__version__",
]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'stark_ref' has no attribute {name!r}")
    return getattr(import_module(f"stark_ref.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
