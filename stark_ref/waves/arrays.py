"""V, U and Ψ on arrays, in doubles: Taylor patches that start from proved values. All of it is estimated.

Errors are carried from patch to patch. Where they have grown, a proved value starts afresh.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

from stark_ref.errors import InputError, needs_extra

with needs_extra("dynamics"):
    import numpy as np

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.estimate import Array, Estimate, broadcast, real_array
from stark_ref.arithmetic.exact import Numbers, bit_length
from stark_ref.arithmetic.refinement import bits_for
from stark_ref.series.doubles import Family
from stark_ref.waves.factor import Factor

_ANCHOR_DIGITS = 17
_EPSILON = 2.0**-53
_LEAST = 5e-324
_VANISHED_BITS = 1100
_PHASE_PER_PATCH = 2.0
_ROUNDINGS = 4  # that each term of a patch suffers, and that a coordinate has suffered
_DRIFT = 1e-12  # the carried error, relative, at which a proved value is taken
_LONGEST_WALK = 12  # patches without a point that cost as much as a proved value
_SECONDS_PER_PATCH = 3e-4
_SHORTEST_PATCH = 1e-13  # relative to its place


class _Patch(NamedTuple):
    """Σ terms_k t^k × 2^exponent at x = centre + t × length, for 0 ≤ t ≤ 1."""

    centre: float
    length: float
    terms: Array
    errors: Array  # of the terms
    exponent: int


class Sampler:
    """One factor of an eigenstate or a resonance. If it may fall with x, it is stepped inwards."""

    def __init__(self, factor: Factor) -> None:
        W, z, F, self.mu = equation = factor.curve.centred(bits_for(_ANCHOR_DIGITS))[0]
        double = float if equation.is_real else complex
        self.W, self.z, self.F = double(W), double(z), float(F)
        self.factor, self.name, self.inwards = factor, factor.name, F > 0 or not equation.is_real
        (self.scale,) = factor.refined(lambda bits: [factor.scale(bits)], _ANCHOR_DIGITS, 0)

    def master(self, point: float) -> tuple[Any, Any]:
        """M and M′, as balls."""
        x = self.factor.point(point)
        return self.factor.refined(partial(self.factor.master, x), _ANCHOR_DIGITS, 4 * bit_length(x))

    def values(self, points: Numbers, derivative: bool = False) -> Estimate:
        """The factor or its derivative, in the shape of the points."""
        given = real_array(points, self.name)
        if given.min(initial=0) < 0:
            raise InputError(f"{self.name} must not be negative")
        if derivative and self.mu == 1 and not given.all():
            raise InputError(f"for |m| = 1 the derivative is infinite at {self.name} = 0")
        x, places = np.unique(given.ravel(), return_inverse=True)
        value, radius = np.zeros(len(x), self._family(1).W.dtype), np.zeros(len(x))
        with np.errstate(under="ignore", over="ignore"):
            for inside, patch in self._patches(x[: self._count_before_underflow(x)]):
                value[inside], radius[inside] = self._evaluated(patch, x[inside], derivative)
        places = places.reshape(given.shape)
        return Estimate(value[places], {"rounding": radius[places] + _LEAST})

    def _family(self, copies: int) -> Family:
        return Family(np.full(copies, self.W), np.full(copies, self.z), self.F, self.mu)

    def _count_before_underflow(self, x: Array) -> int:
        """Past its last turning point V only falls, so a bisection finds where doubles lose it."""

        def vanishes(point: float) -> bool:
            if self.F < 0 or point < 1 or not self._family(1).in_tail(point).all():
                return False
            size = (self.scale * self.master(point)[0]).magnitude().log2()
            return bool(size + self.mu / 2 * math.log2(point) < -_VANISHED_BITS)

        return bisect_left(x, True, key=vanishes) if len(x) and vanishes(x[-1]) else len(x)

    def _patches(self, x: Array) -> Iterator[tuple[slice, _Patch]]:
        """Patches that cover these sorted points, each with the points that it holds."""
        family = self._family(1)
        edge = family.first_edge()
        low, high = int(np.searchsorted(x, edge, "right")), len(x)
        if low:
            (scale,), (error,), exponent = _as_doubles([self.scale])
            terms = scale * family.origin_terms(edge)[:, 0]
            errors = np.abs(terms) * error / abs(scale) + self._rounding(terms, edge, edge)
            yield slice(low), _Patch(0, edge, terms, errors, exponent)
        if low < high:
            self._allow(x[low:])
        while low < high:
            for patch in self._walk(float(x[high - 1 if self.inwards else low])):
                end = patch.centre + patch.length
                if self.inwards:
                    inside = slice(max(int(np.searchsorted(x, end)), low), high)
                    high = inside.start
                else:
                    inside = slice(low, int(np.searchsorted(x, end, "right")))
                    low = inside.stop
                if inside.start < inside.stop:
                    yield inside, patch
                if low == high:
                    return
                if abs(x[high - 1 if self.inwards else low] - end) > _LONGEST_WALK * abs(patch.length):
                    break

    def _allow(self, x: Array) -> None:
        shortest = self._family(1).step(float(x[-1]), _PHASE_PER_PATCH)
        if shortest < _SHORTEST_PATCH * x[-1]:
            raise InputError(
                f"doubles lose the phase by {self.name} = {x[-1]:.3g}: pass one number at a time"
            )
        patches = np.minimum(np.diff(x) / shortest, _LONGEST_WALK).sum()
        self.factor.curve.budget.allow("the wave function at these points", patches * _SECONDS_PER_PATCH)

    def _walk(self, a: float) -> Iterator[_Patch]:
        """Patches side by side from a proved value at a, until the error has grown."""
        family = self._family(3)  # the solution, and two that carry an error in its value and in its slope
        start, errors, exponent = _as_doubles([self.scale * ball for ball in self.master(a)])
        carried, allowed = np.diag(errors), None  # a column for each error made so far
        while True:
            h = (a + family.step(a, _PHASE_PER_PATCH) * (-2 / 3 if self.inwards else 1)) - a
            terms = family.patch_terms(a, h, np.array([start[0], 1, 0]), np.array([start[1], 0, 1]))
            inherited = np.abs(terms[:, 1:]) @ np.abs(carried).sum(axis=1)
            drift = inherited.sum() / np.abs(terms[:, 0]).sum()
            allowed = allowed or max(_DRIFT, 100 * drift)
            if drift > allowed:
                return
            rounding = self._rounding(terms[:, 0], a, h)
            yield _Patch(a, h, terms[:, 0], inherited + rounding, exponent)

            to_end = np.array([np.ones(len(terms)), np.arange(len(terms)) / h])
            ends = to_end @ terms
            shift = math.frexp(np.abs(ends[:, 0]).max())[1]
            carried = np.hstack([ends[:, 1:] @ carried, np.diag(np.abs(to_end) @ rounding)]) / 2.0**shift
            a, start, exponent = a + h, ends[:, 0] / 2.0**shift, exponent + shift

    def _rounding(self, terms: Array, a: float, h: float) -> Array:
        """The error of each term: from the recurrence, the rounding of W, z and F, and the terms left out."""
        sizes = np.abs(terms)
        errors: Array = _ROUNDINGS * _EPSILON * sizes * np.arange(1, len(terms) + 1)
        errors[2] += (
            _EPSILON * (abs(self.F) * a / 4 + abs(self.W) / 2 + abs(self.z) / a) * h * h * sizes.sum()
        )
        errors[-1] += 4 * sizes[-3:].sum()
        return errors

    def _evaluated(self, patch: _Patch, x: Array, derivative: bool) -> tuple[Array, Array]:
        centre, h, terms, errors, exponent = patch
        k, t = np.arange(len(terms)), (x - centre) / h
        blur = _ROUNDINGS * _EPSILON * (x / abs(h))  # of t
        powers = np.vander(t, len(k), increasing=True)
        value, radius = powers @ terms, powers @ errors + blur * (k @ np.abs(terms))
        roots = self.mu  # the power of √x
        if derivative:
            slope = powers[:, :-1] @ (k * terms)[1:] / h
            slope_radius = (powers[:, :-1] @ (k * errors)[1:] + blur * (k * k @ np.abs(terms))) / abs(h)
            if self.mu:
                value, radius = x * slope + self.mu / 2 * value, x * slope_radius + self.mu / 2 * radius
                roots -= 2
            else:
                value, radius = slope, slope_radius
        # The power, like M, may be past the range of doubles where their product is not.
        mantissa, shift = np.frexp(np.sqrt(x))
        radius = radius + _ROUNDINGS * _EPSILON * self.mu * np.abs(value)
        value, radius, shift = value * mantissa**roots, radius * mantissa**roots, shift * roots + exponent
        scaled = np.ldexp(value.real, shift)
        if np.iscomplexobj(value):
            scaled = scaled + 1j * np.ldexp(value.imag, shift)
        return scaled, np.ldexp(radius, shift)


def psi_values(V: Factor, U: Factor, m: int, x: Numbers, y: Numbers, z: Numbers) -> Estimate:
    """V U e^(imφ), in the shape to which x, y and z broadcast."""
    x, y, z = broadcast(x=x, y=y, z=z)
    across = np.hypot(x, y)
    larger = np.hypot(across, z) + np.abs(z)
    smaller = across * (across / np.where(larger, larger, 1))  # r - |z| would cancel
    of_v = Sampler(V).values(np.where(z < 0, larger, smaller))
    of_u = Sampler(U).values(np.where(z < 0, smaller, larger))
    value = of_v.value * of_u.value
    if m:
        value = value * np.exp(1j * m * np.arctan2(y, x))
    radius = np.abs(of_v.value) * of_u.radius + of_v.radius * (np.abs(of_u.value) + of_u.radius)
    of_phase = _ROUNDINGS * _EPSILON * (1 + math.pi * abs(m)) * np.abs(value)
    return Estimate(value, {"rounding": radius + of_phase + _LEAST})


def _as_doubles(balls: list[Any]) -> tuple[Array, Array, int]:
    """Midpoints and errors in units of 2^exponent, and that exponent."""
    exponent = math.ceil(max(ball.magnitude().log2() for ball in balls))
    scaled = [ball.scaled(-exponent) for ball in balls]
    mids = np.array([float(ball) if isinstance(ball, Ball) else complex(ball) for ball in scaled])
    return mids, np.array([float(ball.radius()) for ball in scaled]) + _EPSILON * np.abs(mids), exponent
