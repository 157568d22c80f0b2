"""A resonance, and what follows from its pole."""

from functools import lru_cache
from typing import TYPE_CHECKING, Any

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.enclosure import Enclosure
from stark_ref.arithmetic.exact import Rational, exact, integer
from stark_ref.atom import HYDROGEN, Atom
from stark_ref.errors import InputError, NotProvedError
from stark_ref.quantities.declaring import Kind, Question, Value, always
from stark_ref.quantities.inputs import CHARGE, INITIAL, MASS, N_U, N_V, OPERATOR, F, M, X, Z
from stark_ref.records import Inputs, Record
from stark_ref.resonances.labels import Labels
from stark_ref.spectra.orbitals import Orbital, orbital
from stark_ref.units import ENERGY, RATE, TIME, Dimension

if TYPE_CHECKING:
    from stark_ref.resonances.result import Resonance

_MOST_CANCELLED_DIGITS = 4000


def resonance_of(question: Question, more_digits: int = 0) -> "Resonance":
    arguments = question.digits + more_digits, question.budget, question.method
    return _resonance(*_state(question.inputs), *arguments, **question.settings)


def _state(inputs: Inputs) -> tuple[Atom, Rational, Labels]:
    labels = Labels(integer(inputs["n_v"], "n_v", 0), integer(inputs["n_u"], "n_u", 0), inputs["m"])
    return Atom.of(inputs), exact(inputs["F"]), labels


@lru_cache(maxsize=8)
def _resonance(*arguments: Any, **options: Any) -> "Resonance":
    from stark_ref.resonances.api import resonance_in

    return resonance_in(*arguments, **options)


def _about(question: Question) -> Record:
    record = resonance_of(question).record()
    return {key: fact for key, fact in record.items() if key not in ("inputs", "values")}


def _check(question: Question) -> None:
    from stark_ref.resonances.api import check_inputs
    from stark_ref.resonances.pole import check_cost

    atom, field, labels = _state(question.inputs)
    check_inputs(field, labels.N, atom)
    if field:
        check_cost(field / atom.field_scale, labels, question.digits, question.budget)


def _from_level(S_R: Ball, inputs: Inputs) -> Ball:
    atom, field, labels = _state(inputs)
    return S_R - atom.level(labels.N) if field else Ball.of(0, S_R.prec)


def _shift(question: Question) -> Enclosure:
    """The leading digits of S_R cancel against the level, the more so the weaker the field."""
    more_digits = 0
    while more_digits < _MOST_CANCELLED_DIGITS:
        S_R = resonance_of(question, more_digits).S_R
        shift = Enclosure(_from_level(S_R, question.inputs), S_R.sources, S_R.status)
        if not shift.err or shift.has_digits(question.digits) or shift.status != "proved":
            return shift
        more_digits = 3 * more_digits + 15
    raise NotProvedError("the shift could not be told from 0")


def _lifetime(question: Question) -> Enclosure:
    if (lifetime := resonance_of(question).lifetime) is None:
        raise NotProvedError("the width is zero or only bounded, so there is no lifetime")
    return lifetime


def _separation_constant(question: Question) -> Any:
    """Each part gets the digits, which the pole's own enclosure has only against the modulus."""
    if (pole := resonance_of(question)).z_v is None:
        raise InputError("only the pole method gives z_v")
    return pole.refined(pole.wave_function.z_v) if pole.F else pole.z_v


def _source(question: Question) -> tuple["Resonance", Orbital, str | None]:
    if not question["F"] or Atom.of(question.inputs) != HYDROGEN:
        raise InputError("the residue Z and its amplitude are for hydrogen in a field F > 0")
    return resonance_of(question), orbital(question["initial"]), question["operator"]


def _residue(question: Question) -> Any:
    from stark_ref.spectra.residue import residue_of

    return residue_of(*_source(question))


def _amplitude(question: Question) -> Any:
    from stark_ref.spectra.residue import amplitude_of

    return amplitude_of(*_source(question))


