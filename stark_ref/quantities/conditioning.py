"""How fast values move with each real input, from which a fair tolerance follows. These are estimates."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.binary import binary_exponent
from stark_ref.arithmetic.exact import Rational, dyadic, exact
from stark_ref.errors import NotProvedError
from stark_ref.quantities import compute_values
from stark_ref.records import Inputs
from stark_ref.running.budget import Budget

_SLOPE_BITS = 24
_LEAST_STEP_BITS, _MOST_INPUT_BITS = 48, 2000
_FURTHER_STEP_BITS = (0, 80, 350, 1150)
_SPARE_DIGITS = 10


class Slope(NamedTuple):
    """df/dx, (df/dx)/f and the condition number |x (df/dx)/f|. The last two are None where f is 0."""

    slope: Rational
    relative_slope: Rational | None
    condition: Rational | None


class Conditioning(NamedTuple):
    """A value's slope in each real input, and its condition number: the sum of theirs, if all are known."""

    slopes: dict[str, Slope]
    total: Rational | None


def conditioning(
    inputs: Inputs, names: Iterable[str], budget: Budget, known: Mapping[str, Ball] = {}
) -> dict[str, Conditioning]:
    """By differences of proved values. `known` values at these inputs save computing them again.

    >>> found = conditioning({"F": Fraction("0.008"), "n_v": 0, "n_u": 0}, ["Gamma"], Budget())
    >>> round(float(found["Gamma"].total))
    82
    """
    names = list(names)
    # An input that is 0 adds nothing to the sum, but the slope in W is of use there too.
    moving = [name for name, x in inputs.items() if isinstance(x, Fraction) and (x or name == "W")]
    by_input = {name: _slopes(inputs, name, names, budget, known) for name in moving}
    found = {}
    for name in names:
        slopes = {x: each[name] for x, each in by_input.items() if name in each}
        terms = [slope.condition for slope in slopes.values() if slope.condition is not None]
        found[name] = Conditioning(slopes, sum(terms, exact(0)) if len(terms) == len(moving) else None)
    return found


def _slopes(
    inputs: Inputs, moved: str, names: list[str], budget: Budget, known: Mapping[str, Ball]
) -> dict[str, Slope]:
    """The step shrinks until a value hardly changes. One that never does within the budget is left out."""
    x = exact(inputs[moved])
    # Inputs of b bits seldom lie much within 2^-b of a resonance, so a shorter step sees the slope.
    input_bits = max(each.denominator.bit_length() for each in inputs.values() if isinstance(each, Fraction))
    first_bits = max(_LEAST_STEP_BITS, min(input_bits, _MOST_INPUT_BITS) + _SLOPE_BITS)
    found: dict[str, Slope] = {}
    for further in _FURTHER_STEP_BITS:
        if not (pending := [name for name in names if name not in found]):
            break
        bits = first_bits + further
        step = dyadic(1, (0 if moved == "W" else binary_exponent(x)) - bits)
        digits = bits // 3 + _SPARE_DIGITS
        centre = {name: ball for name, ball in known.items() if ball.has_digits(digits)}
        try:
            if lacking := [name for name in pending if name not in centre]:
                centre |= compute_values(inputs, lacking, digits=digits, budget=budget)
            beside = compute_values(inputs | {moved: x + step}, pending, digits=digits, budget=budget)
        except NotProvedError:
            break
        for name in pending:
            here, there = centre[name], beside[name]
            f, rise = here.rational(), there.rational() - here.rational()
            noise = here.radius().rational() + there.radius().rational()
            if noise * 2**_SLOPE_BITS <= abs(rise) <= abs(f) / 2**_SLOPE_BITS:
                slope = rise / step
            elif further and abs(rise) <= 4 * noise:  # Constant, as c_0 is.
                slope = exact(0)
            else:
                continue
            found[name] = (
                Slope(slope, slope / f, abs(x * slope / f)) if here.sign() else Slope(slope, None, None)
            )
    return found
