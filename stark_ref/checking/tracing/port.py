"""What a plain floating-point port of the paper would get. It has no bounds, and nothing proved rests on it.

Any stage can be swapped for the exact one, which is how a setting's cost is told from the others'.
"""

import math
from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import Rational
from stark_ref.arithmetic.functions import atan2
from stark_ref.errors import NotProvedError
from stark_ref.series.coefficients import origin_coefficients, patch_coefficients
from stark_ref.series.equation import Equation
from stark_ref.series.far_field import half_power, u0_of
from stark_ref.series.master import master
from stark_ref.series.origin import expected_terms
from stark_ref.states import Eigenstate
from stark_ref.states.paper import outer
from stark_ref.states.problem import Problem

Values = dict[str, Ball]  # a value that the settings lose altogether is left out

_NEWTON_STEPS = 3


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


class Port:
    """V is carried to `end`. `state` must have the digits of `ample` bits, which make rounding negligible."""

    def __init__(
        self, problem: Problem, state: Eigenstate, spacing: Rational, end: Rational, ample: int
    ) -> None:
        self._problem, self._state, self._spacing, self.end, self._ample = (
            problem,
            state,
            spacing,
            end,
            ample,
        )
        self.values = cache(self._values)
        self.proved: Values = dict(state.values)
        sizes = problem.v_equation(state.z_v.rational()).sizes(end)
        self.whole_series = Series(expected_terms(sizes, ample), end)  # for V, with nothing cut off

    def _values(self, setup: Setup) -> Values:
        z_v, v0 = self._state.z_v.centre(), self._state.v0.centre()
        precision = setup.precision or self._ample
        if setup.v:
            z = self._root(setup.v, precision)
            if abs(z - z_v.rational()) > self._spacing:
                return {}
            z_v, v0 = Ball.of(z, self._ample), self._v0(z, setup.v, precision)
        try:
            return {"z_v": z_v, "v0": v0} | self._join(z_v.rational(), setup, precision)
        except NotProvedError:
            return {"z_v": z_v, "v0": v0}

    def _root(self, series: Series, precision: int) -> Rational:
        """Where the computed M(end) changes sign, as a bisection would find it; Newton gets there sooner."""

        def far(z: Rational, bits: int) -> Rational:
            return _value_at(self._problem.v_equation(z), [self.end], series, bits)[0]

        z, step = _rounded(self._state.z_v.rational(), precision), self._spacing / 2 ** (self._ample // 3)
        slope = (far(z + step, self._ample) - far(z, self._ample)) / step
        for _ in range(_NEWTON_STEPS if slope else 0):
            move = far(z, precision) / slope
            z = _rounded(z - move, precision)
            if abs(move) > self._spacing:
                break
        return z

    def _v0(self, z: Rational, series: Series, precision: int) -> Ball:
        """By integrating the square of each patch, term by term."""
        with gmpy2.context(precision=precision):
            norm = mpfr(0)
            for centre, m in _patches(self._problem.v_equation(z), self.end, series):
                weighted = m
                for _ in range(self._problem.mu):
                    weighted = [
                        mpfr(centre) * a + b for a, b in zip([*weighted, 0], [0, *weighted], strict=True)
                    ]
                product = [mpfr(0)] * (len(m) + len(weighted))
                for j, a in enumerate(weighted):
                    for k, b in enumerate(m, j):
                        product[k] += a * b
                step = mpfr(min(series.size, self.end - centre))
                norm += step * _horner([c / (k + 1) for k, c in enumerate(product)], step)[0]
            return Ball.of(mpq(1 / gmpy2.sqrt(abs(norm))) if norm else 0, self._ample)

    def _join(self, z_v: Rational, setup: Setup, precision: int) -> Values:
        W, z, F, mu = equation = self._problem.u_equation(z_v)
        prec = self._ample
        if setup.u:
            inner = _value_at(equation, sorted(setup.joins), setup.u, precision)
        else:
            options: dict[str, Any] = {"digits": self._state.digits, "budget": self._problem.budget}
            inner = [master(W, z, F, u, mu, **options)[0].rational() for u in sorted(setup.joins)]
        if setup.precision:
            equation = Equation(_rounded(W, precision), _rounded(z, precision), _rounded(F, precision), mu)
        B = outer.two_point_join(
            [half_power(u, mu, prec) * M for u, M in zip(sorted(setup.joins), inner, strict=True)],
            outer.cut_waves(equation, sorted(setup.joins), setup.terms, prec),
        ).centre()
        return {"u0": u0_of(self._problem.F, B).centre(), "delta": atan2(B.imag, B.real).centre()}


def _rounded(number: Rational, precision: int) -> Rational:
    with gmpy2.context(precision=precision):
        return mpq(mpfr(number))


def _value_at(equation: Equation, stops: list[Rational], series: Series, precision: int) -> list[Rational]:
    """M at the stops, which must rise."""
    with gmpy2.context(precision=precision):
        return [
            mpq(_horner(m, mpfr(x - centre))[0])
            for centre, m in _patches(equation, stops[-1], series)
            for x in stops
            if centre < x <= centre + series.size
        ]


def _patches(equation: Equation, end: Rational, series: Series) -> Iterator[tuple[Rational, list[Any]]]:
    """Each centre with its coefficients, in the ambient precision."""
    parameters = mpfr(equation.W), mpfr(equation.z), mpfr(equation.F), equation.mu
    m = list(islice(origin_coefficients(*parameters), series.order + 1))
    yield mpq(0), m
    for index in range(1, math.ceil(end / series.size)):
        centre, (f, p) = index * series.size, _horner(m, mpfr(series.size))
        m = list(islice(patch_coefficients(mpfr(centre), f, p, *parameters), series.order + 1))
        yield centre, m


def _horner(coefficients: list[Any], step: Any) -> tuple[Any, Any]:
    """A polynomial and its derivative."""
    value = slope = mpfr(0)
    for coefficient in reversed(coefficients):
        value, slope = value * step + coefficient, slope * step + value
    return value, slope
