"""The figures, by name, with the options that each takes and their defaults."""

from collections.abc import Mapping
from typing import NamedTuple

from stark_ref.errors import InputError


class Listing(NamedTuple):
    name: str
    number: int | None  # in the paper
    recipe: str  # module:name in `recipes`, where name(request) computes and draw_name(figure, data) draws
    shows: str
    defaults: Mapping[str, str | None]  # None: chosen to suit the other options


ATOM = dict.fromkeys(("charge", "mass", "nucleus"))
LIGHT = {"initial": "1s", "polarisation": "z", **ATOM}
PULSE = dict.fromkeys(("F", "photon_energy", "cycles", "fwhm", "phase", "rise", "hold", "fall"))
_ENERGIES = "-0.6:0.6"
_STATE = {"F": "1/20", "W": None, "n": None, "n_v": None, "n_u": None, "m": "0", **ATOM}
_SNAPSHOT = {"F": "1/40", "t": "60", "x": None, "z": None, "cut": "0.001", "tolerance": "1e-6"}

FIGURES = (
    Listing("z_v", 1, "eigenstates:separation", "z_v against W",
            {"F": "1/100,1/20", "W": _ENERGIES, "n": "0:4"}),
    Listing("V", 2, "eigenstates:bound_factor", "V_n(v), unnormalised",
            {"F": "1/40", "W": "-1/10", "n": "0:4", "v": None}),
    Listing("U", 3, "eigenstates:free_factor", "U and turning points",
            {"F": "1/40", "W": "0.3,-0.3", "n": "0", "u": None}),
    Listing("phase", 4, "continuum:phase", "exp(iδ) and u0 against W",
            {"F": "1/40", "W": _ENERGIES, "n": "0"}),
    Listing("peak", 5, "peak:peak", "u0² at a resonance, its fit, and two joins",
            {"F": "1/100", "n": "0", "n_u": "0", "detuning": None, "joins": "2900,2910,3900,3910",
             "envelope_terms": "4"}),
    Listing("A", 6, "continuum:amplitudes", "A_n against W",
            {"F": "1/40", "W": _ENERGIES, "n": "0:3"}),
    Listing("log-A", 7, "continuum:log_amplitude", "log |A_0|",
            {"F": "1/100,1/40,1/20", "W": _ENERGIES, "n": "0"}),
    Listing("arrival", 8, "evolving:arrival", "Ψ and its channels against t at a distant point",
            {"F": "1/40", "n": "0:3", "x": "0", "z": "250", "t": None, "initial": "1s",
             "tolerance": "1e-6"}),
    Listing("snapshot", 9, "evolving:snapshot", "Re Ψ_0 over x and z", {"n": "0", **_SNAPSHOT}),
    Listing("snapshot-n1", 10, "evolving:snapshot", "Re Ψ_1 over x and z", {"n": "1", **_SNAPSHOT}),
    Listing("widths", None, "levels:widths", "the widths Γ against F",
            {"F": None, "shell": "1:3", "m": "0", **ATOM}),
    Listing("stark-map", None, "levels:stark_map", "S_R and Γ against F",
            {"F": None, "shell": "4:5", "m": "0", **ATOM}),
    Listing("density", None, "shapes:density", "|Ψ|² or Re Ψ over x and z",
            {**_STATE, "part": "density", "x": None, "z": None}),
    Listing("momentum", None, "shapes:momentum", "the transverse momentum", {**_STATE, "k": None}),
    Listing("spectrum", None, "spectrum:spectrum", "the absorption against W, with every peak",
            {"F": "1/5000", "W": None, "photon_energy": None, "linewidth": "0", "within": None, **LIGHT}),
    Listing("detector", None, "detector:detector", "the rings on a distant screen, and their profile",
            {"F": "1/5000", "W": None, "photon_energy": None, "n_v": None, "n_u": None, "m": None,
             "distance": "0.5m", "rho": None, **LIGHT}),
    Listing("yield", None, "yields:yields", "the share that a pulse ionises, against -F or a ramp's --rise",
            {"shape": None, **PULSE, "initial": "1s", "shells": None, "tolerance": "1e-6", "estimate": None,
             **ATOM}),
)  # fmt: skip


def find(figure: str | int) -> Listing:
    """The figure with this name, or with this number in the paper.

    >>> find(4).name, find("Stark_Map").name, find("fig10").name
    ('phase', 'stark-map', 'snapshot-n1')
    """
    key = _plain(str(figure))
    number = key.removeprefix("figure").removeprefix("fig")
    for listing in FIGURES:
        if key == _plain(listing.name) or (listing.number and number == str(listing.number)):
            return listing
    names = ", ".join(listing.name for listing in FIGURES)
    raise InputError(
        f"there is no figure {figure!r:.40}: give the paper's number, 1 to 10, or one of {names}"
    )


def flag(option: str) -> str:
    """An option as the command spells it."""
    return f"-{option}" if len(option) == 1 else f"--{option.replace('_', '-')}"


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))
