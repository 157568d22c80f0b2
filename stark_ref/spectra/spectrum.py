"""The photoionisation spectrum in a field: df/dW and the cross-section σ, proved (proofs, section 7)."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, NamedTuple

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.enclosure import Enclosure, error_shares, proved
from stark_ref.arithmetic.exact import Number, Numbers, Rational, exact, fraction, is_array
from stark_ref.arithmetic.functions import pi
from stark_ref.arithmetic.printing import correct_digits
from stark_ref.arithmetic.refinement import bits_for, parse_digits, refine
from stark_ref.atom import HYDROGEN, Atom
from stark_ref.errors import InputError
from stark_ref.records import Inputs, Record, build_record, inputs_text
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.running.parallel import ordered_map
from stark_ref.spectra import channels
from stark_ref.spectra.orbitals import OPERATORS, Orbital, orbital
from stark_ref.spectra.overlap import cancellation_bits, overlap
from stark_ref.spectra.sources import Source
from stark_ref.states.problem import Problem
from stark_ref.units import AREA, ENERGY, FIELD, FINE_STRUCTURE, PHOTON_ENERGY

_MOST_POINTS = 10**6
_MOST_F_N4 = 10


class ChannelPart(NamedTuple):
    """What the channel (m, n) adds to df/dW and to σ."""

    m: int
    n: int
    df_dW: Enclosure
    sigma: Enclosure


@dataclass(frozen=True)
class Absorption:
    """An atom in the field F that absorbs a photon and ends at the energy W.

    F is the effective field.
    """

    F: Rational
    W: Rational
    initial: Orbital
    polarisation: str
    atom: Atom = HYDROGEN

    def __post_init__(self) -> None:
        if self.polarisation not in OPERATORS:
            raise InputError(f"the polarisation must be z or x, not {self.polarisation!r:.40}")

    @staticmethod
    def parse(F: Number, initial: str | Orbital, polarisation: str, atom: Atom) -> "Absorption":
        """From a user's arguments, where F is the applied field. Its W is 0."""
        field = atom.effective_field(FIELD.number(F, "F"))
        return Absorption(field, exact(0), orbital(initial), polarisation, atom)

    def final_energies(self, W: Numbers | None, photon_energy: Numbers | None) -> list[Rational]:
        """From whichever of the two a user gave."""
        if (W is None) == (photon_energy is None):
            raise InputError("give either the final energy W or the photon energy")
        listed = (
            PHOTON_ENERGY.points(photon_energy, "the photon energy") if W is None else ENERGY.points(W, "W")
        )
        if len(listed) > _MOST_POINTS:
            raise InputError(f"{len(listed)} energies are past a spectrum's limit of {_MOST_POINTS}")
        return [self.level + energy for energy in listed] if W is None else list(listed)

    @cached_property
    def hydrogen_level(self) -> Rational:
        return self.initial.level(exact(1), exact(1))

    @property
    def level(self) -> Rational:
        """E, the energy of the initial state."""
        return self.hydrogen_level * self.atom.energy_scale

    @property
    def photon_energy(self) -> Rational:
        return self.W - self.level

    @property
    def final_ms(self) -> list[int]:
        changes = (0,) if self.polarisation == "z" else (-1, 1)
        return sorted({m + change for m in self.initial.m_values for change in changes})

    @property
    def inputs(self) -> Inputs:
        """As they stand in a record."""
        atom = self.atom
        scales = {"Z": atom.charge, "mass": atom.mass, "field_factor": atom.field_factor}
        named = {"F": self.F, "W": self.W, "initial": str(self.initial), "polarisation": self.polarisation}
        return named | {name: x for name, x in scales.items() if x != 1}

    def check(self, digits: int, budget: Budget) -> None:
        """Raise, at once, what `total` would raise about its inputs or their cost."""
        problem = self.problem(budget)
        if self.photon_energy:
            channels.check_cost(problem, self.sources(problem, self.initial), bits_for(digits))

    def total(self, digits: int, budget: Budget) -> "CrossSection":
        """The sum over all channels."""
        self.check(digits, budget)
        problem = self.problem(budget)
        light = self.sources(problem, self.initial) if self.photon_energy else []

        def attempt(bits: int) -> CrossSection:
            found = channels.channel_sum(problem, light, bits)
            to_df, to_sigma = self.factors(bits)
            squares = found.squares
            solved = sum(squares.values(), Ball.of(0, bits))
            total = solved.widened(found.left_out)
            sources = {"channels left out": found.left_out.log2(), "overlaps": solved.log2_radius()}
            parts = [
                ChannelPart(m, n, proved(square * to_df), proved(square * to_sigma))
                for (m, n), square in squares.items()
            ]
            df_dW, sigma = proved(total * to_df, sources), proved(total * to_sigma, sources)
            left_out = (found.left_out * to_df).magnitude()
            details = {"precision": bits, "channels": len(parts)}
            return CrossSection(self, digits, df_dW, sigma, parts, left_out, details)

        return refine(attempt, lambda found: [found.df_dW, found.sigma], digits, cancellation_bits(problem))

    def part(self, m: int, n: int, digits: int, budget: Budget) -> ChannelPart:
        """One channel's part, to digits of its own."""
        problem = self.problem(budget)
        to_df, to_sigma = self.factors(bits_for(digits))
        F, W, operator = problem.F, problem.W, self.polarisation
        A = overlap(F, W, n, digits + 1, budget, m=m, initial=self.initial, operator=operator)
        square = A.real * A.real + A.imag * A.imag if self.initial.imag.terms else A * A
        return ChannelPart(m, n, proved(square * to_df), proved(square * to_sigma))

    def problem(self, budget: Budget) -> Problem:
        """The same question for hydrogen with a fixed nucleus."""
        F, W = self.F / self.atom.field_scale, self.W / self.atom.energy_scale
        if F / (2 * self.hydrogen_level) ** 2 > _MOST_F_N4:
            raise InputError(
                f"F N⁴ is past a spectrum's limit of {_MOST_F_N4} for the shell of {self.initial!s:.80}: "
                "in such a field the state is gone before it absorbs"
            )
        return Problem.parse(F, W, 0, 0, budget)

    def sources(self, problem: Problem, state: Orbital) -> list[Source]:
        """What the light makes of the initial state or a part of it, for each m that it reaches."""
        # By Lemma 6.6, z acts as this length. Where that is short, z would cancel and the sum end late.
        length = (self.hydrogen_level - problem.W) / problem.F
        operator: str | None = self.polarisation
        if operator == "z" and abs(length * self.hydrogen_level) < 2:
            state, operator = state * length, None
        sources = (half.source(m, operator) for half in (state.real, state.imag) for m in self.final_ms)
        return [source for source in sources if source]

    def factors(self, bits: int) -> tuple[Ball, Ball]:
        """What turns hydrogen's Σ A² into this atom's df/dW, and into its σ."""
        prec = bits + 64
        to_df = 2 * self.photon_energy / self.atom.energy_scale**2 / self.initial.squared_norm(prec)
        return to_df, to_df * self.sigma_per_df(prec)

    def sigma_per_df(self, prec: int) -> Ball:
        return pi(prec) ** 2 * (
            2 * exact(FINE_STRUCTURE) * self.atom.cross_section_scale / self.atom.time_scale
        )


