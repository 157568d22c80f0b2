"""A saving that is not in the paper: about a dozen sums of the series steer all the halvings of step 2."""

from collections.abc import Callable

from stark_ref.paper.algorithm.series import Real

# Across the first bracket, the slope of M(v_far) in z changes by far less than e to this power.
_BENDING = 16


def with_fewer_calls(f: Callable[[Real], Real], low: Real, high: Real) -> Callable[[Real], Real]:
    """A stand-in that has the sign of f, for a bisection between `low` and `high`.

    Over a short distance f is nearly straight. So the line through its last two values answers for it,
    unless that line is too near zero for its sign to be trusted.
    """
    known = {low: f(low), high: f(high)}

    def stand_in(z: Real) -> Real:
        if z in known:
            return known[z]
        *_, (a, f_a), (b, f_b) = known.items()
        rise = (f_b - f_a) * (z - b) / (b - a)
        bending = _BENDING * max(abs(z - a), abs(z - b)) / (high - low)
        if bending < 1 and abs(f_b + rise) >= bending * abs(rise):
            return f_b + rise
        known[z] = f(z)
        return known[z]

    return stand_in
