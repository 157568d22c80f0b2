"""The paper's steps at varied settings, without their proof. Any stage can be swapped for the exact one."""

from functools import cache
from typing import NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import Rational
from stark_ref.eigenstates import Eigenstate
from stark_ref.paper.algorithm.bound import normalisation, separation_constant
from stark_ref.paper.algorithm.outer import join
from stark_ref.paper.algorithm.series import M, Parameters, continuation
from stark_ref.paper.algorithm.steps import Hyperparameters, context, rounded
from stark_ref.paper.choices import Reach
from stark_ref.paper.proof.balls import ball_of
from stark_ref.series.master import master
from stark_ref.states.problem import Problem

Values = dict[str, Ball]  # a value that the settings lose altogether is left out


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

    A budget takes a dozen runs, so the series are summed on MPFR's numbers. They round exactly as mpmath's
    do, and are many times quicker.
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
