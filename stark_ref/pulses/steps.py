"""One step of Radau collocation, in plain doubles. Nothing here is proved, or needs to be.

The equation is i r ∂c/∂t = H₀ c - i exp(-iθ) A(t) (r ∂/∂z) c. H₀ is tridiagonal, and is solved for directly.
The field takes an even l only to an odd one and back, so the two halves of c correct each other in turn.
"""

from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import legendre, polynomial
from scipy.linalg.lapack import zgttrf, zgttrs

from stark_ref.arithmetic.estimate import Array
from stark_ref.pulses.basis import Arc, Basis, applied, mixed

_MOST_SWEEPS = 60


class _Rule(NamedTuple):
    nodes: Array
    rates: Array  # the eigenvalues of the matrix that differentiates at the nodes,
    vectors: Array  # its eigenvectors,
    inverse: Array  # and their inverse
    to_bulges: Array


@cache
def _radau(stages: int) -> _Rule:
    nodes = legendre.legroots([0] * (stages - 1) + [-1, 1])
    shapes = np.eye(stages + 1)[:, 1:] - np.eye(stages + 1, stages, 1)  # P_1, then the bulges
    shapes[0, 0] = 1  # 1 + P_1, so that all are 0 at x = -1
    to_shapes = np.linalg.inv(legendre.legval(nodes, shapes).T)
    rates, vectors = np.linalg.eig(legendre.legval(nodes, legendre.legder(shapes)).T @ to_shapes)
    return _Rule(nodes, rates, vectors, np.linalg.inv(vectors), to_shapes[1:])


@lru_cache(maxsize=1)
def _operators(basis: Basis) -> tuple[Any, list[Any]]:
    """H₀, and r ∂/∂z from the other l into those of each parity."""
    turn, kappa = np.exp(-1j * basis.theta), basis.kappa
    free = basis.r * (-((turn * kappa) ** 2) / 2)
    free.setdiag(free.diagonal() + turn**2 * kappa * basis.labels[2].ravel() - turn)
    index = np.arange(basis.L * basis.K).reshape(basis.L, basis.K)
    even, odd = index[::2].ravel(), index[1::2].ravel()
    return free, [basis.r_dz[even][:, odd], basis.r_dz[odd][:, even]]


@lru_cache(maxsize=2)
def _factors(basis: Basis, length: float, stages: int) -> list[Any]:
    """For each parity, the LU factors of the field-free equations of all stages, one after another."""
    rates, (free, _) = 2j / length * _radau(stages).rates[:, None, None], _operators(basis)

    def band(offset: int, parity: int) -> Array:
        r, H = (np.pad(each.diagonal(offset), (0, offset)).reshape(basis.L, -1) for each in (basis.r, free))
        return np.asarray(rates * r[parity::2] - H[parity::2]).ravel()

    return [zgttrf(band(1, parity)[:-1], band(0, parity), band(1, parity)[:-1])[:5] for parity in (0, 1)]


def advance(basis: Basis, first: Array, length: float, A: Array, stages: int, accuracy: float) -> Arc:
    """The solution over one step, on which the potential is the polynomial with the coefficients A.

    The sweeps end when the equations hold to `accuracy`. The basis must have two l at least.
    """
    rule, (free, couplings), factors = _radau(stages), _operators(basis), _factors(basis, length, stages)
    field = -1j * np.exp(-1j * basis.theta) * polynomial.polyval(rule.nodes, A)
    mixing = rule.inverse @ (field[:, None] * rule.vectors)
    # The unknowns are the stages less `first`, in the eigenvectors of the rule.
    sources = np.stack([(free @ first.ravel()).reshape(first.shape), applied(basis.r_dz, first)], axis=-1)
    defect = sources @ np.stack([rule.inverse.sum(axis=1), rule.inverse @ field])
    defects = [defect[parity::2].reshape(-1, stages) for parity in (0, 1)]
    changes = [np.zeros((stages, len(each)), complex) for each in defects]
    pending = defects[0]
    for sweep in range(2 * _MOST_SWEEPS):
        parity = sweep % 2
        correction = zgttrs(*factors[parity], pending.T.ravel(), overwrite_b=True)[0].reshape(stages, -1)
        changes[parity] += correction
        pending = applied(couplings[1 - parity], correction.T @ mixing.T)
        if not sweep:
            pending += defects[1]
        elif not accuracy < (left := np.linalg.norm(pending @ rule.vectors[::2].T)) < 1e6:
            break
    change = np.empty_like(defect)
    for parity in 0, 1:
        change[parity::2] = (changes[parity].T @ rule.vectors.T).reshape(-1, basis.K, stages)
    return Arc(first, first + change[..., -1], mixed(change, rule.to_bulges), bool(left <= accuracy))
