"""Hydrogen in a static electric field, at any precision, with every digit proved."""

from importlib import import_module
from typing import TYPE_CHECKING

from stark_ref.errors import BudgetError, InputError, NotProvedError, StarkError, UndecidedError
from stark_ref.version import __version__

if TYPE_CHECKING:
    from stark_ref.approximations.api import approximate
    from stark_ref.approximations.result import Approximation
    from stark_ref.arithmetic.ball import Ball
    from stark_ref.evolution.api import Evolution as Evolution
    from stark_ref.figures.api import plot
    from stark_ref.paper.method import run_steps
    from stark_ref.resonances.api import resonance
    from stark_ref.resonances.perturbation import perturbation
    from stark_ref.resonances.result import Resonance
    from stark_ref.resonances.window import find_resonances
    from stark_ref.running.budget import Budget
    from stark_ref.series.coefficients import c_k, m_k
    from stark_ref.series.master import master
    from stark_ref.spectra.lorentzian import lorentzian_fit
    from stark_ref.spectra.orbitals import orbital
    from stark_ref.spectra.overlap import overlap
    from stark_ref.spectra.residue import residue
    from stark_ref.spectra.spectrum import spectrum
    from stark_ref.states import Eigenstate, eigenstate
    from stark_ref.tables.building import build_table
    from stark_ref.tables.exporting import export_table
    from stark_ref.tables.loading import Table, load_table

# Imported on first use, so that a command, or the verifier, loads only what it needs.
_HOMES = {
    "Approximation": "approximations.result",
    "Ball": "arithmetic.ball",
    "Budget": "running.budget",
    "Eigenstate": "states",
    "Evolution": "evolution.api",  # needs numpy, so `import *` leaves it out
    "Resonance": "resonances.result",
    "Table": "tables.loading",
    "approximate": "approximations.api",
    "build_table": "tables.building",
    "c_k": "series.coefficients",
    "eigenstate": "states",
    "export_table": "tables.exporting",
    "find_resonances": "resonances.window",
    "load_table": "tables.loading",
    "lorentzian_fit": "spectra.lorentzian",
    "m_k": "series.coefficients",
    "master": "series.master",
    "orbital": "spectra.orbitals",
    "overlap": "spectra.overlap",
    "perturbation": "resonances.perturbation",
    "plot": "figures.api",
    "residue": "spectra.residue",
    "resonance": "resonances.api",
    "run_steps": "paper.method",
    "spectrum": "spectra.spectrum",
}

__all__ = [
    "Approximation",
    "Ball",
    "Budget",
    "BudgetError",
    "Eigenstate",
    "InputError",
    "NotProvedError",
    "Resonance",
    "StarkError",
    "Table",
    "UndecidedError",
    "__version__",
    "approximate",
    "build_table",
    "c_k",
    "eigenstate",
    "export_table",
    "find_resonances",
    "load_table",
    "lorentzian_fit",
    "m_k",
    "master",
    "orbital",
    "overlap",
    "perturbation",
    "plot",
    "residue",
    "resonance",
    "run_steps",
    "spectrum",
]


if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'stark_ref' has no attribute {name!r}")
        return getattr(import_module(f"stark_ref.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
