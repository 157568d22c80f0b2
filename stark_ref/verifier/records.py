"""What the modules of `kinds` are made from: inputs read with care, and a way to enclose each value."""

from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache

from flint import fmpq

from stark_ref.verifier.balls import Ball, OutOfReachError, RecordError, require

Inputs = Mapping[str, Fraction | int | str]
Ends = tuple[fmpq, fmpq]  # but a routine's error may have an infinite ball for its upper end
# From a precision in bits to a real ball that holds the true value, or to the exact ends of an interval.
Encloser = Callable[[int], Ball | Ends]

_MOST = {"n": 5000, "n_v": 300, "n_u": 300, "m": 3000, "k": 10**6}
_LARGEST_EXPONENT = 10**8


@dataclass(frozen=True)
class Kind:
    """Values that belong to a record which has all the inputs `needs`, and perhaps some of `may_have`."""

    needs: Set[str]
    may_have: Set[str]
    enclosers: Callable[[Inputs], dict[str, Encloser]]
    # Whether a small value is what remains when numbers near 1 cancel, and so costs all its leading zeros.
    cancels: bool = False
    # How many bits more than it is asked for an encloser gives anyway, by the name of its value.
    surplus: Mapping[str, int] = field(default_factory=dict)
    # Whether proved claims single out one solution of several. It may ask for the enclosure of any value.
    singles_out: Callable[[Inputs, Mapping[str, Ends], Callable[[str], Ends]], bool] = lambda *_: False
    # Takes the claims, as balls, to start a search from them. No enclosure rests on them.
    heed: Callable[[Inputs, Mapping[str, Ball]], None] = lambda *_: None

    def fits(self, inputs: Inputs) -> bool:
        return self.needs <= set(inputs) <= self.needs | self.may_have


def real_and_imaginary(name: str, enclose: Callable[[int], Ball]) -> dict[str, Encloser]:
    """The two values that spell a complex one. They share the work."""
    once = cache(enclose)
    return {f"{name}_re": lambda bits: once(bits).real, f"{name}_im": lambda bits: once(bits).imag}


def rational(number: Fraction | int) -> fmpq:
    return fmpq(int(number.numerator), int(number.denominator))


def ends(enclosure: Ball | Ends) -> Ends:
    if isinstance(enclosure, tuple):
        return enclosure
    require(enclosure.is_finite(), "that a divisor is not 0")
    parts = [enclosure.mid().man_exp(), enclosure.rad().man_exp()]
    if any(abs(exponent) > _LARGEST_EXPONENT for _, exponent in parts):
        raise OutOfReachError("the value is too large or too small to compare")
    mid, rad = (mantissa * fmpq(2) ** int(exponent) for mantissa, exponent in parts)
    return mid - rad, mid + rad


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
