"""Values for the settings that a user left free, and the cost of a run.

All of this is tuning, and none of it is a hypothesis. `proof/` checks the finished run whatever its settings
were, so a poor choice here costs digits or time, and never makes a result false.
"""

import math
from itertools import islice
from typing import NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from stark_ref.arithmetic.bounds import BITS_PER_NAT, log2_size, size
from stark_ref.arithmetic.exact import Rational, shortened
from stark_ref.paper.algorithm.outer import eta_k
from stark_ref.paper.algorithm.series import Parameters, c_k
from stark_ref.paper.algorithm.steps import Hyperparameters
from stark_ref.paper.settings import Fixed
from stark_ref.series.envelope import nearest_point
from stark_ref.series.equation import Equation
from stark_ref.series.growth import excess_bits
from stark_ref.states.problem import Problem

_WORK = "the paper method at these settings"

# Spare bits.
_SERIES_GUARD = 16  # in each series, beyond the bits of the result
_ENVELOPE_GUARD = 8  # in H
_DECAY_GUARD = 4  # by which the error from ending at v_far is below the last bracket
_SPARE_TERMS = 4

# The layout.
_MOST_V_PATCHES, _MOST_U_PATCHES = 48, 3000  # where a fixed order or precision would ask for more
_LEAST_NATS = 2.5  # shorter patches lose more by their number than they gain in cancellation
_RADII = (1.3, 1.6, 2, 2.7, 4, 8, 16, 64, 512)  # of the circles tried in Cauchy's estimate, in patch sizes
_JOIN, _JOIN_OF_FIXED_TERMS = 3, 12  # u_1, over the nearest point at which H's series could give the bits


