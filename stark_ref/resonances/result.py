"""The result of any method, and its record."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import ComplexEnclosure, Enclosure, error_shares, proved
from stark_ref.arithmetic.exact import Number, Rational, bit_length, exact, rational_text
from stark_ref.arithmetic.refinement import bits_for, refine
from stark_ref.atom import Atom
from stark_ref.errors import BudgetError, InputError
from stark_ref.records import build_record, inputs_text
from stark_ref.resonances.comparison import weak_field_formulas
from stark_ref.resonances.cycle import cycle_average
from stark_ref.resonances.labels import MAX_N, Labels
from stark_ref.resonances.state.wave_function import WaveFunction
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.waves.factor import Factor
from stark_ref.waves.values import State

_MOST_SCALE = 10**20
_GUARD_BITS = 20
_CHEAP_NARROWNESS = 1200  # bits that an imaginary part may cost, outside the range where it is promised
_FIELD_FREE_HASTE = 1700  # bits: without a barrier, a value that looks like zero is given up sooner


@dataclass(frozen=True, repr=False)
class Resonance(State):
    """The resonance S = S_R + i S_I of one Stark state, in atomic units. Get one from `resonance`.

    By the pole method, the balls hold exactly one pole (S, z_v) of this |m|. Its labels are not proved.
    By the paper method they hold that pole, around midpoints from the peak of u0², and `z_v` is None.
    By the peak method the values are estimates, `z_v` is None, and `stages` holds the rougher estimates
    of (S_R, S_I) on the way. At F = 0, `level` is the exact energy.

    Its state is ψ = V(v) U(u) e^(imφ), and U goes out. Integrals run along u = e^(iπ/3) s, with only e^(imφ)
    conjugated, and so ∫ ψ² d³r = 1. Each value is proved, and computed when it is asked for.
    Given arrays, `V`, `U`, `dV`, `dU` and `psi` return an `Estimate` in doubles instead.
    """

    F: Fraction
    n_v: int
    n_u: int
    m: int
    atom: Atom
    method: str
    S_R: Enclosure
    S_I: Enclosure
    z_v: ComplexEnclosure | None = None
    level: Fraction | None = None
    stages: dict[str, tuple[Enclosure, Enclosure]] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)
    digits: int = field(default=30, compare=False)
    each_part: bool = field(default=True, compare=False)
    budget: Budget = field(default=DEFAULT_BUDGET, compare=False)
    _wave_function: WaveFunction | None = field(default=None, compare=False)

    @property
    def labels(self) -> Labels:
        """The quantum numbers (n_v, n_u, m)."""
        return Labels(self.n_v, self.n_u, self.m)

    @property
    def S(self) -> ComplexBall:
        """The pole S_R + i S_I, as a complex ball."""
        return ComplexBall(self.S_R, self.S_I)

    @property
    def Gamma(self) -> Enclosure:
        """The width -2 S_I, which is also the rate of ionisation in the static field."""
        return like(self.S_I, -self.S_I.scaled(1))

    @property
    def lifetime(self) -> Enclosure | None:
        """1/Γ, or None where Γ is zero or only bounded."""
        return None if self.S_I.absolute else like(self.S_I, 1 / self.Gamma)

    @cached_property
    def cycle_rate(self) -> Enclosure:
        """The mean of Γ over a cycle of linearly polarised light whose peak field is F. It is estimated."""
        if not self.F:
            return Enclosure(self.Gamma, status="estimated")
        F = exact(self.F) / self.atom.field_scale
        return times(cycle_average(F, self.labels, self.digits, self.budget), self.atom.energy_scale)

    @property
    def values(self) -> dict[str, Enclosure]:
        """S_R, S_I and Gamma, by name."""
        return {"S_R": self.S_R, "S_I": self.S_I, "Gamma": self.Gamma}

    @property
    def rough(self) -> "Resonance":
        """The same resonance, with the digits of its state counted against the modulus, which is quicker."""
        return replace(self, each_part=False)

    @property
    def dS_dF(self) -> ComplexEnclosure:
        """dS/dF, which gives ⟨z⟩ = -dS/dF and dΓ/dF = -2 Im dS/dF."""
        return self.refined(self.wave_function.dS_dF)

    @property
    def outgoing(self) -> ComplexEnclosure:
        """C in U/u0 ~ C u^(-3/4) exp(i (√F u^(3/2)/3 + S √(u/F))), as u → ∞."""
        if not self.F:
            raise InputError("at F = 0 no wave goes out")
        return self.refined(lambda bits: self.wave_function.u.far_multiple(bits).value)

    @property
    def v0(self) -> ComplexEnclosure:
        """The factor in V = v0 v^(|m|/2) M(S, z_v, F | v), with ∫ V² dv = 1 and Re v0 > 0."""
        return self.refined(self.wave_function.v0)

    @property
    def u0(self) -> ComplexEnclosure:
        """The factor in U = u0 u^(|m|/2) M(S, 1 - z_v, -F | u), with Re (v0 u0) > 0."""
        return self.refined(self.wave_function.u0)

    def dipole(self, other: "Resonance", operator: str = "z") -> ComplexEnclosure:
        """⟨self|z|other⟩ or ⟨self|x|other⟩, for two resonances of one atom in one field."""
        if operator not in ("z", "x"):
            raise InputError(f"the operator must be z or x, not {operator!r:.40}")
        if not isinstance(other, Resonance) or (self.F, self.atom.inputs) != (other.F, other.atom.inputs):
            raise InputError("a dipole needs two resonances with the same F, charge and mass")
        attempt = partial(self.wave_function.dipole, other.wave_function, operator)
        # The broader of the two sets the size of the imaginary part.
        broader = max(self, other, key=lambda r: (not r.S_I.absolute, r.S_I.log2()))
        return replace(broader, digits=self.digits, each_part=self.each_part).refined(attempt)

    def transverse_momentum(self, k: Number) -> Enclosure:
        """The distribution per d²k of the momentum across the field, far downhill. Its integral is 1."""
        size, wave_function = exact(k, "k"), self.wave_function
        if not self.F:
            raise InputError("at F = 0 no electron leaves")
        found = self.rough.refined(
            lambda bits: ComplexBall.of(wave_function.momentum_density(size, bits), bits),
            8 * bit_length(size),
        )
        return proved(found.real)

    @property
    def wave_function(self) -> WaveFunction:
        """What the state's values are computed from. It is internal."""
        if self._wave_function is None:
            raise InputError("only the pole method gives a resonance's state")
        if not 1 <= self.atom.length_scale * _MOST_SCALE <= _MOST_SCALE**2 or self.labels.N > MAX_N:
            raise InputError(f"a state needs N ≤ {MAX_N}, and mass × charge from 1e-20 to 1e20")
        return self._wave_function

    def refined(self, attempt: Callable[[int], ComplexBall], cancellation: float = 0) -> ComplexEnclosure:
        """With the digits of the modulus; and of each part, unless that is too small for the budget."""
        cancellation += 4 * bit_length(exact(self.F)) if self.F else -_FIELD_FREE_HASTE
        digits, narrowness = self.digits, self.S.log2() - self.S_I.log2()
        value = refine(lambda bits: attempt(bits + _GUARD_BITS), lambda ball: [ball], digits, cancellation)
        wide = [part for part in _both_parts(value) if not part.has_digits(digits)]
        is_worth = narrowness < _CHEAP_NARROWNESS or self.wave_function.promises_width
        if wide and self.each_part and is_worth and not self.S_I.absolute:
            # A part that is lost in the modulus is most likely as small as the width.
            lost = max(value.log2() - part.log2() if part.sign() else narrowness for part in wide)
            more = _GUARD_BITS + 16 * math.ceil(max(lost + 8, 0) / 16)  # in steps, so that points share work
            try:
                value = refine(lambda bits: attempt(bits + more), _both_parts, digits, cancellation)
            except BudgetError:
                if any(part.sign() for part in wide):
                    raise
        return proved(ComplexBall.of(value, bits_for(digits) + 4))

    @property
    def _factors(self) -> tuple[Factor, Factor]:
        return self.wave_function.v, self.wave_function.u

    def compare(self) -> dict[str, Any]:
        """Perturbation theory and the weak-field width, with their errors, as `--compare --json` has them."""
        return weak_field_formulas(self)

    def record(self) -> dict[str, Any]:
        """The resonance as `--json` prints it."""
        stages = {
            name: {"S_R": S_R.record(), "S_I": S_I.record()} for name, (S_R, S_I) in self.stages.items()
        }
        return build_record(
            {"F": self.F, **self.labels._asdict(), **self.atom.inputs},
            self.values,
            method=self.method,
            label="estimated" if self.method == "peak" else "followed",
            shares=error_shares(self.values) if self.level is None else None,
            lifetime=None if self.lifetime is None else self.lifetime.record(),
            z_v=None if self.z_v is None else _parts(self.z_v),
            level=None if self.level is None else rational_text(self.level),
            stages=stages or None,
            details=self.details or None,
            **self.atom.applied_fact(self.F),
        )

    def __str__(self) -> str:
        return "\n".join((self._title(), *(f"{name:<6} {value}" for name, value in self.values.items())))

    def __repr__(self) -> str:
        return f"<Resonance {self._title()}>"

    def _repr_html_(self) -> str:
        cells = "".join(f"<tr><th>{name}</th><td>{value}</td></tr>" for name, value in self.values.items())
        return f"<table><caption>{self._title()}</caption>{cells}</table>"

    def _title(self) -> str:
        inputs = inputs_text(self.atom.applied_fact(self.F) | self.record()["inputs"])
        status = "estimated" if self.method == "peak" else "proved, with followed labels"
        return f"{inputs} (atomic units; {status})"


def _both_parts(value: ComplexBall) -> tuple[Ball, Ball]:
    return value.real, value.imag


def _parts(value: ComplexEnclosure) -> dict[str, Any]:
    return {"re": proved(value.real).record(), "im": proved(value.imag).record()}


def like(model: Enclosure, ball: Ball) -> Enclosure:
    """`ball`, with the status and the sources of error of `model`."""
    return Enclosure(ball, model.sources, model.status, model.absolute)


def times(value: Enclosure, factor: Rational) -> Enclosure:
    return value if factor == 1 else like(value, value * factor)
