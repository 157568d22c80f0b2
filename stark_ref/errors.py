"""The errors that the package raises on purpose, each with the command's exit status."""

from collections.abc import Iterator
from contextlib import contextmanager

_PACKAGES = {
    "verify": "python-flint",
    "dynamics": "numpy scipy threadpoolctl",
    "plot": "numpy scipy threadpoolctl matplotlib",
    "cluster": "'dask[distributed]'",
    "test": "pytest hypothesis",
}


class StarkError(Exception):
    """An error whose message is one line, fit to show to a user."""

    exit_status = 2


class InputError(StarkError, ValueError):
    """The input makes no sense, or names a file that cannot be used."""


class MissingExtraError(StarkError, ImportError):
    """An optional dependency is not installed."""

    def __init__(self, extra: str) -> None:
        super().__init__(extra)
        self.extra = extra

    def __str__(self) -> str:
        return (
            f"this needs the '{self.extra}' extra: run pip install '.[{self.extra}]' in the checkout, "
            f"or pip install {_PACKAGES[self.extra]}"
        )


@contextmanager
def needs_extra(extra: str) -> Iterator[None]:
    """Goes round the import of an optional dependency, and says how to install it if it is missing."""
    try:
        yield
    except ImportError as error:
        raise MissingExtraError(extra) from error


class NotProvedError(StarkError, ArithmeticError):
    """The result could not be proved, so none is returned."""

    exit_status = 3


class BudgetError(NotProvedError, ValueError):
    """The work is predicted to pass the budget of time or memory."""


class UndecidedError(NotProvedError):
    """A ball is too wide to decide a comparison, or to keep clear of a singularity."""
