"""What each kind of record means: from its inputs, a way to enclose each of its values."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import lru_cache, partial

from flint import arb, ctx, fmpq

from stark_ref.verifier.balls import Ball, OutOfReachError, RecordError, require
from stark_ref.verifier.poles import pole
from stark_ref.verifier.states import state

Inputs = Mapping[str, Fraction | int]
# From a precision in bits to the two ends of an interval that holds the true value.
Encloser = Callable[[int], tuple[fmpq, fmpq]]

_MOST = {"n": 5000, "n_v": 300, "n_u": 300, "m": 3000, "k": 10**6}
_LARGEST_EXPONENT = 10**8


def rational(number: Fraction | int) -> fmpq:
    return fmpq(int(number.numerator), int(number.denominator))


def _ends(ball: Ball) -> tuple[fmpq, fmpq]:
    if not ball.is_finite():
        raise ZeroDivisionError("could not keep a divisor clear of 0")
    parts = [ball.mid().man_exp(), ball.rad().man_exp()]
    if any(abs(exponent) > _LARGEST_EXPONENT for _, exponent in parts):
        raise OutOfReachError("the value is too large or too small to compare")
    mid, rad = (mantissa * fmpq(2) ** int(exponent) for mantissa, exponent in parts)
    return mid - rad, mid + rad


def _whole(inputs: Inputs, name: str) -> int:
    value = abs(Fraction(inputs.get(name, 0))) if name == "m" else Fraction(inputs[name])
    if value.denominator != 1 or value < 0:
        raise RecordError(f"{name} must be an integer" + ("" if name == "m" else ", 0 or more"))
    if value > _MOST[name]:
        raise OutOfReachError(f"the verifier stops at {name} = {_MOST[name]}")
    return int(value)


def _positive(inputs: Inputs, name: str, or_zero: bool = False) -> fmpq:
    value = inputs.get(name, 1)
    if value < 0 or (value == 0 and not or_zero):
        raise RecordError(f"{name} must be {'0 or more' if or_zero else 'positive'}")
    return rational(value)


def is_resonance(inputs: Inputs) -> bool:
    return set(inputs) - {"m", "Z", "mass"} == {"F", "n_v", "n_u"}


def enclosers(inputs: Inputs) -> dict[str, Encloser]:
    """One for each value that a record with these inputs may hold."""
    if is_resonance(inputs):
        return _of_resonance(inputs)
    if set(inputs) - {"m", "k", "v", "u"} == {"F", "W", "n"} and not {"v", "u"} <= set(inputs):
        return _of_state(inputs)
    raise OutOfReachError(f"the verifier knows no record with the inputs {sorted(inputs)!s:.100}")


def _of_state(inputs: Inputs) -> dict[str, Encloser]:
    mu = _whole(inputs, "m")
    at = partial(state, _positive(inputs, "F"), rational(inputs["W"]), _whole(inputs, "n"), mu)

    def encloser(method: str, *arguments: object) -> Encloser:
        return lambda bits: _ends(getattr(at(bits), method)(*arguments))

    if not {"k", "v", "u"} & set(inputs):
        names = ["z_v", "z_u", "v0", "u0", "delta", "dz_v_dW"] + ["A"] * (mu == 0)
        return {name: encloser("constant", name) for name in names}
    axis = "u" if "u" in inputs else "v"
    x = _positive({axis: 0, **inputs}, axis, or_zero=True)
    if "k" in inputs:
        k = _whole(inputs, "k")
        return {"c_k": encloser("coefficient", axis, fmpq(0), k), "m_k": encloser("coefficient", axis, x, k)}
    return {
        "M": encloser("coefficient", axis, x, 0),
        "dM": encloser("coefficient", axis, x, 1),
        axis.upper(): encloser("wave", axis, x, 0),
        "d" + axis.upper(): encloser("wave", axis, x, 1),
    }


def _of_resonance(inputs: Inputs) -> dict[str, Encloser]:
    n_v, n_u, mu = (_whole(inputs, name) for name in ("n_v", "n_u", "m"))
    Z, mass = _positive(inputs, "Z"), _positive(inputs, "mass")
    F, unit = _positive(inputs, "F", or_zero=True) / (mass**2 * Z**3), mass * Z**2

    found: dict[int, Ball] = {}

    @lru_cache
    def parts(bits: int) -> tuple[fmpq, ...]:
        if F == 0:
            level = -unit / (2 * (n_v + n_u + mu + 1) ** 2)
            return level, level, fmpq(0), fmpq(0)
        S = found[bits] = pole(F, n_v, n_u, mu, bits)
        # S_R and the width may be judged at different precisions, and must be those of one pole.
        require(all(ball.contains(found[max(found)]) for ball in found.values()), "that the pole is the same")
        low, high = _ends(S.imag)
        return tuple(unit * end for end in (*_ends(S.real), low, min(high, fmpq(0))))  # lemma 7

    return {
        "S_R": lambda bits: (parts(bits)[0], parts(bits)[1]),
        "S_I": lambda bits: (parts(bits)[2], parts(bits)[3]),
        "Gamma": lambda bits: (-2 * parts(bits)[3], -2 * parts(bits)[2]),
    }


def spelled(low: fmpq, high: fmpq, digits: int) -> str:
    """The interval for a message."""
    with ctx.workprec(4 * digits + 64):
        return str(arb(low).union(arb(high)).str(digits))
