"""How far a step's polynomial is from solving the Schrödinger equation (Lemma 13.5)."""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from stark_ref.arithmetic.estimate import Array
from stark_ref.errors import NotProvedError
from stark_ref.pulses.basis import Arc, Basis, applied, mixed
from stark_ref.pulses.proof.doubles import UNDERFLOW, UNIT, UP, lengths
from stark_ref.pulses.proof.potential import Step

_MOST_FUNCTIONS = 400_000  # keeps every sum within the length of Lemma 13.1


class Residual(NamedTuple):
    """Of ρ = i ∂ψ/∂t - Hψ on one step. A list over j is of Legendre coefficients in the step's time.

    The first four are means of ‖ρ‖ over the step, by source. Their sum bounds the whole mean.
    """

    time: float
    k_edge: float
    l_edge: float
    rounding: float  # with the distance of A from its polynomial
    inside: Array  # by j, the length of the coefficients of rρ that lie in the basis, as computed
    slack: float  # the most by which those coefficients are off, in length, at any time
    sizes: Array  # by j, the length of the coefficients of ψ

    @property
    def mean(self) -> float:
        return (self.time + self.k_edge + self.l_edge + self.rounding) * UP


def residual_of(basis: Basis, step: Step, arc: Arc) -> Residual:
    f, slack, sizes = defect(basis, step, arc)
    if not math.isfinite(slack):
        raise NotProvedError("the steps of the pulse have left the range of doubles")
    w, summing = over_r(basis, f[:, :-2])
    last_norms = np.sqrt(2 * basis.kappa / (2 * basis.wider.labels[0][:, :1] + 1))  # of any s_kl / r
    means = np.sqrt(1 / (2 * np.arange(f.shape[-1]) + 1))  # the root mean square of each P_j

    def mean_norm(coefficients: Array) -> float:
        return float(np.linalg.norm(lengths(coefficients) * means))

    return Residual(
        time=mean_norm(w[:-1]),
        k_edge=mean_norm(f[:, -2] * last_norms) + mean_norm(f[:, -1] * last_norms),
        l_edge=mean_norm(w[-1]),
        rounding=math.sqrt(2 * basis.kappa * (basis.K + 2)) * slack + summing,
        inside=lengths(f[:-1, :-2]),
        slack=slack,
        sizes=sizes,
    )


def over_r(basis: Basis, f: Array) -> tuple[Array, float]:
    """The coefficients of f/r in orthonormal functions, and a bound on their rounding, summed over j."""
    before, after = _weights_over_r(basis)
    w = np.cumsum((f * before)[:, ::-1], axis=1)[:, ::-1] * after
    return w, 8 * (basis.K + 1) * UNIT * math.sqrt(2 * basis.kappa * basis.K) * float(lengths(f).sum())


def defect(basis: Basis, step: Step, arc: Arc) -> tuple[Array, float, Array]:
    """The coefficients f of rρ in the wider basis, by j; a bound on their error; and the sizes of ψ."""
    wider, kappa = basis.wider, basis.kappa
    halves = np.stack([arc.last + arc.first, arc.last - arc.first], axis=-1) / 2
    modes = wider.padded(np.concatenate([halves, arc.bulges], axis=-1))
    count, n = modes.shape[-1], wider.labels[2][..., None]
    values = np.eye(count) - np.eye(count, k=2)
    slopes = np.eye(count, k=1) * (2 * np.arange(count) - 1) * (2 / step.length)
    turn, double_turn = complex(basis.rotation.conjugate()), complex(basis.rotation.conjugate() ** 2)

    c = mixed(modes, values)
    times_A = np.tensordot(step.A, _powers_times_legendre(len(step.A), count), 1)
    f = mixed(applied(wider.r_dz, c), 1j * turn * times_A)
    free = applied(wider.r, mixed(modes, 1j * slopes + double_turn * (kappa * kappa / 2) * values))
    f[..., :count] += free - (double_turn * kappa * n - turn) * c

    weighted = lengths(modes * n)
    size, speed = (float((abs(matrix) @ weighted).sum()) for matrix in (values, slopes))
    majorant = 3 / kappa * speed + (2.5 * kappa + 1 + 2 * float(abs(step.A).sum())) * size
    slack = (40 + 3 * count + len(step.A)) * UNIT * majorant + 2 * step.distance * size
    return f, slack * UP + UNDERFLOW, lengths(c) + 2 * UNIT * size


@lru_cache(maxsize=2)
def _weights_over_r(basis: Basis) -> tuple[Array, Array]:
    """Lemma 13.1 needs 1/q < 1e160, or underflow would count."""
    last_l = basis.mu + basis.L
    if basis.L * basis.K > _MOST_FUNCTIONS or math.comb(basis.K + 2 * last_l + 1, basis.K) > 10**310:
        raise NotProvedError(
            f"the pulse needs more than {basis.K} radial by {basis.L} angular functions, the limit; "
            "a larger --tolerance needs fewer, and so does --estimate (in Python, estimate=True)"
        )
    ell, k, n = (label[:, :-2, None] for label in basis.wider.labels)
    q = np.cumprod(np.sqrt(np.where(k > 0, k / (n + ell), 1)), axis=1)
    return q, np.sqrt(2 * basis.kappa / (n + ell)) / q


@cache
def _powers_times_legendre(powers: int, count: int) -> Array:
    """[p, i, j] is the coefficient of P_i in x^p P_j, rounded once."""
    rows = powers + count - 1
    times_x = np.zeros((rows, rows), object)
    for j in range(rows - 1):
        times_x[j + 1, j], times_x[j, j + 1] = mpq(j + 1, 2 * j + 1), mpq(j + 1, 2 * j + 3)
    products = [np.eye(rows, count, dtype=object)]
    while len(products) < powers:
        products.append(times_x @ products[-1])
    return np.array(products).astype(float)
