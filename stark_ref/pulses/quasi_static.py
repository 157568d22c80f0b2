"""The yield if the static rate held at each moment. It is an approximation, and has no radius."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.polynomial import Chebyshev, legendre, polynomial

from stark_ref.arithmetic.estimate import Array
from stark_ref.arithmetic.exact import exact, shortened
from stark_ref.errors import NotProvedError
from stark_ref.pulses.mixtures import mixture_of
from stark_ref.pulses.proof.potential import Step
from stark_ref.resonances.api import resonance
from stark_ref.resonances.labels import Labels
from stark_ref.running.budget import Budget
from stark_ref.spectra.orbitals import Orbital

_NODES, _WEIGHTS = legendre.leggauss(16)
_DEGREE = 9
_NEGLIGIBLE, _UNDERFLOWS = 25, 700  # exponents of a rate: against the peak's, and by itself


def quasi_static_yield(steps: Sequence[Step], initial: Orbital) -> float | None:
    """1 - exp(-∫ Γ dt) for each parabolic state of the start, by its share. None if a width cannot be had."""
    if not steps:
        return 0.0
    fields = np.concatenate(
        [polynomial.polyval(_NODES, polynomial.polyder(x.A)) * 2 / x.length for x in steps]
    )
    times = np.concatenate([_WEIGHTS * step.length / 2 for step in steps])
    mixture, total = mixture_of(initial), 0.0
    try:
        labels = {x for n_v, n_u in mixture for x in ((n_v, n_u), (n_u, n_v))}
        widths = {x: _widths(Labels(*x, initial.m), abs(fields)) for x in labels}
    except NotProvedError:
        return None
    for (n_v, n_u), weight in mixture.items():
        rates = np.where(
            fields > 0, widths[n_v, n_u], widths[n_u, n_v]
        )  # A reversed field exchanges the two.
        total -= abs(complex(weight)) ** 2 * math.expm1(-float(rates @ times))
    return total


def _widths(labels: Labels, fields: Array) -> Array:
    """From a few poles, since log Γ + a/F is a tame function of log F."""
    a, peak, widths = 2 / (3 * labels.N**3), float(fields.max()), np.zeros(len(fields))
    if a >= _UNDERFLOWS * peak:
        return widths
    least = a / (a / peak + _NEGLIGIBLE + 10 * labels.n_u)

    def tame(log_field: float) -> float:
        F = shortened(exact(math.exp(log_field)), 30)
        Gamma = resonance(F, *labels, digits=6, budget=Budget(seconds=10)).Gamma
        if Gamma.absolute:
            raise NotProvedError("the width is only bounded")
        return Gamma.log2() * math.log(2) + a / float(F)

    curve = Chebyshev.interpolate(np.vectorize(tame, [float]), _DEGREE, [math.log(least), math.log(peak)])
    counted = fields > least
    widths[counted] = np.exp(curve(np.log(fields[counted])) - a / fields[counted])
    return widths
