"""What the modules of `kinds` are made from: inputs read with care, and a way to enclose each value."""

from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass, field
from fractions import Fraction

from flint import fmpq

from stark_ref.verifier.balls import Ball, Ends, OutOfReachError, RecordError, rational

Inputs = Mapping[str, Fraction | int | str]
# What is claimed of each value. It may start a search or choose a precision, but no enclosure rests on it.
Claimed = Mapping[str, Ends]
# From a precision in bits to a real ball that holds the true value, or to the exact ends of an interval.
Encloser = Callable[[int], Ball | Ends]

_MOST = {"n": 5000, "n_v": 300, "n_u": 300, "m": 3000, "k": 10**6}


@dataclass(frozen=True)
class Kind:
    """Values that belong to a record which has all the inputs `needs`, and perhaps some of `may_have`."""

    needs: Set[str]
    may_have: Set[str]
    enclosers: Callable[[Inputs, Claimed], dict[str, Encloser]]
    # Whether a small value is what remains when numbers near 1 cancel, and so costs all its leading zeros.
    cancels: bool = False
    # How many bits more than it is asked for an encloser gives anyway, by the name of its value.
    surplus: Mapping[str, int] = field(default_factory=dict)
    # Whether proved claims single out one solution of several. It may ask for the enclosure of any value.
    singles_out: Callable[[Inputs, Claimed, Callable[[str], Ends]], bool] = lambda *_: False

    def fits(self, inputs: Inputs) -> bool:
        return self.needs <= set(inputs) <= self.needs | self.may_have


def number(inputs: Inputs, name: str, default: int = 0) -> fmpq:
    value = inputs.get(name, default)
    if isinstance(value, str):
        raise RecordError(f"{name} must be a number, not {value!r:.40}")
    return rational(value)


def text(inputs: Inputs, name: str, default: str) -> str:
    value = inputs.get(name, default)
    if not isinstance(value, str):
        raise RecordError(f'{name} must be text, such as "{default}"')
    return value


def positive(inputs: Inputs, name: str, or_zero: bool = False) -> fmpq:
    """The input; where it is left out, 0 if that is allowed, or else 1."""
    value = number(inputs, name, 0 if or_zero else 1)
    if value < 0 or (value == 0 and not or_zero):
        raise RecordError(f"{name} must be {'0 or more' if or_zero else 'positive'}")
    return value


def whole(inputs: Inputs, name: str) -> int:
    """A label or an order. For m, which is 0 where it is left out, this gives μ = |m|."""
    value = abs(number(inputs, name)) if name == "m" else number(inputs, name)
    if value.q != 1 or value < 0:
        raise RecordError(f"{name} must be an integer" + ("" if name == "m" else ", 0 or more"))
    if value > _MOST[name]:
        raise OutOfReachError(f"the verifier stops at {name} = {_MOST[name]}")
    return int(value.p)
