"""A = ⟨Ψ_nWm | operator | initial⟩, proved (Lemma 6.6)."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import log2_size
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import Enclosure, amplified, combined, proved
from stark_ref.arithmetic.exact import Number, Rational, bit_length, exact
from stark_ref.arithmetic.refinement import bits_for, parse_digits, refine
from stark_ref.eigenstates import Eigenstate
from stark_ref.errors import InputError
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.series.integrals import moments, planning
from stark_ref.series.integrals.damped import Integrand
from stark_ref.series.integrals.moments import Moments, Split
from stark_ref.spectra.orbitals import Orbital, orbital
from stark_ref.spectra.sources import Source
from stark_ref.states import fast
from stark_ref.states.planning import survey
from stark_ref.states.problem import Problem
from stark_ref.states.solver import Solver

_BITS_PER_DIGIT = math.log2(10)
_GUARD_BITS = 16
_CHEAP_BITS = 40  # a state costs little more with this many further bits, and they often spare a second one


class Factors(NamedTuple):
    """The moments of the two master functions of a state, for one β."""

    V: Moments
    U: Moments


class Projector(NamedTuple):
    """A state, and all the moments that its overlaps with some sources need, by β."""

    state: Eigenstate
    factors: dict[Rational, Factors]
    spare_bits: int = 0  # that should spare the next channel a second solution

    def amplitude(self, source: Source) -> Enclosure:
        """⟨state | source⟩, as narrow as the moments allow."""
        norm = self.state.v0 * self.state.u0
        integral, shares = Ball.of(0, norm.prec), [{"normalisation": norm.log2_radius() - norm.log2()}]
        for piece in source:
            V, U = self.factors[piece.beta]
            integral += piece.projection(U.values, V.values, max(norm.prec, V.values[0].prec))
            shares += [amplified(side.sources, -side.values[-1].log2()) for side in (V, U)]
        return proved(norm * integral, combined(*shares))


def overlap(
    F: Number,
    W: Number,
    n: Number = 0,
    digits: Number = 30,
    budget: Budget = DEFAULT_BUDGET,
    *,
    m: Number | None = None,
    initial: str | Orbital = "1s",
    operator: str | None = None,
) -> Any:
    """A = ⟨Ψ_nWm | operator | initial⟩, proved to `digits` significant digits.

    `initial` is an `orbital` or its name, and `operator` is None, "z" or "x". `m` is that of the Stark state,
    by default the orbital's. An overlap that symmetry forbids is an exact 0. The result is a real ball, or a
    complex one if the orbital has complex coefficients.

    >>> f"{overlap(F='1/40', W='-1/10', n=0, digits=20):.15f}"
    '0.074969593417384'
    >>> f"{overlap(F='1/100', W='-1/20', m=1, initial='1s', operator='x'):.12f}"
    '0.969196050439'
    """
    initial, digits = orbital(initial), parse_digits(digits)
    problem = Problem.parse(F, W, n, initial.m if m is None else m, budget)
    real, imag = (_real_overlap(problem, part, operator, digits) for part in (initial.real, initial.imag))
    if not initial.imag.terms:
        return real
    return proved(ComplexBall(real, imag), combined(real.sources, imag.sources))


def state_and_overlap(
    F: Number, W: Number, n: int, digits: int, initial: str | Orbital = "1s"
) -> tuple[Eigenstate, Enclosure]:
    """The overlap of a real orbital that is not 0, and the state, of as many digits, that it came from."""
    initial = orbital(initial)
    return _refined(Problem.parse(F, W, n, initial.m, DEFAULT_BUDGET), initial.source(initial.m), digits)


def projector(
    problem: Problem, sources: Sequence[Source], bits: int, alone: bool, spare_bits: int = 0
) -> Projector:
    """Moments to about `bits` bits: of themselves if `alone`, and in a sum of their size before they cancel.

    In a sum, the state's n is left for the sum to prove.
    The state is solved with `spare_bits` more, and a second time if z_v is still too rough for the moments.
    """
    if problem.F > 10**300:  # the integrals are planned in doubles
        raise InputError("F is past an overlap's limit of 1e300")
    counts: dict[Rational, int] = {}
    for piece in (piece for source in sources for piece in source):
        counts[piece.beta] = max(piece.moment_count, counts.get(piece.beta, 0))
    bits += _fast_electron_bits(problem, counts)
    state = _solved(problem, math.ceil((bits + spare_bits) / _BITS_PER_DIGIT), alone)
    splits = {beta: _splits(state, beta, count, bits, alone) for beta, count in counts.items()}
    problem.budget.allow("the overlap", sum(split.seconds for pair in splits.values() for split in pair))
    lacking = max(split.z_bits for pair in splits.values() for split in pair) + state.z_v.log2_radius()
    if lacking > 0:
        # z_v has more digits than its state, but how many more varies.
        more = math.ceil((1.1 * lacking + _GUARD_BITS) / _BITS_PER_DIGIT)
        state = _solved(problem, state.digits + more, alone)
    moments = {beta: factors(state, *pair) for beta, pair in splits.items()}
    return Projector(state, moments, max(spare_bits + math.ceil(lacking) + _GUARD_BITS // 2, 0))


def factors(state: Eigenstate, split_V: Split, split_U: Split) -> Factors:
    """The moments for the splits' β, as narrow as the state and the splits allow."""
    of_V, of_U = _integrands(state, split_V.integrand.beta, split_V.integrand.moments)
    dz = state.z_v.radius()
    return Factors(moments.moments_of_V(of_V, dz, state.v0, split_V), moments.moments_of_U(of_U, dz, split_U))


