"""The mean width over a cycle of the field F cos φ. It is estimated (proofs, section 5).

With cos φ = 1/cosh s, the mean is (1/π) ∫ Γ(F/cosh s)/cosh s ds over all s. Γ falls as exp(-a cosh s), with
a = 2/(3 F N³), and so the trapezoidal rule doubles its digits whenever the step is halved.
"""

import math
from functools import cache
from itertools import count

from stark_ref.arithmetic.ball import Ball, exp
from stark_ref.arithmetic.enclosure import Enclosure
from stark_ref.arithmetic.exact import Rational, exact, shortened
from stark_ref.arithmetic.functions import pi
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.pole import proved_pole
from stark_ref.running.budget import Budget

MOST_DIGITS = 15
_MOST_HALVINGS = 4
_TAIL_DIGITS = 2  # beyond those asked for, at which the sum is cut
_STRIP = 1.1  # about how far from the real s axis the integrand stays tame


def cycle_average(F: Rational, labels: Labels, digits: int, budget: Budget) -> Enclosure:
    """For hydrogen and F > 0, to `digits` digits, but at most MOST_DIGITS."""
    digits = min(digits, MOST_DIGITS)
    # While the field points the other way, n_v and n_u change places.
    states = {labels, Labels(labels.n_u, labels.n_v, labels.m)}
    prec = 96 + max(0, F.denominator.bit_length() - F.numerator.bit_length())

    @cache
    def term(s: Rational) -> Ball:
        growth = exp(Ball.of(s, prec))
        cosine = 2 / (growth + 1 / growth)
        field = (cosine * F).rational() if s else F
        widths = (-2 * proved_pole(field, state, digits + 2, budget).S_I for state in states)
        return cosine * sum(widths) / len(states)

    def trapezoid(step: Rational) -> Ball:
        total = term(exact(0)) / 2
        for k in count(1):
            total += (last := term(k * step))
            if not last.sign() or last.log2() < total.log2() - (digits + _TAIL_DIGITS) * math.log2(10):
                break
        # Γ rises with the field, so all later terms add less than this.
        return (total * step).widened(2 * last.magnitude()) * 2 / pi(prec)

    if not term(exact(0)).sign():  # The width is only bounded, even at the peak.
        return Enclosure(Ball.of(0, prec).widened(term(exact(0))), status="estimated", absolute=True)
    step = _first_step(F * labels.N**3, digits)
    mean = trapezoid(step)
    for _ in range(_MOST_HALVINGS):
        step /= 2
        coarser, mean = mean, trapezoid(step)
        change = mean.centre() - coarser.centre()
        if mean.centre().widened(4 * change).has_digits(digits):
            break
    sources = {"quadrature": change.log2(), "widths": mean.log2_radius()}
    return Enclosure(mean.widened(change), sources, "estimated", absolute=not mean.sign())


def _first_step(F_N3: Rational, digits: int) -> Rational:
    """One that should give the digits: in a weak field the integrand is a Gaussian of variance 1/a."""
    a, logarithm = 2 / (3 * float(F_N3)), (digits + 1.5) * math.log(10)
    return shortened(exact(2 * math.pi / math.sqrt(2 * a * logarithm + (logarithm / _STRIP) ** 2)), 8)
