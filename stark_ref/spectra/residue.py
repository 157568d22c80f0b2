"""The residue Z = ⟨ψ|operator|initial⟩² of a pole, which enters the survival amplitude as Z e^(-iSt)."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import ComplexEnclosure, Enclosure, proved
from stark_ref.arithmetic.exact import Number, exact, integer
from stark_ref.arithmetic.functions import cos_sin, exp
from stark_ref.errors import InputError
from stark_ref.records import Record, build_record
from stark_ref.resonances.api import quick_resonance, resonance
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.pole import promises_width
from stark_ref.resonances.result import Resonance
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.spectra.orbitals import Orbital, orbital
from stark_ref.units import FIELD, TIME

_SMALL_BUDGET_SECONDS = 5  # for a width, where Im Z need not have its own digits
_PHASE_DIGITS = 20  # of S beyond those of Z, for e^(-iSt) at long times


@dataclass(frozen=True)
class Residue:
    """The residue Z = ⟨ψ|operator|initial⟩² of a `resonance` with the state ψ. Get one from `residue`."""

    resonance: Resonance
    initial: Orbital
    operator: str | None
    Z: ComplexEnclosure

    @property
    def F(self) -> Fraction:
        """The field, as an exact fraction."""
        return self.resonance.F

    @property
    def n_v(self) -> int:
        """The pole's label n_v."""
        return self.resonance.n_v

    @property
    def n_u(self) -> int:
        """The pole's label n_u."""
        return self.resonance.n_u

    @property
    def S(self) -> ComplexBall:
        """The pole S_R + i S_I."""
        return self.resonance.S

    @property
    def z_v(self) -> ComplexBall:
        """The separation constant at the pole."""
        assert self.resonance.z_v is not None
        return self.resonance.z_v

    @property
    def staying_probability(self) -> Enclosure:
        """Re Z, the area of the peak of A²: the probability of being in this state after the switch-on."""
        return proved(self.Z.real)

    @cached_property
    def amplitude(self) -> ComplexEnclosure:
        """⟨ψ|operator|initial⟩, whose square is Z. The pole adds amplitude × ψ e^(-iSt) to Ψ(t)."""
        return amplitude_of(self.resonance, self.initial, self.operator)

    @property
    def at_nucleus(self) -> ComplexBall:
        """The pole's term of Ψ at the origin and t = 0."""
        psi: ComplexBall = self.resonance.psi(0, 0, 0)
        return self.amplitude * psi

    def evolved(self, t: Number) -> ComplexBall:
        """e^(-iSt), with the phase right at any time for which S has the digits."""
        time = TIME.number(t, "t")
        cosine, sine = cos_sin(self.S.real * time)
        decay = self.S.imag * time
        size = exp(decay) if decay.upper() > -2000 else Ball.of(0, 64, rad=Fraction(1, 2**2000))
        return ComplexBall(cosine * size, -sine * size)

    def record(self) -> Record:
        """The residue as `overlap --pole --json` prints it."""
        inputs = {"F": self.F, **self.resonance.labels._asdict()}
        inputs |= {"initial": str(self.initial)} if str(self.initial) != "1s" else {}
        inputs |= {"operator": self.operator} if self.operator else {}
        return build_record(inputs, {"Z": self.Z}, method="pole", label="followed")


def residue(
    F: Number,
    n_v: Number = 0,
    n_u: Number = 0,
    digits: int = 30,
    budget: Budget = DEFAULT_BUDGET,
    *,
    m: Number | None = None,
    initial: str | Orbital = "1s",
    operator: str | None = None,
    each_part: bool = True,
) -> Residue:
    """The residue of the pole with these labels, with `digits` proved digits of each part of Z.

    m is that of the initial state unless it is given. Without `each_part` the digits are those of |Z|,
    which is quicker where the width is tiny.

    >>> f"{residue(F='1/40', digits=12).staying_probability:.10f}"
    '0.9964406490'
    """
    digits, start = integer(digits, "digits", 1), orbital(initial)
    if (field := FIELD.number(F, "F")) <= 0:
        raise InputError("F must be positive")
    labels = Labels(integer(n_v, "n_v", 0), integer(n_u, "n_u", 0), start.m if m is None else integer(m, "m"))
    start.source(labels.m, operator)  # refuses an unknown operator before any work is done
    pole_digits = 2 * digits + _PHASE_DIGITS
    if each_part and promises_width(float(min(field, exact(1))), labels):
        pole = resonance(F, *labels, pole_digits, budget=budget)
    else:
        pole = quick_resonance(F, labels, pole_digits, _SMALL_BUDGET_SECONDS, budget)
    pole = replace(pole, digits=digits, each_part=each_part)
    return Residue(pole, start, operator, residue_of(pole, start, operator))


def amplitude_of(pole: Resonance, initial: Orbital, operator: str | None) -> ComplexEnclosure:
    return pole.refined(partial(_amplitude, pole, initial, operator))


def residue_of(pole: Resonance, initial: Orbital, operator: str | None) -> ComplexEnclosure:
    return pole.refined(lambda bits: _amplitude(pole, initial, operator, bits) ** 2)


def _amplitude(pole: Resonance, initial: Orbital, operator: str | None, bits: int) -> ComplexBall:
    """One attempt at `bits` bits (Lemma 9.5)."""
    wave_function, total = pole.wave_function, ComplexBall.of(0, bits)
    if not (source := initial.source(pole.m, operator)):
        return total
    for piece in source:
        of_u, of_v = wave_function.damped_moments(piece.beta, piece.moment_count, bits)
        total += piece.projection(of_u, of_v, bits + 32)
    return total * wave_function.normaliser(bits)
