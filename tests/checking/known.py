"""Values that our solvers had no part in.

They are rounded from a computation that shares no code with this package: V in a Laguerre
basis, and U joined to a plain exponential wave. Two working precisions agreed on these digits, which is no
proof. test_check.py has the verifier, which works in Arb, confirm each to a unit of its last digit.
"""

from fractions import Fraction
from math import comb


def _rows(header, *lines):
    return [dict(zip(header.split(), line.split(), strict=True)) for line in lines]


STATES = _rows(
    "F W n z_v v0 u0 delta",
    "0.025 -0.5 0 0.51187117933573623606 1.0174016736838140015 2.97919307885643413e-3 -3.136880322230364972",
    "0.025 0 0 0.17140804504453718976 0.63431846531369446752 0.56412384906238291196 -0.25248586939998724452",
    "0.025 0.3 2 0.21077649067923751953 0.60333571930161755901 0.56396150112036390903 -2.2669041406462016711",
    "0.01 0.6 0 -8.6158881793144641913 2.517941706536478668e-13 0.564189583547756287 0.905490725069320639",
)
ON_RESONANCE = _rows(
    "F W n u0",
    "0.01 -0.500225560457959939475837810276 0 6.998365142496819273223e12",
)
RESONANCES = _rows(
    "F n_v n_u m S_R S_I",
    "0.005 0 1 0 -0.14261860757270774505 -5.2972231836524743052e-5",
    "0.005 1 0 0 -0.11206192400199377164 -2.8646842198687834157e-6",
    "0.1 0 0 0 -0.52741817510183243612 -7.2690567649244744382e-3",
)
WITH_M = _rows("F n_v n_u m S_R S_I", "0.005 0 0 1 -0.12714661270397094240 -1.3076427232305572722e-5")
GROUND = _rows(
    "F S_R Gamma",
    "0.01 -0.50022556045795993948 4.0707740881913335356e-27",
    "0.025 -0.50142929181841479636 3.3183360837489007248e-10",
    "0.1 -0.52741817510183243612 1.4538113529848948876e-2",
)
OVERLAPS = _rows("F W n A", "0.025 -0.1 0 7.496959341738399432e-2", "0.025 0 1 -4.552782353688139248e-2")


def changed(rows, **changes):
    """The rows with each named cell replaced by function(its value)."""
    return [row | {name: change(Fraction(row[name])) for name, change in changes.items()} for row in rows]


def csv_text(rows):
    return "".join(",".join(map(str, cells)) + "\n" for cells in [rows[0], *(row.values() for row in rows)])


def series(W, z, F, count):
    """The paper's c_k, in fractions."""
    c = [0, 0, Fraction(1)]
    for k in range(1, count):
        c.append((F / 4 * c[-3] - W / 2 * c[-2] - z * c[-1]) / k**2)
    return c[2:]


def shifted(c, a, k):
    """The k-th Taylor coefficient at a of the polynomial with the coefficients c."""
    return sum(comb(j, k) * each * a ** (j - k) for j, each in enumerate(c) if j >= k)
