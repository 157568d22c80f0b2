"""The paper's algorithm, step by step. Step 1 fixes W, F and n; step 5, Ψ = V U, is `Eigenstate.psi`."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.bounds import log2_size
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import ComplexEnclosure, Enclosure, amplified, combined, fitted
from stark_ref.arithmetic.exact import Rational, fraction
from stark_ref.arithmetic.functions import atan2, pi, sqrt
from stark_ref.errors import UndecidedError
from stark_ref.series.envelope import carrier, wave_at
from stark_ref.series.equation import Equation, value_and_derivative
from stark_ref.series.far_field import Amplitude, delta_of, half_power, u0_of
from stark_ref.series.growth import growth
from stark_ref.states.counting import past_turning_point
from stark_ref.states.paper import outer
from stark_ref.states.paper.bisection import bisect
from stark_ref.states.paper.continuation import Patch, continued
from stark_ref.states.paper.integration import polynomial_integrals, proved_norm
from stark_ref.states.paper.plan import Plan
from stark_ref.states.problem import Problem
from stark_ref.states.wkb import Well

_OVERSHOOT = 18  # bits by which the bound on the error of V exceeds that error, roughly


class Point(NamedTuple):
    """M and M′ at the end of a patch, for the z of the steps: proved, and as the patches give them."""

    x: Fraction
    M: Enclosure
    dM: Enclosure
    computed: tuple[Any, Any]


class JoinPoint(NamedTuple):
    u: Fraction
    inner: Point
    carrier: ComplexEnclosure  # Ci⁺(α (u/2 + W/F))
    envelope: ComplexEnclosure  # the series of H as it is cut, without its remainder


@dataclass(repr=False)
class Steps:
    """What the paper method did. After the bisection, every step runs at the exact number `z` for z_v."""

    settings: dict[str, Any] = field(default_factory=dict)  # all eight, as used; a free order is the highest
    brackets: list[tuple[Fraction, Fraction]] = field(default_factory=list)  # each holds z_v
    z: Fraction = Fraction(0)
    c_v: list[Enclosure] = field(default_factory=list)  # c_k of V
    c_u: list[Enclosure] = field(default_factory=list)  # c_k of U
    v_points: list[Point] = field(default_factory=list)  # the patch centres, then the end of the integral
    u_points: list[Point] = field(default_factory=list)  # the patch centres and the join points
    h: list[ComplexEnclosure] = field(default_factory=list)  # H(u) ~ Σ h_k u^(-(k+1)/2)
    joins: list[JoinPoint] = field(default_factory=list)
    estimates: dict[str, Any] = field(default_factory=dict)  # the values that the settings give, unproved
    values: dict[str, Enclosure] = field(default_factory=dict)  # the enclosures that they earn
    failures: dict[str, str] = field(default_factory=dict)  # why a value earns none

    def __repr__(self) -> str:
        return f"<Steps {', '.join(f'{name}={value}' for name, value in self.settings.items())}>"


class Run:
    """One pass through the steps. Where the settings earn no enclosure, it still gives their values."""

    def __init__(self, problem: Problem, well: Well, plan: Plan) -> None:
        self._problem, self._well, self._plan = problem, well, plan
        self.steps = Steps(dict.fromkeys(plan.settings._fields))
        self.amplitude: Amplitude | None = None
        z_v = self._calculate_z_v()
        self._construct_v(problem.v_equation(z_v.rational()), z_v)
        self._construct_u(problem.u_equation(z_v.rational()), z_v)

    def _calculate_z_v(self) -> Enclosure:
        """Step 2."""
        z_v, brackets = bisect(self._problem, self._well, self._plan)
        self.steps.brackets = [(fraction(low), fraction(high)) for low, high in brackets]
        self.steps.z = fraction(z_v.rational())
        self.steps.estimates["z_v"], self.steps.values["z_v"] = z_v.mid, z_v
        return z_v

    def _construct_v(self, equation: Equation, z_v: Enclosure) -> None:
        """Step 3."""
        steps, plan = self.steps, self._plan
        known = max(log2_size(self._well.spacing) - z_v.log2_radius() - _OVERSHOOT, 9)
        # Farther out V is smaller, but the error of z_v has grown: the two balance here.
        end = past_turning_point(equation, self._well, min(known / 3, plan.bits / 2 + 4) * math.log(2))
        patching = plan.v_patching(end, plan.z_bits, plan.bits + 8)
        patches = list(continued(equation, [end], patching))
        steps.c_v, steps.v_points = _origin_coefficients(patches[0]), [_point(patch) for patch in patches]
        steps.settings.update(o_v=max(len(patch.terms) for patch in patches) - 1, p_v=fraction(patching.size))
        steps.settings.update(precision=max(patching.precision, plan.u_patching.precision))

        norm, moment = polynomial_integrals(patches, equation.mu, patching.precision)
        steps.estimates.update(v0=(1 / sqrt(norm)).mid, dz_v_dW=(-moment / norm / 2).mid)
        with self._earning("v0", "dz_v_dW"):
            v0, slope = proved_norm(equation, z_v.radius(), patches, norm, moment)
            steps.values.update(v0=_blaming(v0, z_v), dz_v_dW=_blaming(slope, z_v))

    def _construct_u(self, equation: Equation, z_v: Enclosure) -> None:
        """Step 4."""
        steps, plan, prec = self.steps, self._plan, self._plan.u_patching.precision
        at_joins, order = {}, 0
        for patch in continued(equation, plan.joins, plan.u_patching):
            steps.c_u = steps.c_u or _origin_coefficients(patch)
            steps.u_points.append(_point(patch))
            order = max(order, len(patch.terms) - 1)
            if patch.x in plan.joins:
                at_joins[patch.x] = patch
        inner = [at_joins[u] for u in plan.joins]

        most = plan.most_envelope_terms()
        source = outer.envelope_coefficients(equation, plan.settings.precision or prec + most)
        if plan.settings.envelope_terms:
            h = list(islice(source, most))
        else:
            h = outer.useful_coefficients(source, min(plan.joins), plan.bits + 8, most)
        steps.h = [ComplexEnclosure(coefficient) for coefficient in h]
        for patch in inner:
            C, H = carrier(equation, patch.x, prec)[0], outer.envelope(h, patch.x, prec)
            steps.joins.append(
                JoinPoint(fraction(patch.x), _point(patch), ComplexEnclosure(C), ComplexEnclosure(H))
            )
        steps.settings.update(o_u=order, p_u=fraction(plan.u_patching.size), envelope_terms=len(h))
        steps.settings.update(u_1=steps.joins[0].u, u_2=steps.joins[1].u)

        with self._earning("u0", "delta"):
            B = outer.two_point_join(
                [(patch.f * half_power(patch.x, equation.mu, prec)).centre() for patch in inner],
                [(join.carrier * join.envelope).centre() for join in steps.joins],
            ).centre()
            u0, delta = u0_of(self._problem.F, B).centre(), atan2(B.imag, B.real).centre()
            steps.estimates.update(u0=u0.mid, delta=delta.mid)
            self._prove_join(equation, z_v, inner, B, u0, delta)

    def _prove_join(
        self, equation: Equation, z_v: Enclosure, inner: list[Patch], B: ComplexBall, u0: Ball, delta: Ball
    ) -> None:
        """The same join, with every error in its balls, bounds how far off the computed values are."""
        dz, prec = z_v.radius(), self._plan.u_patching.precision
        values, waves, relative = [], [], []
        for patch, join in zip(inner, self.steps.joins, strict=True):
            moved, _ = growth(equation, patch.x, fineness=0.1).variation(dz)
            weight, wave = half_power(patch.x, equation.mu + 1, prec), wave_at(equation, dz, patch.x, prec)
            values.append(patch.sample.value.widened(moved) * weight)
            waves.append(wave.value)
            cut = wave.value - (join.carrier * join.envelope * half_power(patch.x, 1, prec)).centre()
            inner_sources = combined(patch.sample.sources, {"bracket": moved.log2()})
            relative += [
                amplified(inner_sources, weight.log2() - B.log2() - wave.value.log2()),
                amplified(combined(wave.sources, {"envelope": cut.centre().log2()}), -wave.value.log2()),
            ]
        true, sources = outer.two_point_join(values, waves), combined(*relative)
        u0 = _reaching(u0, u0_of(self._problem.F, true))
        if not u0.sign():
            raise UndecidedError("the error of u0 is as large as u0")
        self.steps.values["u0"] = _blaming(Enclosure(u0, sources), z_v)
        amplitude = ComplexBall(_reaching(B.real, true.real), _reaching(B.imag, true.imag))
        self.amplitude = Amplitude(amplitude, fitted(sources, amplitude.log2_radius()))
        try:
            true_delta = delta_of(true)
        except UndecidedError:  # it may lie on either side of ±π
            true_delta = Ball.of(0, prec).widened(pi(prec))
        turns = round(float(true_delta - delta) / math.tau)
        delta = _reaching((delta + 2 * turns * pi(prec)).centre(), true_delta)
        self.steps.values["delta"] = _blaming(Enclosure(delta, sources), z_v)

    @contextmanager
    def _earning(self, *names: str) -> Iterator[None]:
        try:
            yield
        except UndecidedError as error:
            self.steps.failures.update({name: str(error) for name in names if name not in self.steps.values})


def _reaching(computed: Ball, true: Ball) -> Ball:
    """A ball around the computed value that holds the true one, with room for a check to decide."""
    return computed.widened((true - computed) * 1.25)


def _blaming(value: Enclosure, z_v: Enclosure) -> Enclosure:
    """The value, with the part that the bracket causes put down to whatever stopped the bisection."""
    sources = dict(value.sources)
    return Enclosure(value, combined(fitted(z_v.sources, sources.pop("bracket")), sources))


def _origin_coefficients(first: Patch) -> list[Enclosure]:
    step: Rational = first.x
    return [Enclosure(term / step**k) for k, term in enumerate(first.terms)]


def _point(patch: Patch) -> Point:
    M, dM = value_and_derivative(patch.sample, patch.x)
    return Point(fraction(patch.x), M, dM, (patch.f.mid, patch.p.mid))
