"""The figures, by name, with the options that each takes and their defaults."""

from collections.abc import Mapping
from typing import NamedTuple

from stark_ref.errors import InputError


class Entry(NamedTuple):
    name: str
    number: int | None  # in the paper
    recipe: str  # a module of `recipes`
    shows: str
    defaults: Mapping[str, str | None]  # None: chosen to suit the other options


_ENERGIES = "-0.6:0.6"
_SNAPSHOT = {"F": "1/40", "t": "60", "x": None, "z": None, "cut": "0.001", "tolerance": "1e-6"}

FIGURES = (
    Entry("z_v", 1, "separation", "z_v against W", {"F": "1/100,1/20", "W": _ENERGIES, "n": "0:4"}),
    Entry("V", 2, "bound_factor", "V_n(v), unnormalised", {"F": "1/40", "W": "-1/10", "n": "0:4", "v": None}),
    Entry("U", 3, "free_factor", "U and turning points", {"F": "1/40", "W": "0.3,-0.3", "n": "0", "u": None}),
    Entry("phase", 4, "phase", "exp(iδ) and u0 against W", {"F": "1/40", "W": _ENERGIES, "n": "0"}),
    Entry(
        "peak", 5, "peak", "u0² at a resonance, its fit, and two joins",
        {"F": "1/100", "n": "0", "n_u": "0", "detuning": None, "joins": "2900,2910,3900,3910",
         "envelope_terms": "4"},
    ),
    Entry("A", 6, "amplitudes", "A_n against W", {"F": "1/40", "W": _ENERGIES, "n": "0:3"}),
    Entry("log-A", 7, "log_amplitude", "log |A_0|", {"F": "1/100,1/40,1/20", "W": _ENERGIES, "n": "0"}),
    Entry(
        "arrival", 8, "arrival", "Ψ_n against t at a distant point",
        {"F": "1/40", "n": "0:3", "x": "0", "z": "250", "t": None, "tolerance": "1e-6"},
    ),
    Entry("snapshot", 9, "snapshot", "Re Ψ_0 over x and z", {"n": "0", **_SNAPSHOT}),
    Entry("snapshot-n1", 10, "snapshot", "Re Ψ_1 over x and z", {"n": "1", **_SNAPSHOT}),
    Entry("widths", None, "widths", "the widths Γ against F", {"F": None, "shell": "1:3", "m": "0"}),
    Entry("stark-map", None, "stark_map", "S_R and Γ against F", {"F": None, "shell": "4:5", "m": "0"}),
)  # fmt: skip


def find(figure: str | int) -> Entry:
    """The figure with this name, or with this number in the paper.

    >>> find(4).name, find("Stark_Map").name, find("fig10").name
    ('phase', 'stark-map', 'snapshot-n1')
    """
    key = _plain(str(figure))
    for entry in FIGURES:
        if key == _plain(entry.name) or key.removeprefix("figure").removeprefix("fig") == str(
            entry.number or "-"
        ):
            return entry
    names = ", ".join(entry.name for entry in FIGURES)
    raise InputError(
        f"there is no figure {figure!r:.40}: give the paper's number, 1 to 10, or one of {names}"
    )


def flag(option: str) -> str:
    """An option as the command spells it."""
    return f"-{option}" if len(option) == 1 else f"--{option.replace('_', '-')}"


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))
