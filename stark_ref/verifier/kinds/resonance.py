"""A pole: its position, width, lifetime and separation constant."""

from collections.abc import Callable, Mapping
from functools import cache, lru_cache, reduce
from typing import Any

from flint import acb, arb, ctx, fmpq

from stark_ref.verifier.balls import Ball, RecordError, require
from stark_ref.verifier.poles import is_alone, pole
from stark_ref.verifier.records import Encloser, Ends, Inputs, Kind, ends, positive, whole

LABELS, SCALES = {"F", "n_v", "n_u"}, {"m", "Z", "mass"}
OF_RESIDUE = {"initial", "operator"}  # A record of a residue may hold the pole's own values too.


class Resonance:
    """The pole followed from a record's labels. `F` is hydrogen's field, and `unit` scales its energies."""

    def __init__(self, inputs: Inputs) -> None:
        self.n_v, self.n_u, self.mu = (whole(inputs, name) for name in ("n_v", "n_u", "m"))
        self.Z, self.mass = positive(inputs, "Z"), positive(inputs, "mass")
        self.F = positive(inputs, "F", or_zero=True) / (self.mass**2 * self.Z**3)
        self.unit = self.mass * self.Z**2
        self.N = self.n_v + self.n_u + self.mu + 1
        self.level = fmpq(-1, 2 * self.N**2)  # hydrogen's, at F = 0
        self._bits, self._found = 0, (acb(0), acb(0))
        self.hint: tuple[Ball, Ball] | None = None
        self._alone: list[tuple[Ball, Ball]] = []

    def at(self, bits: int) -> tuple[Ball, Ball]:
        """Hydrogen's z_v and S, to about 2^-bits or better, where F > 0."""
        if bits > self._bits:
            hint = self._found if self._bits else self.hint
            z, S, alone = pole(self.F, self.n_v, self.n_u, self.mu, bits, hint)
            # Two values may be judged at different precisions, and must be those of one pole.
            require(not self._bits or self._is_covered(self._found, (z, S)), "that the pole is the same")
            self._bits, self._found = bits, (z, S)
            self._alone += alone
        return self._found

    def is_alone_in(self, z: Ball, S: Ball) -> bool:
        return self._is_covered((z, S)) or is_alone(self.F, self.mu, z, S)

    def _is_covered(self, *pairs: tuple[Ball, Ball]) -> bool:
        """Whether all these lie where there is one pole at most."""
        return any(all(of_z.contains(z) and of_S.contains(S) for z, S in pairs) for of_z, of_S in self._alone)


def resonance_of(inputs: Inputs) -> Resonance:
    """The values of a record share their pole, and so do neighbouring rows."""
    return _resonance(*((name, value) for name, value in inputs.items() if name in LABELS | SCALES))


@lru_cache(maxsize=2)
def _resonance(*inputs: tuple[str, Any]) -> Resonance:
    return Resonance(dict(inputs))


def _enclosers(inputs: Inputs) -> dict[str, Encloser]:
    resonance = resonance_of(inputs)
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


def _singles_out(inputs: Inputs, claims: Mapping[str, Ends], enclosure: Callable[[str], Ends]) -> bool:
    resonance = resonance_of(inputs)
    if resonance.F == 0:
        return False

    def hull(name: str, **others: Callable[[Ball], Ball]) -> Ball:
        """A ball that holds the value's enclosure, and all that is claimed of it, under any name."""
        points = [arb(end) for end in (*enclosure(name), *claims.get(name, ()))]
        points += [convert(arb(end)) for other, convert in others.items() for end in claims.get(other, ())]
        return reduce(arb.union, points)

    if "lifetime" in claims and claims["lifetime"][0] <= 0:
        return False
    with ctx.workprec(2048):
        S_R = hull("S_R", shift=lambda x: x + resonance.unit * resonance.level)
        S_I = hull("S_I", Gamma=lambda x: -x / 2, rate=lambda x: -x / 2, lifetime=lambda x: -1 / (2 * x))
        z_v = acb(hull("z_v_re"), hull("z_v_im"))
        return resonance.is_alone_in(z_v, acb(S_R, S_I) / resonance.unit)


def _heed(inputs: Inputs, claims: Mapping[str, Ball]) -> None:
    if {"z_v_re", "z_v_im", "S_R", "S_I"} <= claims.keys():
        resonance, z_v = resonance_of(inputs), acb(claims["z_v_re"], claims["z_v_im"])
        resonance.hint = z_v, acb(claims["S_R"], claims["S_I"]) / resonance.unit


KIND = Kind(LABELS, SCALES | OF_RESIDUE, _enclosers, cancels=True, singles_out=_singles_out, heed=_heed)
