"""A pole: its position, width, lifetime and separation constant."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache
from typing import Any

from flint import acb, fmpq

from stark_ref.verifier.balls import Ball, Ends, RecordError, ends, hull, require
from stark_ref.verifier.poles import Resonance
from stark_ref.verifier.records import Claimed, Encloser, Inputs, Kind

LABELS, SCALES = {"F", "n_v", "n_u"}, {"m", "Z", "mass"}
OF_RESIDUE = {"initial", "operator"}  # A record of a residue may hold the pole's own values too.
_PARTS = {"z_v_re", "z_v_im", "S_R", "S_I"}


def resonance_of(inputs: Inputs) -> Resonance:
    """The values of a record share their pole, and so do neighbouring rows."""
    return _resonance(*((name, value) for name, value in inputs.items() if name in LABELS | SCALES))


@lru_cache(maxsize=2)
def _resonance(*inputs: tuple[str, Any]) -> Resonance:
    return Resonance(dict(inputs))


def _enclosers(inputs: Inputs, claimed: Claimed) -> dict[str, Encloser]:
    resonance = resonance_of(inputs)
    resonance.hint = _balls(resonance, claimed) if claimed.keys() >= _PARTS else None
    level, zero = resonance.level, fmpq(0)

    @cache
    def intervals(bits: int) -> dict[str, Ends]:
        if resonance.F == 0:
            share = fmpq(2 * resonance.n_v + resonance.mu + 1, 2 * resonance.N)
            S_R, S_I, z_re, z_im = (level, level), (zero, zero), (share, share), (zero, zero)
        else:
            z, S = resonance.at(bits)
            S_R, S_I, z_re, z_im = (ends(part) for part in (S.real, S.imag, z.real, z.imag))
        low, high = resonance.unit * S_I[0], resonance.unit * min(S_I[1], zero)  # Lemma 14.7
        return {
            "S_R": (resonance.unit * S_R[0], resonance.unit * S_R[1]),
            "S_I": (low, high),
            "Gamma": (-2 * high, -2 * low),
            "rate": (-2 * high, -2 * low),
            "shift": (resonance.unit * (S_R[0] - level), resonance.unit * (S_R[1] - level)),
            "z_v_re": z_re,
            "z_v_im": z_im,
        }

    def interval(name: str) -> Encloser:
        return lambda bits: intervals(bits)[name]

    def lifetime(bits: int) -> Ends:
        if resonance.F == 0:
            raise RecordError("the lifetime is infinite where F = 0")
        least, most = intervals(bits)["Gamma"]
        require(least > 0, "that the width is not 0")
        return 1 / most, 1 / least

    def exact_level(bits: int) -> Ends:
        if resonance.F != 0:
            raise RecordError("a resonance has an exact level only where F = 0")
        return intervals(bits)["S_R"]

    names = ("S_R", "S_I", "Gamma", "rate", "shift", "z_v_re", "z_v_im")
    return {name: interval(name) for name in names} | {"lifetime": lifetime, "level": exact_level}


def _singles_out(inputs: Inputs, claimed: Claimed, enclosure: Callable[[str], Ends]) -> bool:
    resonance = resonance_of(inputs)
    if resonance.F == 0 or ("lifetime" in claimed and claimed["lifetime"][0] <= 0):
        return False
    # The enclosure of each part, and all that is claimed of it, under any name.
    points = {name: [*enclosure(name), *claimed.get(name, ())] for name in _PARTS}
    points["S_R"] += [x + resonance.unit * resonance.level for x in claimed.get("shift", ())]
    points["S_I"] += [-x / 2 for name in ("Gamma", "rate") for x in claimed.get(name, ())]
    points["S_I"] += [-1 / (2 * x) for x in claimed.get("lifetime", ())]
    return resonance.is_alone_in(*_balls(resonance, points))


def _balls(resonance: Resonance, points: Mapping[str, Sequence[fmpq]]) -> tuple[Ball, Ball]:
    """For hydrogen's z_v and S. They hold the points that are given for each of the four parts."""
    S = (hull([x / resonance.unit for x in points[name]]) for name in ("S_R", "S_I"))
    return acb(hull(points["z_v_re"]), hull(points["z_v_im"])), acb(*S)


KIND = Kind(LABELS, SCALES | OF_RESIDUE, _enclosers, cancels=True, singles_out=_singles_out)
