"""The error that each group of settings causes, measured by running the paper's steps at other settings."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import Rational, fraction
from stark_ref.checking.comparison import LOG10_2, difference
from stark_ref.checking.formatting import digits_text, number_text
from stark_ref.eigenstates import Eigenstate
from stark_ref.paper.algorithm.bound import normalisation, separation_constant
from stark_ref.paper.algorithm.outer import join
from stark_ref.paper.algorithm.series import M, Parameters, continuation
from stark_ref.paper.algorithm.steps import Hyperparameters, context, rounded
from stark_ref.paper.choices import Reach
from stark_ref.paper.proof.balls import ball_of
from stark_ref.series.master import master
from stark_ref.states.problem import Problem

NAMES = ("z_v", "v0", "u0", "delta")

Values = dict[str, Ball]  # a value that the settings lose altogether is left out
Errors = dict[str, Ball | None]  # relative; None where the value is lost
_Without = Callable[["Setup"], Values]  # what a setup would give but for one cause

_GAIN_BITS = 5  # the least gain for which a change is advised
_FEW_PATCHES = 32  # where V has no more, it can afford eight times as many


class Series(NamedTuple):
    order: int
    size: Rational


class Setup(NamedTuple):
    """A series that is None is exact, and a precision that is None is ample."""

    terms: int
    joins: tuple[Rational, Rational]
    v: Series | None = None
    u: Series | None = None
    precision: int | None = None


class Variations:
    """Varies the `settings` of one run. `state` must have `ample` bits, at which rounding is negligible.

    The runs have no proof, and any stage can be swapped for the exact one. There are a dozen, so the series
    are summed on MPFR's numbers. They round exactly as mpmath's do, and are many times quicker.
    """

    def __init__(self, problem: Problem, settings: Hyperparameters, state: Eigenstate, ample: int) -> None:
        self._problem, self._guess, self._state, self._ample = problem, settings.guess, state, ample
        self.values, self._bound_factor = cache(self._values), cache(self._steps_2_and_3)
        self.proved: Values = dict(state.values)
        self.v_far = settings.v_far
        V = Reach(problem.v_equation(state.z_v.rational()), self.v_far)
        self.whole_series = Series(V.order(self.v_far, ample), self.v_far)  # for V, with nothing cut off

    def _values(self, setup: Setup) -> Values:
        precision = setup.precision or self._ample
        z_v, v0 = self._state.z_v.centre(), self._state.v0.centre()
        if setup.v:
            if not (found := self._bound_factor(setup.v, precision)):
                return {}
            z_v, v0 = found
        return {"z_v": z_v, "v0": v0} | self._step_4(z_v.rational(), setup, precision)

    def _steps_2_and_3(self, series: Series, precision: int) -> tuple[Ball, Ball] | None:
        """z_v and v0; None if M changes sign nowhere, or a whole level away."""
        problem, mp = self._problem, context(precision)
        exact = problem.W, problem.F, series.size, self.v_far
        with gmpy2.context(precision=precision):
            W, F, size, v_far, low, high = map(mpfr, (*exact, *self._guess))
            brackets = separation_constant(
                W, F, problem.mu, problem.n, series.order, size, v_far, (low, high), precision
            )
            z_v = mpq(sum(brackets[-1]) / 2)
        if len(brackets) == 1 or abs(z_v - self._state.z_v.rational()) > self._guess[1] - self._guess[0]:
            return None
        W, F, size, v_far, z = (rounded(mp, number) for number in (*exact, z_v))
        patches = continuation(Parameters(W, z, F, problem.mu), series.order, size, v_far)
        return ball_of(z), ball_of(normalisation(mp, patches, problem.mu, v_far)[0])

    def _step_4(self, z_v: Rational, setup: Setup, precision: int) -> Values:
        problem, mp = self._problem, context(precision)
        W, z_u, F, mu = problem.W, 1 - z_v, problem.F, problem.mu
        if setup.u:
            with gmpy2.context(precision=precision):
                parameters = Parameters(mpfr(W), mpfr(z_u), mpfr(-F), mu)
                points = list(map(mpfr, setup.joins))
                patches = continuation(parameters, setup.u.order, mpfr(setup.u.size), max(points))
                inner = [mpq(M(patches, u)) for u in points]
        else:
            digits, budget = self._state.digits, problem.budget
            inner = [master(W, z_u, -F, u, mu, digits, budget)[0].rational() for u in setup.joins]
        W, z_u, F, u_1, u_2, M_1, M_2 = (rounded(mp, x) for x in (W, z_u, F, *setup.joins, *inner))
        joined = join(mp, W, z_u, F, mu, setup.terms, [u_1, u_2], [M_1, M_2])
        return {} if joined.B is None else {"u0": ball_of(joined.u0), "delta": ball_of(joined.delta)}


@dataclass(frozen=True)
class Contribution:
    """The errors that one cause gives alone, and in `changes` those that it would give at other settings."""

    cause: str
    settings: str
    errors: Errors
    changes: dict[str, Errors]  # by options, the cheapest first


def relative_error(name: str, value: Ball | None, reference: Ball | None) -> Ball | None:
    if value is None or reference is None or not reference.man:
        return None
    return abs(difference(name, value.centre(), reference.centre()) / reference.centre()).centre()


def costs(variations: Variations, settings: Hyperparameters, digits: int) -> list[Contribution]:
    """The four causes, then all together. Changes are tried on those that cost any of `digits`."""
    v, u = Series(settings.o_v, settings.p_v), Series(settings.o_u, settings.p_u)
    bits, u_1, u_2 = settings.precision, settings.u_1, settings.u_2
    given = Setup(settings.envelope_terms, (u_1, u_2), v, u, bits)
    bare, finer_v = Setup(given.terms, given.joins), 8 if settings.v_far <= _FEW_PATCHES * v.size else 2

    def cost(
        cause: str, settings: str, setup: Setup, without: _Without, changes: dict[str, Setup]
    ) -> Contribution:
        def errors(setup: Setup) -> Errors:
            values, reference = variations.values(setup), without(setup)
            return {name: relative_error(name, values.get(name), reference.get(name)) for name in NAMES}

        own = errors(setup)
        tried = changes if any(_lacks(error, digits) for error in own.values()) else {}
        return Contribution(cause, settings, own, {options: errors(each) for options, each in tried.items()})

    def truncation(side: str, series: Series, finer: int, whole: Setup) -> Contribution:
        def alone(order: int, size: Rational) -> Setup:
            changed = Series(order, size)
            return bare._replace(v=changed) if side == "v" else bare._replace(u=changed)

        order, size = series
        changes = {
            f"--o-{side} {2 * order}": alone(2 * order, size),
            f"--p-{side} {_text(size / finer)}": alone(order, size / finer),
        }
        cause = f"order and patch size of {side.upper()}"
        options = f"--o-{side} {order} --p-{side} {_text(size)}"
        return cost(cause, options, alone(order, size), lambda _: variations.values(whole), changes)

    # Long patches cancel, so their size also costs by rounding.
    against_rounding = {
        f"--p-v {_text(v.size / finer_v)}": given._replace(v=Series(v.order, v.size / finer_v)),
        f"--precision {2 * bits}": given._replace(precision=2 * bits),
    }
    counts = [count for count in (2 * given.terms, 10 * given.terms) if count <= 2 * given.terms + 50]
    against_envelope = {f"--envelope-terms {count}": bare._replace(terms=count) for count in counts}
    farther = 2 * u_1, u_1 + u_2
    against_envelope["--u1 {} --u2 {}".format(*map(_text, farther))] = bare._replace(joins=farther)
    envelope = f"--envelope-terms {given.terms} --u1 {_text(u_1)} --u2 {_text(u_2)}"

    def unrounded(setup: Setup) -> Values:
        return variations.values(setup._replace(precision=None))

    return [
        truncation("v", v, finer_v, bare._replace(v=variations.whole_series)),
        truncation("u", u, 2, bare),
        cost("working precision", f"--precision {bits}", given, unrounded, against_rounding),
        cost("envelope", envelope, bare, lambda _: variations.proved, against_envelope),
        cost("all together", "", given, lambda _: variations.proved, {}),
    ]


def advice(contributions: list[Contribution], digits: int) -> list[str]:
    """The causes that cost any of `digits`, the worst first, each with the change that does most for it."""
    *causes, envelope, _ = contributions
    # A singular join loses u0 and δ in every row, but is the envelope's doing.
    joined = [name for name in NAMES if envelope.errors[name] is not None]
    lines = [_advised(envelope, NAMES, digits), *(_advised(cost, joined, digits) for cost in causes)]
    return [line for _, line in sorted(filter(None, lines), key=lambda pair: -pair[0])]


def _advised(cost: Contribution, names: Sequence[str], digits: int) -> tuple[float, str] | None:
    names = [name for name in names if _lacks(cost.errors[name], digits)]
    if not names:
        return None
    worst = max(_log2(cost.errors[name]) for name in names)
    sizes = {options: max(_log2(errors[name]) for name in names) for options, errors in cost.changes.items()}
    helpful = [options for options, size in sizes.items() if size + _GAIN_BITS < min(worst, 0)]
    # More bits are the one change that a port can seldom make.
    helpful = [options for options in helpful if not options.startswith("--precision")] or helpful
    remedy = f"try {min(helpful, key=sizes.__getitem__)}" if helpful else "that needs a larger change"
    kept = digits_text(max(0, -worst * LOG10_2))
    return worst, f"{cost.cause}: down to {kept} digits in {', '.join(names)}; {remedy}"


def _lacks(error: Ball | None, digits: int) -> bool:
    return _log2(error) * LOG10_2 > -digits


def _log2(error: Ball | None) -> float:
    return math.inf if error is None else error.log2()


def _text(number: Rational) -> str:
    return number_text(fraction(number))
