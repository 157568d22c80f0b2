"""What the proof assumes of numpy's doubles (Lemma 13.1)."""

from typing import NamedTuple

import numpy as np

from stark_ref.arithmetic.estimate import Array

UNIT = 2.0**-53  # the relative error of one rounding
UP = 1 + 2.0**-30  # covers the rounding of a sum of a few million non-negative terms
UNDERFLOW = 1e-100  # more than underflow can take from any length


class Bounded(NamedTuple):
    """The complex numbers within `radius` of `centre`."""

    centre: complex
    radius: float


def squares(numbers: Array) -> Array:
    """The squared moduli."""
    return np.asarray(numbers.real**2 + numbers.imag**2)


def lengths(functions: Array) -> Array:
    """Upper bounds on the Euclidean length of each function's coefficients, along the last axis."""
    pairs = np.ascontiguousarray(functions).reshape(-1, functions.shape[-1]).view(float)
    sums = np.einsum("ij,ij->j", pairs, pairs)
    return np.asarray(np.sqrt(sums[::2] + sums[1::2]) * UP + UNDERFLOW)