def _of_pole(name: str, meaning: str, dimension: Dimension | None = None, **facts: Any) -> Value:
    return Value(name, meaning, lambda question: getattr(resonance_of(question), name), dimension, **facts)


RESONANCE = Kind(
    "resonance",
    "a pole S = S_R + i S_I",
    (F, N_V, N_U),
    (M, CHARGE, MASS),
    (
        _of_pole("S_R", "the energy", ENERGY, is_usual=always),
        _of_pole("S_I", "-Γ/2", ENERGY, is_usual=always, follows=("Gamma", lambda x, _: -x.scaled(-1))),
        _of_pole(
            "Gamma",
            "the width Γ",
            ENERGY,
            aliases=("Γ",),
            is_usual=always,
            follows=("S_I", lambda x, _: -x.scaled(1)),
        ),
        Value("shift", "S_R less the level at zero field", _shift, ENERGY, follows=("S_R", _from_level)),
        Value(
            "rate",
            "the rate of ionisation in the static field, Γ/ħ",
            lambda question: resonance_of(question).Gamma,
            RATE,
            follows=("Gamma", lambda Gamma, _: Gamma),
        ),
        _of_pole(
            "cycle_rate",
            "the mean rate over a cycle of linearly polarised light with the peak field F",
            RATE,
            is_estimated=True,
            convention="the mean of Gamma(|F cos phi|) over phi, n_v and n_u exchanged where cos phi < 0",
        ),
        Value(
            "lifetime",
            "ħ/Γ",
            _lifetime,
            TIME,
            is_infinite=lambda inputs: not inputs["F"],
            follows=("Gamma", lambda Gamma, _: 1 / Gamma),
        ),
        Value("z_v", "the separation constant at the pole", _separation_constant, is_complex=True),
        Value(
            "Z",
            "the residue ⟨ψ | operator | initial⟩²; by default the pole's share of the 1s state",
            _residue,
            inputs=(INITIAL, OPERATOR),
            is_complex=True,
            convention="Z_re + i Z_im = <psi|operator|initial>^2 for a resonance's psi; "
            "as an input, Z is the charge",
        ),
        Value(
            "amplitude",
            "⟨ψ | operator | initial⟩, whose square is Z",
            _amplitude,
            inputs=(INITIAL, OPERATOR),
            is_complex=True,
            convention="of a resonance, <psi|operator|initial>, with the sign of psi",
        ),
        _of_pole("dS_dF", "dS/dF, which is -⟨z⟩", is_complex=True),
        _of_pole(
            "outgoing",
            "the amplitude C of the outgoing wave",
            is_complex=True,
            is_infinite=lambda inputs: not inputs["F"],
            convention="u^(mu/2) M(S, 1 - z_v, -F | u) ~ "
            "outgoing u^(-3/4) exp(i (sqrt(F) u^(3/2)/3 + S sqrt(u/F)))",
        ),
    ),
    methods=("pole", "paper", "peak"),
    about=_about,
    check=_check,
    extras={"compare": lambda question: resonance_of(question).compare()},
    ranges={"F": "1e-9:10", "n_v": "0:2", "n_u": "0:2", "m": "0:2"},
    convention="S = S_R + i S_I, S_I = -Gamma/2; the labels n_v, n_u are followed from F = 0",
)

POINT = RESONANCE.extended(
    "resonance in space",
    "a resonance's state at (x, 0, z)",
    (X, Z),
    values=(
        Value(
            "psi",
            "ψ(x, 0, z)",
            lambda question: resonance_of(question).psi(question["x"], 0, question["z"]),
            is_complex=True,
            is_usual=always,
            convention="at (x, 0, z), V U exp(i m phi); at a pole it is c (u v)^(mu/2) M M exp(i m phi), "
            "with Re c > 0 and (pi/2) integral of (u + v) psi^2 du dv = 1 along u = exp(i pi/3) s",
        ),
    ),
    methods=("pole",),
    about=lambda question: {"method": "pole", "label": "followed"},
)

KINDS = (RESONANCE, POINT)
