"""A coefficient of the energy's series in F."""

from fractions import Fraction
from typing import Any

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.enclosure import Enclosure
from stark_ref.arithmetic.exact import rational_text
from stark_ref.arithmetic.refinement import bits_for, parse_digits
from stark_ref.quantities.declaring import Kind, Question, Value, always
from stark_ref.quantities.inputs import N_U, N_V, K, M
from stark_ref.records import Record, build_record
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.perturbation import checked, energy_coefficient
from stark_ref.running.budget import Budget

_SECONDS_PER_DIGIT, _MEGABYTES_PER_DIGIT = 2e-6, 2e-5


class ExactValue(Enclosure):
    """A fraction, as a ball of so many digits whose record also spells the fraction."""

    def __new__(cls, *_: Any) -> "ExactValue":
        return object.__new__(cls)

    def __init__(self, value: Fraction, digits: int, budget: Budget) -> None:
        digits = min(parse_digits(digits), 10**15)
        budget.allow("so many digits", digits * _SECONDS_PER_DIGIT, digits * _MEGABYTES_PER_DIGIT)
        super().__init__(Ball.of(value, bits_for(digits) + 4), status="proved")
        self.exact = value

    def record(self) -> dict[str, Any]:
        return super().record() | {"exact": rational_text(self.exact)}


def _check(question: Question) -> None:
    checked(*question.take("n_v", "n_u", "m", "k"), budget=question.budget)


def _coefficient(question: Question) -> ExactValue:
    labels, k = checked(*question.take("n_v", "n_u", "m", "k"), budget=question.budget)
    return ExactValue(energy_coefficient(labels, k), question.digits, question.budget)


def series_records(labels: Labels, series: list[Fraction], digits: int, budget: Budget) -> list[Record]:
    """The records of what `perturbation` gives."""
    return [
        build_record(labels._asdict() | {"k": k}, {"E_k": ExactValue(E, digits, budget)}, method="exact")
        for k, E in enumerate(series)
    ]


PERTURBATION = Kind(
    "perturbation",
    "a term of the energy's series in F",
    (N_V, N_U, K),
    (M,),
    (Value("E_k", "the coefficient of F^k in the series of S_R", _coefficient, is_usual=always),),
    methods=("exact",),
    check=_check,
    convention="S_R ~ sum of E_k F^k as F -> 0",
)

KINDS = (PERTURBATION,)
