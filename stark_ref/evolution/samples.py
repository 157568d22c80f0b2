"""The spectral data at one energy, from the proved solver, rounded to doubles."""

from fractions import Fraction
from typing import NamedTuple

from stark_ref.arithmetic.functions import log
from stark_ref.spectra.overlap import state_and_overlap

_DIGITS = 14


class Sample(NamedTuple):
    z_v: float
    log_v0: float
    log_u0: float
    reduced: float  # A / (v0 u0)


def solve(F: Fraction, n: int, W: float) -> Sample:
    state, A = state_and_overlap(F, W, n, _DIGITS)
    log_v0, log_u0 = (float(log(value)) for value in (state.v0, state.u0))
    return Sample(float(state.z_v), log_v0, log_u0, float(A / (state.v0 * state.u0)))


def seconds_per_sample(n: int) -> float:
    """The predicted cost of `solve` where A_n is large, on one core."""
    return 0.01 + 1e-3 * n