@dataclass(frozen=True, repr=False)
class CrossSection:
    """One point of a spectrum, in atomic units. Get one from `spectrum`.

    `df_dW` and `sigma` are proved sums over all channels. `channels` lists the parts of those that were
    solved, each about as accurate as the sum, and `left_out` bounds what all the others add to |df/dW|.
    """

    absorption: Absorption
    digits: int
    df_dW: Enclosure
    sigma: Enclosure
    channels: list[ChannelPart]
    left_out: Ball
    details: Record  # how it was obtained

    @property
    def W(self) -> Fraction:
        """The final energy."""
        return fraction(self.absorption.W)

    @property
    def photon_energy(self) -> Fraction:
        """ω = W - E."""
        return fraction(self.absorption.photon_energy)

    @property
    def megabarns(self) -> Enclosure:
        """σ in Mb."""
        area: Ball = AREA.unit("Mb").from_atomic(self.sigma)
        return proved(area, self.sigma.sources)

    def record(self) -> Record:
        """The point as `--json` prints it."""
        values = {"df_dW": self.df_dW, "sigma": self.sigma}
        about = {"method": "fast", "details": self.details, "shares": error_shares(values)}
        light = self.absorption
        return build_record(light.inputs, values, **about, **light.atom.applied_fact(light.F))

    def __repr__(self) -> str:
        df_dW, sigma = (correct_digits(value, self.digits) for value in (self.df_dW, self.sigma))
        return f"<{inputs_text(self.absorption.inputs, ', ')}: df/dW = {df_dW}, σ = {sigma} (proved)>"


def spectrum(
    F: Number,
    W: Numbers | None = None,
    initial: str | Orbital = "1s",
    polarisation: str = "z",
    digits: Number = 30,
    *,
    photon_energy: Numbers | None = None,
    charge: Number | None = None,
    mass: Number | None = None,
    nucleus: Number | None = None,
    jobs: int | None = None,
    budget: Budget = DEFAULT_BUDGET,
) -> Any:
    """df/dW and the cross-section σ of photoionisation in the field F, summed over all channels and proved.

    Give the final energy `W` or the `photon_energy`; each may have a unit, as F may. One number gives a
    `CrossSection`. A list, or a range such as "-30:30:61cm-1", gives a list of them, on `jobs` cores.
    `initial` is an eigenstate at F = 0; a sum of orbitals is normalised. The light is along "z" or "x".

    >>> point = spectrum(F="1/100", W="1/50", digits=12)
    >>> f"{point.df_dW:.10f}", f"{point.megabarns:.6f}", point.sigma.status
    ('1.9293307103', '7.782229', 'proved')
    """
    first = Absorption.parse(F, initial, polarisation, Atom.parse(charge, mass, nucleus))
    energies, digits = first.final_energies(W, photon_energy), parse_digits(digits)
    points = [replace(first, W=energy) for energy in energies]
    total = partial(Absorption.total, digits=digits, budget=budget)
    if not _is_list(photon_energy if W is None else W):
        return total(points[0])
    for end in min(energies), max(energies):
        replace(first, W=end).check(digits, budget)
    return list(ordered_map(total, points, jobs=jobs, label="points"))


def _is_list(given: Any) -> bool:
    return "," in given or ":" in given if isinstance(given, str) else is_array(given)
