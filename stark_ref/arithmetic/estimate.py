"""Arrays of doubles with estimated errors. This module needs numpy, so import it late."""

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from stark_ref.arithmetic.exact import Numbers, exact
from stark_ref.errors import InputError

Array: TypeAlias = NDArray[Any]

MOST_POINTS = 10**7


@dataclass(frozen=True, repr=False)
class Estimate:
    """An array `value` of doubles, each estimated, but not proved, to lie within `radius` of the truth.

    `parts` holds the radius by source of error.

    >>> Estimate(np.array(0.5j), {"quadrature": np.array(2e-7)}, tolerance=1e-6)
    Estimate(0+0.5j ± 2e-07)
    """

    value: Array
    parts: dict[str, Array]
    tolerance: float = math.inf
    status = "estimated"

    @property
    def radius(self) -> Array:
        """The estimated absolute error of each value."""
        return np.asarray(sum(self.parts.values()))

    @property
    def tolerance_met(self) -> bool:
        """Whether every radius is within the tolerance that was asked for."""
        return bool((self.radius <= self.tolerance).all())

    def __complex__(self) -> complex:
        return complex(self.value.item())

    def __repr__(self) -> str:
        shown = f"{complex(self):.12g}" if self.value.ndim == 0 else f"shape {self.value.shape}"
        missed = "" if self.tolerance_met else f", past the tolerance of {self.tolerance:g}"
        return f"Estimate({shown} ± {self.radius.max(initial=0):.2g}{missed})"


def real_array(values: Numbers, name: str) -> Array:
    """Finite doubles from a number, text such as '1/40', or an array of either."""
    try:
        given = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} must be a number or a rectangular array of numbers") from None
    _check_size(given, name)
    if given.dtype.kind not in "iuf":
        try:
            doubles = [float(exact(value, name)) for value in given.ravel().tolist()]
        except OverflowError:
            raise InputError(f"{name} must be below 1e308 in size") from None
        given = np.array(doubles).reshape(given.shape)
    if not np.isfinite(given).all():
        raise InputError(f"{name} must be finite")
    return given.astype(float)


def broadcast(**coordinates: Numbers) -> list[Array]:
    """The coordinates as arrays of doubles, all of one shape."""
    arrays = [real_array(values, name) for name, values in coordinates.items()]
    try:
        together = np.broadcast_arrays(*arrays)
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in zip(coordinates, arrays, strict=True))
        raise InputError(f"the coordinates must broadcast together, but have the shapes {shapes}") from None
    _check_size(together[0], "the grid")
    return list(together)


def _check_size(array: Array, name: str) -> None:
    if array.size > MOST_POINTS:
        raise InputError(f"{name} has {array.size} points, past the limit of {MOST_POINTS}; take it in parts")
