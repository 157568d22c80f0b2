"""The Sturmian functions s_kl(r) Y_lm / r, in which r times the Hamiltonian is banded (Lemma 13.3).

A function is an array of coefficients, indexed [l - |m|, k]. Further axes hold several functions.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import diags_array

from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.estimate import Array
from stark_ref.arithmetic.functions import cos_sin
from stark_ref.pulses.shapes import ball


@dataclass(frozen=True)
class Basis:
    mu: int  # |m|
    kappa: float  # the functions fall as exp(-κr)
    theta: float  # the angle of complex scaling
    L: int = 1  # how many l there are, from |m| on
    K: int = 3  # and how many k, from 0 on

    def __post_init__(self) -> None:
        assert self.kappa > 0 and 0 < self.theta < np.pi / 4

    def holding(self, shape: tuple[int, ...]) -> "Basis":
        """The least basis that holds both this one and an array of that shape."""
        is_inside = shape[0] <= self.L and shape[1] <= self.K
        return self if is_inside else replace(self, L=max(self.L, shape[0]), K=max(self.K, shape[1]))

    @cached_property
    def wider(self) -> "Basis":
        """The basis that holds r H times any function of this one."""
        return self.holding((self.L + 1, self.K + 2))

    def padded(self, coefficients: Array) -> Array:
        """A function of a smaller basis, in this one."""
        return padded(coefficients, (self.L, self.K))

    @cached_property
    def rotation(self) -> ComplexBall:
        """exp(iθ)."""
        return ComplexBall(*cos_sin(ball(self.theta)))

    @cached_property
    def labels(self) -> tuple[Array, Array, Array]:
        """l, k and n = k + l + 1 of each function."""
        ell, k = np.mgrid[self.mu : self.mu + self.L, : self.K].astype(float)
        return ell, k, k + ell + 1

    @cached_property
    def r(self) -> Any:
        """The sparse matrix of r, on flattened coefficients. It is also the basis's matrix of overlaps."""
        ell, k, n = self.labels
        beside = -np.sqrt(k * (n + ell)).ravel()[1:] / (2 * self.kappa)  # 0 where one l ends
        return diags_array([beside, n.ravel() / self.kappa, beside], offsets=[-1, 0, 1], format="csr")

    @cached_property
    def r_dz(self) -> Any:
        """The sparse matrix of r ∂/∂z."""
        ell, k, n = self.labels
        half_a = np.sqrt(((ell + 1) ** 2 - self.mu**2) / ((2 * ell + 1) * (2 * ell + 3))) / 2
        two_down = half_a * np.sqrt(k * (k - 1))  # takes (l, k) to (l + 1, k - 2)
        level = -half_a * np.sqrt((n + ell + 1) * (n + ell + 2))  # and to (l + 1, k)
        raising = diags_array(
            [two_down.ravel(), level.ravel()], offsets=[2 - self.K, -self.K], shape=self.r.shape, format="csr"
        )
        return raising - raising.T


class Arc(NamedTuple):
    """A polynomial in the step's own time x, from -1 to 1: a straight line from `first` to `last`, plus
    bulges[..., j - 2] × (P_j(x) - P_(j-2)(x)) for j ≥ 2. Those are 0 at both ends, so steps join exactly."""

    first: Array
    last: Array
    bulges: Array
    is_settled: bool = True  # if not, the step was too long for its sweeps, and its residual blames at random


def padded(coefficients: Array, shape: tuple[int, ...]) -> Array:
    whole = np.zeros((*shape, *coefficients.shape[2:]), complex)
    whole[: len(coefficients), : coefficients.shape[1]] = coefficients
    return whole


def applied(matrix: Any, coefficients: Array) -> Array:
    """A real sparse matrix times complex functions. As pairs of doubles they take half the work."""
    pairs = np.ascontiguousarray(coefficients).reshape(matrix.shape[1], -1).view(float)
    product: Array = (matrix @ pairs).view(complex)
    return product.reshape(-1, *coefficients.shape[1:])


def mixed(functions: Array, matrix: Array) -> Array:
    """The sums of `functions`, along their last axis, with the weights in each row of `matrix`."""
    sums: Array = functions.reshape(-1, functions.shape[-1]) @ matrix.T
    return sums.reshape(*functions.shape[:-1], len(matrix))