class Reach(NamedTuple):
    """The series of one factor, which must be carried to `end`."""

    equation: Equation
    end: Rational

    def nats(self, start: float, stop: float) -> float:
        """The growth of the series with every sign made positive, between two fractions of `end`."""
        a, b, c = self.equation.sizes(self.end)
        low, high = math.sqrt(start), math.sqrt(stop)
        simpson = (low, 1), ((low + high) / 2, 4), (high, 1)
        return (high - low) / 3 * sum(w * math.sqrt(a + s * s * (b + c * s * s)) for s, w in simpson)

    def cancellation(self, size: Rational) -> float:
        """The nats by which the terms of one patch can exceed their sum."""
        share = min(float(size / self.end), 1)
        return max(self.nats(0, share), self.nats(1 - share, 1))

    def order(self, size: Rational, bits: float) -> int:
        """The order that gives `bits` bits on the first patch and on the last, by Cauchy's estimate."""
        share = min(float(size / self.end), 1)

        def order_at(centre: float) -> float:
            return min(
                (bits / BITS_PER_NAT + self.nats(centre, centre + radius * share)) / math.log(radius)
                for radius in _RADII
            )

        return int(max(order_at(0), order_at(1 - share))) + _SPARE_TERMS

    def size(self, nats: float, order: int | None, bits: float, most: int) -> Rational:
        """The longest patch that cancels no more than `nats`, and for which a fixed order suffices."""
        size, count = self.end, 1
        while count < most and (self.cancellation(size) > nats or (order and self.order(size, bits) > order)):
            count = min(count + 1 + count // 4, most)
            size = shortened(self.end / count * mpq(17, 16), 7)
        return size

    def joint_bits(self, size: Rational, bits: float) -> float:
        """What the joints lose: by their number, and on the second patch, where errors grow as order^μ."""
        if size >= self.end:
            return 0
        mu = self.equation.mu
        return 2 * log2_size(self.end / size) + mu * math.log2(math.e * (1 + 2 * bits / max(mu, 1)))


def choose(problem: Problem, bits: int, fixed: Fixed, runs: float = 1) -> Hyperparameters:
    """Settings that should give each value `bits` bits. BudgetError if so many runs would cost too much."""
    _refuse_extremes(problem, bits, fixed)
    most_bits = fixed.get("precision", math.inf)
    bits, well = min(bits, most_bits), problem.well
    guess = _first_bracket(well.z, well.spacing)
    z = (guess[0] + guess[1]) / 2
    u_1, u_2 = _join_points(problem.u_equation(z), bits, fixed)
    U = Reach(problem.u_equation(z), max(u_1, u_2))
    # H is about e^(-i phase), so its terms cancel, and it turns with z_u.
    phase = 2 * math.sqrt(size(U.equation.z**2 / (problem.F * min(u_1, u_2))))
    problem.budget.allow(_WORK, max(2e-4 * U.equation.sizes(U.end).total ** 0.375, 1e-5 * phase * phase))

    u_bits = bits + _SERIES_GUARD + excess_bits(U.equation.sizes(U.end))
    halvings = int(min(u_bits + phase * BITS_PER_NAT, most_bits))
    # At v_far, an error in z as wide as the last bracket has just outgrown V.
    V = Reach(problem.v_equation(z), well.reach((halvings + _DECAY_GUARD) / BITS_PER_NAT / 2))
    v_bits = halvings + _SERIES_GUARD + excess_bits(V.equation.sizes(V.end))

    v_nats, u_nats = _allowed_cancellation(bits, most_bits)
    p_v = fixed.get("p_v") or V.size(v_nats, fixed.get("o_v"), v_bits, _MOST_V_PATCHES)
    p_u = fixed.get("p_u") or U.size(u_nats, fixed.get("o_u"), u_bits, _MOST_U_PATCHES)
    v_bits += V.joint_bits(p_v, v_bits)
    u_bits += U.joint_bits(p_u, u_bits)
    v_precision = v_bits + 2 * V.cancellation(p_v) * BITS_PER_NAT  # V² cancels twice over
    u_precision = u_bits + max(U.cancellation(p_u), 2 * phase) * BITS_PER_NAT
    precision = fixed.get("precision") or int(max(v_precision, u_precision))
    v_bits, u_bits = (min(each, precision + _SERIES_GUARD) for each in (v_bits, u_bits))
    o_v = fixed.get("o_v") or V.order(p_v, v_bits)
    o_u = fixed.get("o_u") or U.order(p_u, u_bits)
    terms = fixed.get("envelope_terms") or int(2 * bits + 4 * phase + 40)
    settings = Hyperparameters(o_v, p_v, o_u, p_u, u_1, u_2, terms, precision, V.end, guess, halvings)
    seconds, megabytes = predicted_cost(problem, settings)
    problem.budget.allow(_WORK, runs * seconds, megabytes)

    # Those two counts are upper limits. The terms themselves show how many are of use.
    if "o_v" not in fixed and p_v >= V.end:
        o_v = _useful_order(V, v_bits - halvings / 2, settings)
    if "envelope_terms" not in fixed:
        # By chance the middle of the guess could make the terms smaller than z_v does.
        equation = max(map(problem.u_equation, guess), key=lambda each: abs(each.z))
        terms = _useful_terms(equation, min(u_1, u_2), bits + _ENVELOPE_GUARD, settings)
    return settings._replace(o_v=o_v, envelope_terms=terms)


def predicted_cost(problem: Problem, settings: Hyperparameters) -> tuple[float, float]:
    """Seconds and megabytes, from the number of mpmath's operations and of its stored numbers."""
    o_v, o_u, words = settings.o_v, settings.o_u, settings.precision / 64
    v_patches = math.ceil(float(settings.v_far / settings.p_v))
    u_patches = math.ceil(float(max(settings.u_1, settings.u_2) / settings.p_u))
    sums = 14 + 2 * settings.halvings.bit_length()
    operations = (
        v_patches * (sums * (14 * o_v + 30) + o_v * (o_v / 2 + 6 * problem.mu) + 1000)
        + 12 * problem.n * o_v
        + u_patches * (18 * o_u + 200)
        + settings.envelope_terms**2
        + 30 * settings.precision
    )
    numbers = sums * v_patches * o_v + u_patches * (2 * o_u + 20)
    return operations * (2.5e-6 + 5e-9 * words**1.5), 30 + numbers * (200 + 16 * words) / 1e6


def _refuse_extremes(problem: Problem, bits: int, fixed: Fixed) -> None:
    """Refuse at once what is so far past any budget that doubles could not even estimate it."""
    field = log2_size(problem.F)
    scales = [1.5 * log2_size(problem.W) - field, -field / 2, *map(log2_size, (problem.n, problem.mu, bits))]
    extent = max((abs(log2_size(value)) for value in fixed.values()), default=0)
    problem.budget.allow(_WORK, 1e-5 * 2 ** max(scales) if max(*scales, extent) < 60 else math.inf)


def _first_bracket(z: Rational, spacing: Rational) -> tuple[Rational, Rational]:
    """Short numbers on either side of the WKB rule's z_v, and well short of its neighbours."""
    centre = (16 * z / spacing + mpq(1, 2)) // 1 * spacing / 16
    return centre - spacing / 4, centre + spacing / 4


def _allowed_cancellation(bits: int, most_bits: float) -> tuple[float, float]:
    """In nats, for V and for U. Long patches are the quickest, but they need spare precision."""
    spare = (most_bits - bits - _SERIES_GUARD) / BITS_PER_NAT
    return max(_LEAST_NATS, min(150 + bits, spare / 2)), max(_LEAST_NATS, min(30 + bits / 3, spare))


def _join_points(equation: Equation, bits: int, fixed: Fixed) -> tuple[Rational, Rational]:
    """Far enough for the series of H, and a quarter wave apart, where equation 35 is least singular."""
    u_1, u_2 = fixed.get("u_1"), fixed.get("u_2")
    if u_1 and u_2:
        return u_1, u_2
    factor = _JOIN_OF_FIXED_TERMS if "envelope_terms" in fixed else _JOIN
    point = u_1 or u_2 or factor * nearest_point(equation, bits + _ENVELOPE_GUARD)
    a, b, c = equation.monomials(point)
    quarter_wave = shortened(point * mpq(11, 7) / gmpy2.isqrt(max((a + b - c) // 1, 10)))
    return (point - quarter_wave, point) if u_2 else (point, point + quarter_wave)


def _useful_order(V: Reach, bits: float, most: Hyperparameters) -> int:
    """The last term at the origin that counts at V's end, to `bits` bits of V's size in its well."""
    W, z, F, mu = V.equation.rescaled(V.end)
    least = -bits - V.equation.sizes(V.end).smallness_bits(mu)
    with gmpy2.context(precision=most.precision):
        terms = c_k(Parameters(mpfr(W), mpfr(z), mpfr(F), mu), most.o_v)
        return max(k for k, term in enumerate(terms) if term and gmpy2.get_exp(term) > least) + _SPARE_TERMS


def _useful_terms(equation: Equation, u: Rational, bits: int, most: Hyperparameters) -> int:
    """As many terms of H as give `bits` bits at u, or else those before its least terms."""
    sizes: list[float] = []
    with gmpy2.context(precision=most.precision + 64):
        eta = eta_k(mpfr(equation.W), mpfr(equation.z), gmpy2.sqrt(mpfr(-equation.F)), equation.mu)
        for k, coefficient in enumerate(islice(eta, most.envelope_terms)):
            sizes.append(float(gmpy2.log2(abs(coefficient))) - k * log2_size(u) / 2)
            if k > 3 and max(sizes[-3:]) < -bits:
                return k + 1
    return min(range(1, len(sizes) - 2), key=lambda k: max(sizes[k : k + 3]))