def cancellation_bits(problem: Problem) -> float:
    """The most bits that an overlap can plausibly lose: those of the inputs, and a few for each phase."""
    phase = 2 ** min(1.5 * log2_size(problem.W) - log2_size(problem.F), 60) + problem.n
    return 4 * (bit_length(problem.W) + bit_length(problem.F)) + 12 * min(phase, 2**60)


def _real_overlap(problem: Problem, initial: Orbital, operator: str | None, digits: int) -> Enclosure:
    source, energy = initial.source(problem.m, operator), initial.part(problem.m).energy
    # An eigenstate at F = 0 has ⟨Ψ|z|ψ⟩ = (E - W) ⟨Ψ|ψ⟩/F.
    if not source or (operator == "z" and energy is not None and exact(energy) == problem.W):
        return proved(Ball.of(0, 64))
    return _refined(problem, source, digits)[1]


def _refined(problem: Problem, source: Source, digits: int) -> tuple[Eigenstate, Enclosure]:
    def attempt(bits: int) -> tuple[Eigenstate, Enclosure]:
        bits += _GUARD_BITS
        found = projector(problem, [source], bits, alone=True, spare_bits=min(bits, _CHEAP_BITS))
        return found.state, found.amplitude(source)

    return refine(attempt, lambda pair: pair[1:], digits, cancellation_bits(problem))


def _solved(problem: Problem, digits: int, is_counted: bool) -> Eigenstate:
    survey(problem, bits_for(digits))
    attempt = partial(fast.solve, problem, is_counted=is_counted)
    return Eigenstate(Solver(problem, digits, attempt, is_fixed=False), "fast")


def _integrands(state: Eigenstate, beta: Rational, count: int) -> tuple[Integrand, Integrand]:
    problem, z_v = Problem.parse(state.F, state.W, state.n, state.m, DEFAULT_BUDGET), state.z_v.rational()
    return Integrand(problem.v_equation(z_v), beta, count), Integrand(problem.u_equation(z_v), beta, count)


def _splits(state: Eigenstate, beta: Rational, count: int, bits: int, relative: bool) -> tuple[Split, Split]:
    of_V, of_U = _integrands(state, beta, count)
    more_V = more_U = 0
    if relative:
        bits += 2 * count * max(int(state.z_v.log2()), 0)  # the products of moments cancel as z_v grows
        more_V, more_U = planning.oscillation_bits(of_V), planning.oscillation_bits(of_U)
    return planning.split_for_V(of_V, state.v0, bits + more_V), planning.split_for_U(of_U, bits + more_U)


def _fast_electron_bits(problem: Problem, counts: dict[Rational, int]) -> int:
    """A guess at the bits that cancel where the electron's wavelength is short beside the orbital."""
    if problem.W <= 0:
        return 0
    return max(
        int((count + problem.mu + 1) * max(log2_size(problem.W) - 2 * log2_size(beta), 0))
        for beta, count in counts.items()
    )
