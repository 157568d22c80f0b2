"""How fast a row's values move with W, from which a fair tolerance follows."""

from dataclasses import dataclass

from stark_ref.arithmetic.exact import Rational, dyadic, exact
from stark_ref.errors import NotProvedError
from stark_ref.running.budget import Budget
from stark_ref.tables.records import compute_values
from stark_ref.tables.rows import Inputs

# log2(1/step), tried in turn. A narrow resonance needs a step far below its distance from W.
_STEP_BITS = (48, 128, 400, 1200)
# Lopsided, or the jump of δ would pass for a straight line when W is at the centre of a resonance.
_STENCIL = (-1, 0, 2)
_AGREEMENT = dyadic(1, -24)
_SPARE_DIGITS = 14


@dataclass(frozen=True)
class Sensitivity:
    """Estimates of df/dW, of (df/dW)/f, and of the condition number |W (df/dW)/f|. None where f is 0."""

    slope: Rational
    relative_slope: Rational | None
    condition: Rational | None


def sensitivities(inputs: Inputs, names: list[str], budget: Budget) -> dict[str, Sensitivity]:
    """Differences of proved values, with a step so small that those to the left and to the right agree.

    A value for which none does, or which passes the budget, is left out.

    >>> found = sensitivities({"F": "1/40", "W": "-1/2", "n": 0}, ["z_v"], Budget())
    >>> round(float(found["z_v"].slope), 5)
    -0.47795
    """
    W = exact(inputs["W"])
    found: dict[str, Sensitivity] = {}
    for attempt, bits in enumerate(_STEP_BITS):
        pending = [name for name in names if name not in found]
        if not pending:
            break
        step, digits = dyadic(1, -bits), bits // 3 + _SPARE_DIGITS
        try:
            samples = [
                compute_values({**inputs, "W": W + side * step}, pending, digits=digits, budget=budget)
                for side in _STENCIL
            ]
        except NotProvedError:
            break
        for name in pending:
            below, centre, above = (sample[name].rational() for sample in samples)
            noise = 2 * sum(sample[name].radius().rational() for sample in samples)
            left, right = centre - below, (above - centre) / 2
            rise, bend = (2 * left + right) / 3, right - left
            if abs(bend) + noise <= _AGREEMENT * abs(rise):
                slope = rise / step
            elif attempt and abs(rise) + abs(bend) <= 2 * noise:  # Constant in W, as c_0 is.
                slope = exact(0)
            else:
                continue
            relative = slope / centre if samples[1][name].sign() else None
            found[name] = Sensitivity(slope, relative, None if relative is None else abs(W * relative))
    return found
