"""A guess at the eigenvalue z of the master equation, for a real or a complex W. No proof rests on it.

In the functions y^(μ/2) e^(-y/2) L_k^μ(y), with y = κx, z is an eigenvalue of the symmetric matrix
κ Y₀/2 - (κ/4 + W/2κ) Y + F Y²/4κ². Y is the matrix of y, which has three diagonals, and Y₀ is the middle one.
For U, whose F is negative, a κ below the real axis makes the outgoing wave decay.
"""

import cmath
import math
from operator import mul
from typing import Any, NamedTuple

import gmpy2

from stark_ref.errors import UndecidedError

BEST_BITS = 46
"""The most that can be asked for: the rest of a double is kept for what cancels."""

_DOUBLE_BITS = 53
_OUTGOING = cmath.rect(1, -math.pi / 3)
# The wave decays only while κ is within π/3 of 1, or for U of _OUTGOING, and near those limits it takes ever
# more rows. So κ stays away from them, by the first angle divided by the state's mean row.
_MARGIN, _WIDEST_MARGIN = 2.5, 0.8


class Eigenvalue(NamedTuple):
    z: complex
    slope: complex  # dz/dW, which is -⟨x⟩/2


def improved(guess: Eigenvalue, W: complex, F: float, mu: int, bits: int) -> Eigenvalue:
    """One step of Rayleigh's iteration to the nearest z. It makes the bits four times as many, up to `bits`.

    The guess at the slope only chooses the basis. Real arguments with F > 0 give real results.

    >>> f"{improved(Eigenvalue(0.5119, -0.5), -0.5, 1 / 40, 0, 40).z:.11f}"
    '0.51187117934'
    """
    kappa, row = _basis(guess, W, F, mu)
    spare = _DOUBLE_BITS - BEST_BITS
    found, lost = _iterate(guess.z, W, F, mu, kappa, row, bits + spare)
    # Above its barrier, a U with many nodes is a sum that cancels: it loses about 1.3 bits for each node.
    while not lost <= spare:
        if not lost < 64 + 4 * row:
            raise UndecidedError("the basis does not suit this eigenvalue")
        spare = int(1.5 * lost) + 4
        found, lost = _iterate(guess.z, W, F, mu, kappa, row, bits + spare)
    return found


def _basis(guess: Eigenvalue, W: complex, F: float, mu: int) -> tuple[complex, int]:
    """The κ that makes the state's mean row least, and that row. The virial theorem gives its momentum."""
    mean = -2 * guess.slope
    kinetic = 2 * guess.z / 3 + W * mean / 6
    mean_row = math.sqrt(abs(kinetic * mean))  # counted from -(μ + 1)/2
    centre = _OUTGOING if F < 0 else 1
    # A low state is mostly tail, which falls faster than the basis does.
    kappa = 2 * (kinetic / (mean * centre**2)) ** 0.5 * (1 + 1 / (mean_row + 1.5))
    if abs(tilt := cmath.phase(kappa)) > (most := math.pi / 3 - min(_MARGIN / mean_row, _WIDEST_MARGIN)):
        kappa = cmath.rect(abs(kappa), math.copysign(most, tilt))
    return kappa * centre, max(round(mean_row - (mu + 1) / 2), 0)


def _iterate(z: Any, W: Any, F: float, mu: int, kappa: Any, row: int, bits: int) -> tuple[Eigenvalue, float]:
    """Solve twice with the matrix less z, from the unit vector of `row`. Also gives the bits that cancel."""
    if bits <= _DOUBLE_BITS:
        return _rayleigh(z, kappa, *_factorised(z, W, F, mu, kappa, row, 2.0**-bits, math.sqrt))
    with gmpy2.context(precision=bits + 8):
        (z, W, kappa), tolerance = map(gmpy2.mpc, (z, W, kappa)), gmpy2.exp2(-bits)
        found, lost = _rayleigh(z, kappa, *_factorised(z, W, F, mu, kappa, row, tolerance, gmpy2.sqrt))
    return Eigenvalue(complex(found.z), complex(found.slope)), lost


# Of one row: L's entries `near` to the diagonal and `far` from it, D's `pivot`, and Y's `level` on the
# diagonal and its `edge` before it. The basis functions alternate in sign, so that the edge is positive.
_Row = tuple[Any, Any, Any, int, Any]


def _factorised(
    z: Any, W: Any, F: float, mu: int, kappa: Any, row: int, tolerance: Any, sqrt: Any
) -> tuple[list[_Row], list[Any]]:
    """The matrix less z as L D Lᵀ, and L⁻¹ times the unit vector, down to where more rows do not move z."""
    of_Y, of_square = -(kappa / 4 + W / (2 * kappa)), F / (4 * kappa * kappa)
    constant, linear, quadratic = of_square * (1 - mu * mu) / 2 - z, kappa / 2 + of_Y, 1.5 * of_square
    tolerance *= abs(kappa)
    rows, solved = [], []
    near = edge = entry = entry_before = resolvent = 0.0
    pivot = pivot_before = moved = 1.0
    for k in range(2000 + 50 * row):
        level, edge_before, edge = 2 * k + mu + 1, edge, sqrt(k * (k + mu))
        second = of_square * (edge * edge_before)
        first = (of_Y + of_square * (2 * level - 2)) * edge - second * near
        near, far = first / pivot, second / pivot_before
        diagonal = constant + level * (linear + level * quadratic)
        pivot_before, pivot = pivot, diagonal - near * first - far * second
        entry_before, entry = entry, (k == row) - near * entry - far * entry_before
        rows.append((near, far, pivot, level, edge))
        solved.append(entry)
        if k >= row:
            # The reciprocal of the resolvent's element is about the distance to the eigenvalue.
            resolvent += (term := entry * entry / pivot)
            moved_before, moved = moved, abs(term / (resolvent * resolvent))
            if moved + moved_before < tolerance:
                return rows, solved
    raise UndecidedError("the basis does not suit this eigenvalue")


def _rayleigh(z: Any, kappa: Any, rows: list[_Row], solved: list[Any]) -> tuple[Eigenvalue, float]:
    rough = _backward(rows, solved)
    vector = _backward(rows, _forward(rows, rough))
    norm = sum(map(mul, vector, vector))
    neighbours = zip(rows, vector, [0, *vector], strict=False)
    mean = sum([x * (level * x + 2 * edge * before) for (_, _, _, level, edge), x, before in neighbours])
    sizes = list(map(abs, vector))
    lost = float(gmpy2.log2(sum(map(mul, sizes, sizes)) / abs(norm)))
    return Eigenvalue(z + sum(map(mul, vector, rough)) / norm, -mean / (2 * kappa * norm)), lost


def _forward(rows: list[_Row], vector: list[Any]) -> list[Any]:
    """L⁻¹ times the vector."""
    solved, entry, before = [], 0.0, 0.0
    for (near, far, _, _, _), x in zip(rows, vector, strict=True):
        before, entry = entry, x - near * entry - far * before
        solved.append(entry)
    return solved


def _backward(rows: list[_Row], vector: list[Any]) -> list[Any]:
    """(D Lᵀ)⁻¹ times the vector."""
    solved, owed, owed_next = [], 0.0, 0.0
    for (near, far, pivot, _, _), x in zip(reversed(rows), reversed(vector), strict=True):
        entry = x / pivot - owed
        owed, owed_next = near * entry + owed_next, far * entry
        solved.append(entry)
    return solved[::-1]
