"""The result of either method, and its record."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import ComplexEnclosure, Enclosure, error_shares
from stark_ref.arithmetic.exact import Rational, rational_text
from stark_ref.records import build_record
from stark_ref.resonances.labels import Labels


@dataclass(frozen=True, repr=False)
class Resonance:
    """The resonance S = S_R + i S_I of one Stark state, in atomic units.

    By the pole method, the balls hold exactly one pole (S, z_v) of this |m|. Its labels are not proved.
    By the peak method the values are estimates, `z_v` is None, and `stages` holds the rougher estimates
    of (S_R, S_I) on the way. At F = 0, `level` is the exact energy.
    """

    F: Fraction
    n_v: int
    n_u: int
    m: int
    charge: Fraction
    mass: Fraction
    method: str
    S_R: Enclosure
    S_I: Enclosure
    z_v: ComplexEnclosure | None = None
    level: Fraction | None = None
    stages: dict[str, tuple[Enclosure, Enclosure]] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)

    @property
    def labels(self) -> Labels:
        return Labels(self.n_v, self.n_u, self.m)

    @property
    def S(self) -> ComplexBall:
        return ComplexBall(self.S_R, self.S_I)

    @property
    def Gamma(self) -> Enclosure:
        """The width -2 S_I, which is also the rate of ionisation in the static field."""
        return like(self.S_I, -self.S_I.scaled(1))

    @property
    def lifetime(self) -> Enclosure | None:
        """1/Γ, or None where Γ is zero or only bounded."""
        return None if self.S_I.absolute else like(self.S_I, 1 / self.Gamma)

    @property
    def values(self) -> dict[str, Enclosure]:
        return {"S_R": self.S_R, "S_I": self.S_I, "Gamma": self.Gamma}

    def record(self) -> dict[str, Any]:
        """The resonance as a JSON-ready row."""
        scales = {name: x for name, x in (("Z", self.charge), ("mass", self.mass)) if x != 1}
        stages = {
            name: {"S_R": S_R.record(), "S_I": S_I.record()} for name, (S_R, S_I) in self.stages.items()
        }
        return build_record(
            {"F": self.F, **self.labels._asdict(), **scales},
            self.values,
            method=self.method,
            label="followed" if self.method == "pole" else "estimated",
            shares=error_shares(self.values) if self.level is None else None,
            lifetime=None if self.lifetime is None else self.lifetime.record(),
            z_v=None if self.z_v is None else {"re": self.z_v.real.record(), "im": self.z_v.imag.record()},
            level=None if self.level is None else rational_text(self.level),
            stages=stages or None,
            details=self.details or None,
        )

    def __str__(self) -> str:
        return "\n".join((self._title(), *(f"{name:<6} {value}" for name, value in self.values.items())))

    def __repr__(self) -> str:
        return f"<Resonance {self._title()}>"

    def _repr_html_(self) -> str:
        cells = "".join(f"<tr><th>{name}</th><td>{value}</td></tr>" for name, value in self.values.items())
        return f"<table><caption>{self._title()}</caption>{cells}</table>"

    def _title(self) -> str:
        inputs = ", ".join(f"{name} = {value}" for name, value in self.record()["inputs"].items())
        status = "proved, with followed labels" if self.method == "pole" else "estimated"
        return f"{inputs} (atomic units; {status})"


def like(model: Enclosure, ball: Ball) -> Enclosure:
    """`ball`, with the status and the sources of error of `model`."""
    return Enclosure(ball, model.sources, model.status, model.absolute)


def times(value: Enclosure, factor: Rational) -> Enclosure:
    return value if factor == 1 else like(value, value * factor)
