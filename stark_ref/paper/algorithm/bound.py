"""Steps 2 and 3: the separation constant z_v and the normalisation v0 of the bound factor V."""

from collections.abc import Callable
from functools import cache
from itertools import pairwise

from mpmath import MPContext

from stark_ref.paper.algorithm.series import M, Parameters, Patch, Real, continuation, horner
from stark_ref.paper.algorithm.shortcut import with_fewer_calls

Bracket = tuple[Real, Real]

_MOST_COUNTS = 24  # a series that is cut too soon may never show n zeros


def separation_constant(
    W: Real, F: Real, mu: int, n: int, order: int, size: Real, v_far: Real, guess: Bracket, halvings: int
) -> list[Bracket]:
    """Equation 22: ever narrower brackets of the z at which M has n zeros, and then vanishes at v_far.

    The paper leaves v_far and the guess open, and `choices.py` takes both from the WKB rule. The guess lies
    around the z at which V's well holds n + 1/2 half waves. At v_far, V has decayed by 2^(-halvings/2), so
    the z that makes M vanish there is off by about the square of that. A poor guess only costs time.
    """

    @cache
    def patches(z: Real) -> list[Patch]:
        return continuation(Parameters(W, z, F, mu), order, size, v_far)

    low, high = isolate(lambda z: count_zeros(patches(z), W, z, F, v_far), n, *guess)
    return bisect(with_fewer_calls(lambda z: M(patches(z), v_far), low, high), low, high, halvings)


def count_zeros(patches: list[Patch], W: Real, z: Real, F: Real, v_far: Real) -> int:
    """The changes of sign of M up to v_far, on a grid even in √v that is finer than its half wave."""
    fastest = max(z + max(W, 0) ** 2 / (4 * F), 0)  # no less than z + W v/2 - F v²/4 anywhere
    points = int((v_far * fastest) ** 0.5) + 1
    signs = [M(patches, v_far * j**2 / points**2) > 0 for j in range(1, points + 1)]
    return sum(left != right for left, right in pairwise([True, *signs]))


def isolate(zeros: Callable[[Real], int], n: int, low: Real, high: Real) -> Bracket:
    """Move the ends until M has n zeros at the lower and n + 1 at the upper. It gains zeros as z rises."""
    step = (high - low) / 2
    for _ in range(_MOST_COUNTS):
        below, above = zeros(low), zeros(high)
        if below > n:
            low, high = low - step, low
        elif above <= n:
            low, high = high, high + step
        elif above - below > 1:
            middle = (low + high) / 2
            low, high = (low, middle) if zeros(middle) > n else (middle, high)
        else:
            break
    return low, high


def bisect(M_far: Callable[[Real], Real], low: Real, high: Real, halvings: int) -> list[Bracket]:
    """Halve the bracket again and again, and keep the half in which M_far changes sign."""
    brackets, M_low = [(low, high)], M_far(low)
    while len(brackets) <= halvings and low < (z := (low + high) / 2) < high:
        low, high = (z, high) if M_low * M_far(z) > 0 else (low, z)
        brackets.append((low, high))
    return brackets


def normalisation(mp: MPContext, patches: list[Patch], mu: int, v_far: Real) -> tuple[Real, Real]:
    """Equations 16 and 49: v0, from ∫ V² dv = 1, and ∂z_v/∂W = -(1/2) ∫ v V² dv. Both go term by term."""
    norm = moment = mp.zero
    ends = [patch.a for patch in patches[1:]] + [v_far]
    for (a, m), end in zip(patches, ends, strict=True):
        integrand = squared(mp, m)
        for _ in range(mu):
            integrand = times_x(integrand, a)
        norm += integral(integrand, end - a)
        moment += integral(times_x(integrand, a), end - a)
    return 1 / mp.sqrt(abs(norm)), -moment / norm / 2  # rounding errors can make the norm negative


def squared(mp: MPContext, m: list[Real]) -> list[Real]:
    """The coefficients of the square of a series: Σ m_j m_(k-j), with each product of two taken once."""
    order, square = len(m) - 1, []
    for k in range(2 * order + 1):
        pairs = mp.fdot((m[j], m[k - j]) for j in range(max(k - order, 0), (k + 1) // 2))
        square.append(2 * pairs if k % 2 else 2 * pairs + m[k // 2] ** 2)
    return square


def times_x(series: list[Real], a: Real) -> list[Real]:
    """The coefficients of a series about a, times x = a + (x - a)."""
    return [a * here + before for here, before in zip([*series, 0], [0, *series], strict=True)]


def integral(series: list[Real], h: Real) -> Real:
    """The integral of a series, from its centre to a distance h."""
    return h * horner([coefficient / (k + 1) for k, coefficient in enumerate(series)], h)
