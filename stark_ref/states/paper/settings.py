"""The paper's hyper-parameters, as a user gives them."""

from typing import NamedTuple

from stark_ref.arithmetic.exact import Number, Rational, exact, integer
from stark_ref.errors import InputError

_LEAST = {"o_v": 4, "o_u": 4, "envelope_terms": 1, "precision": 16}


class Settings(NamedTuple):
    """None stands for "choose it". An order that is chosen differs from patch to patch."""

    o_v: int | None = None
    p_v: Rational = None
    o_u: int | None = None
    p_u: Rational = None
    u_1: Rational = None
    u_2: Rational = None
    envelope_terms: int | None = None
    precision: int | None = None

    @staticmethod
    def parse(**given: Number) -> "Settings":
        settings = Settings(
            **{name: _parsed(name, value) for name, value in given.items() if value is not None}
        )
        if settings.u_1 is not None and settings.u_1 == settings.u_2:
            raise InputError("the join points u_1 and u_2 must differ")
        return settings

    @property
    def is_fixed(self) -> bool:
        return any(value is not None for value in self)


def _parsed(name: str, value: Number) -> Rational:
    if name in _LEAST:
        return integer(value, name, _LEAST[name])
    length = exact(value, name)
    if length <= 0:
        raise InputError(f"{name} must be positive")
    return length
