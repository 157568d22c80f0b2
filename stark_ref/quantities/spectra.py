"""One point of a photoionisation spectrum, and the part of one channel in it."""

from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.enclosure import proved
from stark_ref.arithmetic.exact import exact, fraction, integer
from stark_ref.arithmetic.refinement import bits_for
from stark_ref.atom import Atom
from stark_ref.quantities.declaring import Input, Kind, Question, Value, always
from stark_ref.quantities.inputs import CHARGE, INITIAL, MASS, F, M, N, W, choice
from stark_ref.records import Inputs, Record, build_record
from stark_ref.running.budget import Budget
from stark_ref.spectra.orbitals import orbital
from stark_ref.units import AREA, PER_ENERGY, PHOTON_ENERGY

if TYPE_CHECKING:
    from stark_ref.spectra.spectrum import Absorption, ChannelPart, CrossSection

POLARISATION = Input(
    "polarisation",
    "the direction of the light's field in a spectrum, z or x",
    "--polarisation",
    aliases=("polarization",),
    spelling=choice("the polarisation", "z", "x"),
    default="z",
)
FIELD_FACTOR = Input(
    "field_factor", "the field that an ion's relative motion feels, over the applied one", default=Fraction(1)
)


def _absorption(question: Question) -> "Absorption":
    from stark_ref.spectra.spectrum import Absorption

    field, energy, atom = exact(question["F"]), exact(question["W"]), Atom.of(question.inputs)
    return Absorption(field, energy, orbital(question["initial"]), question["polarisation"], atom)


def cross_section_of(question: Question) -> "CrossSection":
    return _total(_absorption(question), question.digits, question.budget)


@lru_cache(maxsize=4)
def _total(absorption: "Absorption", digits: int, budget: Budget) -> "CrossSection":
    return absorption.total(digits, budget)


def _part_of(question: Question) -> "ChannelPart":
    n = integer(question["n"], "n", 0)
    return _part(_absorption(question), question["m"], n, question.digits, question.budget)


@lru_cache(maxsize=4)
def _part(absorption: "Absorption", m: int, n: int, digits: int, budget: Budget) -> "ChannelPart":
    return absorption.part(m, n, digits, budget)


def _channel_records(question: Question) -> list[Record]:
    """One for each channel that was solved."""
    found = cross_section_of(question)
    return [
        build_record(
            found.absorption.inputs | {"n": n, "m": m}, {"df_dW": df_dW, "sigma": sigma}, method="fast"
        )
        for m, n, df_dW, sigma in found.channels
    ]


def _photon_energy(inputs: Inputs) -> Fraction:
    atom = Atom.of(inputs)
    return fraction(exact(inputs["W"]) - orbital(inputs["initial"]).level(atom.charge, atom.mass))


SPECTRUM = Kind(
    "spectrum",
    "a point of a photoionisation spectrum",
    (F, W, INITIAL, POLARISATION),
    (CHARGE, MASS, FIELD_FACTOR),
    (
        Value(
            "df_dW",
            "the density of oscillator strength, df/dW",
            lambda question: cross_section_of(question).df_dW,
            PER_ENERGY,
            aliases=("df/dW", "df/dE", "df_dE"),
            is_usual=always,
            convention="2 mass omega sum |<Psi_nWm| polarisation |initial>|^2 over n and m, unless a row has "
            "them; initial is normalised",
        ),
        Value(
            "sigma",
            "the cross-section σ",
            lambda question: cross_section_of(question).sigma,
            AREA,
            aliases=("σ",),
            is_usual=always,
            convention="2 pi^2 alpha df_dW field_factor^2/mass, with alpha = 7.2973525643e-3",
        ),
        Value(
            "omega",
            "the photon energy ω",
            lambda question: proved(Ball.of(_photon_energy(question.inputs), bits_for(question.digits) + 32)),
            PHOTON_ENERGY,
            exactly=_photon_energy,
            aliases=("ω",),
            convention="W less the energy of initial at F = 0",
        ),
    ),
    methods=("fast",),
    extras={"channels": _channel_records},
    about=lambda question: {"method": question.method, "details": cross_section_of(question).details},
    check=lambda question: _absorption(question).check(question.digits, question.budget),
)

CHANNEL = SPECTRUM.extended(
    "channel",
    "one channel's part in a spectrum",
    (N, M),
    values=(
        replace(SPECTRUM.columns["df_dW"], compute=lambda question: _part_of(question).df_dW),
        replace(SPECTRUM.columns["sigma"], compute=lambda question: _part_of(question).sigma),
    ),
    about=lambda question: {"method": question.method},
    check=lambda question: _absorption(question).problem(question.budget),
)

KINDS = (SPECTRUM, CHANNEL)
