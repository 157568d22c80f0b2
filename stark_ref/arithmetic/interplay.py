"""What balls need to work with pytest, numpy and fractions, none of which has a protocol for intervals."""

import sys
from collections.abc import Callable
from fractions import Fraction
from typing import Any

_CLOSENESS_TESTS = ("isclose", "assert_allclose")


def as_array(ball: object, double: Callable[[Any], complex], dtype: Any) -> Any:
    """A ball's `__array__`: the ball itself, so that an array of balls keeps their digits and radii.

    numpy's tests of closeness cannot take objects, so they alone get the midpoint as a double.
    """
    import numpy

    caller = sys._getframe(2)
    module, function = caller.f_globals.get("__name__", ""), caller.f_code.co_qualname.partition(".")[0]
    if module.startswith("numpy.") and function in _CLOSENESS_TESTS:
        return numpy.array(double(ball), dtype)
    array = numpy.empty((), object)
    array[()] = ball
    return array if dtype is None else array.astype(dtype)


def unrounded_base(base: Any) -> Any:
    """The base that the user gave to `__rpow__`.

    In Python 3.11, `Fraction.__pow__` rounds itself to a float and passes that on. Nothing but its
    frame tells this float from one that was meant.
    """
    caller = sys._getframe(1).f_back
    if caller and caller.f_code is Fraction.__pow__.__code__:
        return caller.f_locals[caller.f_code.co_varnames[0]]
    return base
