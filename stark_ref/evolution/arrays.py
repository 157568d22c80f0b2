"""Array types, and users' numbers as arrays."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from stark_ref.arithmetic.exact import Number, exact
from stark_ref.errors import InputError

Array: TypeAlias = NDArray[Any]


def real_array(values: Number, name: str) -> Array:
    """Finite doubles from a number, text such as '1/40', or an array of either."""
    try:
        given = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} must be a number or a rectangular array of numbers") from None
    if given.dtype.kind not in "iuf":
        try:
            doubles = [float(exact(value, name)) for value in given.ravel().tolist()]
        except OverflowError:
            raise InputError(f"{name} must be below 1e308 in size") from None
        given = np.array(doubles).reshape(given.shape)
    if not np.isfinite(given).all():
        raise InputError(f"{name} must be finite")
    return given.astype(float)
