"""Where to split the moments' integrals, from WKB guesses in doubles. No proof rests on them."""

import math
from collections.abc import Iterator

from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import BITS_PER_NAT, log2_size
from stark_ref.arithmetic.exact import Rational
from stark_ref.series.integrals import far_part
from stark_ref.series.integrals.damped import Integrand
from stark_ref.series.integrals.moments import Split

_NO_ERROR = Ball.of(0, 32)
_FIELD_GAIN = 1.22  # U's moments lose up to this many times the bits that they lose at F = 0


def split_for_V(integrand: Integrand, v0: Ball, bits: int) -> Split:
    """A split that should give each moment to 2^-bits of what it would be if M did not oscillate."""
    beta, mu, power = integrand.beta, integrand.equation.mu, integrand.powers[-1]
    damping_bits, norm_bits = float(beta) * BITS_PER_NAT, v0.log2()
    for x, size, peak in _profile(integrand, decays=True):
        by_norm = (power + 1 - mu / 2) * math.log2(x) - damping_bits * x - norm_bits
        if min(size, by_norm) > peak - bits:
            continue
        X = mpq(x)
        by_decay = size + (far_part.decay_length(power, beta, X) / X).log2()
        if by_decay < peak - bits and far_part.is_past_turning_point(integrand.equation, X, _NO_ERROR):
            break
        if by_norm + (far_part.decay_length(2 * power - mu, 2 * beta, X) / X**2).log2() / 2 < peak - bits:
            break
    return _split(integrand, X, peak - bits)


def split_for_U(integrand: Integrand, bits: int) -> Split:
    """The same for U."""
    equation, beta = integrand.equation, integrand.beta
    rough = integrand._replace(equation=equation._replace(z=mpq(float(equation.z))))
    field, rate = float(-equation.F), float(beta)
    for x, size, peak in _profile(integrand, decays=False):
        lacking = math.ceil(bits + size - peak)
        # The asymptotic series gains no more than the phase of U, or than F X²/16β.
        best_gain = min(math.sqrt(field * x) * x / 3, field * x * x / (16 * rate))
        if lacking > 1.2 * best_gain * BITS_PER_NAT:
            continue
        if not (growth := far_part.escape(rough, X := mpq(x), _NO_ERROR)):
            continue
        lacking += math.ceil((far_part.decay_length(integrand.powers[-1], growth.margin, X) / X).log2()) + 2
        if 512 * growth.margin > beta and far_part.adjoint(rough, X, 0, lacking).residual.log2() < -lacking:
            break
    return _split(integrand, X, peak - bits)


def oscillation_bits(integrand: Integrand) -> int:
    """The bits by which the moments are smaller because M oscillates, from their formula at F = 0."""
    (W, z, F), beta = map(float, integrand.equation[:3]), float(integrand.beta)
    if z <= 0:
        return 0
    k = math.sqrt(2 * abs(W)) + 1e-6 * beta
    per_z = 2 * math.atan(k / (2 * beta)) / k if W >= 0 else min(1 / beta, 4 * beta / k**2)
    if F < 0:
        return int(_FIELD_GAIN * z * per_z * BITS_PER_NAT)
    # V stops oscillating at its turning point, and what e^(-βx) leaves of it there does not cancel.
    return int(min(z * per_z, 2 * beta * (math.sqrt(z / F) + abs(W) / F)) * BITS_PER_NAT)


def _split(integrand: Integrand, X: Rational, log2_error: float) -> Split:
    """The split at X that lets the last moment err by 2^log2_error."""
    return Split.at(integrand, X, math.ceil((integrand.powers[-1] + 1) * log2_size(X) - log2_error))


def _profile(integrand: Integrand, decays: bool) -> Iterator[tuple[float, float, float]]:
    """Ever larger short numbers X, with log2 of X × the last integrand there, and its peak so far."""
    (W, z, F), beta, mu = map(float, integrand.equation[:3]), float(integrand.beta), integrand.equation.mu
    x = nats = 0.0
    peak = -math.inf
    exponent = -4 - math.ceil(math.log2(beta + abs(z) + math.sqrt(abs(W)) + abs(F) ** (1 / 3)))
    while True:
        for mantissa in range(8, 16):
            end = math.ldexp(mantissa, exponent)
            middle = (x + end) / 2
            barrier, centrifugal = F * middle / 4 - W / 2 - z / middle, mu / (2 * middle)
            rate = math.sqrt(max(barrier + centrifugal**2, 0))
            is_past_well = decays and barrier > 0 and F * middle > W
            nats += (end - x) * ((-rate if is_past_well else rate) - centrifugal - beta)
            x, size = end, nats * BITS_PER_NAT + (integrand.powers[-1] + 1) * math.log2(end)
            peak = max(peak, size)
            yield x, size, peak
        exponent += 1
