"""The state of one of hydrogen's poles, in a field F > 0 (Lemmas 14.14 to 14.17)."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial

from flint import arb, ctx, fmpq

from stark_ref.verifier.balls import Ball, OutOfReachError, rational, require
from stark_ref.verifier.decaying import Decaying, past_the_well
from stark_ref.verifier.following import SIDES, turn
from stark_ref.verifier.master import Equation, Solution
from stark_ref.verifier.moments import decaying_moments
from stark_ref.verifier.outgoing import far_solution, far_start, rise
from stark_ref.verifier.poles import Resonance
from stark_ref.verifier.sources import Piece
from stark_ref.verifier.space import on_ball, parabolic

_MOST_BITS = 100_000


class PoleState:
    """Most values come out good to about 2^-bits; all come out true."""

    def __init__(self, pole: Resonance, bits: int) -> None:
        self._pole, self._bits, self._reach = pole, bits, 96 + bits // 4
        self._F, self._mu = pole.F, pole.mu
        self._amplitudes: dict[str, Ball] = {}

    @contextmanager
    def _sharp(self, lost: int) -> Iterator[tuple[Ball, Ball, int]]:
        """z_v and S with `lost` bits to spare, their accuracy, and a working precision to match."""
        accuracy = 256 * math.ceil((self._bits + lost + self._reach + 96) / 256)
        if accuracy > _MOST_BITS:
            raise OutOfReachError("the proof would take too long")
        z, S = self._pole.at(accuracy)
        with ctx.workprec(accuracy + self._reach + 128):
            yield z, S, accuracy

    @contextmanager
    def _rays(self, fall: int) -> Iterator[list[Decaying]]:
        """Those of V and of U, as far as the square of M has fallen by 2^-fall."""
        with self._sharp(fall - self._bits) as (z, S, _):
            yield [Decaying(side(self._F, self._mu, z, S), fall + 16, self._reach) for side in SIDES]

    @cached_property
    def _squares(self) -> tuple[list[Ball], list[Ball]]:
        with self._rays(self._bits) as (v, u):
            return v.squares, [value * turn(self._mu + 1 + j) for j, value in enumerate(u.squares)]

    def squared_normaliser(self) -> Ball:
        v, u = self._squares
        return 2 / (arb.pi() * (u[1] * v[0] + u[0] * v[1]))

    def normaliser(self) -> Ball:
        """The root whose real part is positive."""
        square = self.squared_normaliser()
        require(square.real > 0 or square.imag != 0, "the sign of the normalising constant")
        return square.sqrt()

    def projection(self, pieces: list[Piece]) -> Ball:
        """The overlap with these pieces, but for the factor `normaliser`."""
        total = arb(0)
        # M is not squared here, so it has to fall twice as far as for its norm.
        with self._rays(2 * self._bits) as (v, u):
            for piece in pieces:
                beta, count = arb(piece.beta), piece.moment_count
                along_ray = decaying_moments(u, beta * turn(1), count)
                of_u = [value * turn(self._mu + 1 + k) for k, value in enumerate(along_ray)]
                total += piece.projection(of_u, decaying_moments(v, beta, count))
        return total

    def dS_dF(self) -> Ball:
        v, u = self._squares
        with self._sharp(0) as (_, S, _):
            return (2 * S + 2 / (v[1] / v[0] + u[1] / u[0])) / (3 * self._F)

    def psi(self, x: fmpq, z: fmpq) -> Ball:
        """At (x, 0, z)."""
        with ctx.workprec(self._bits + 64):
            return self.normaliser() * x**self._mu * self._master("v", x, z) * self._master("u", x, z)

    def amplitude(self, axis: str) -> Ball:
        """M over the far solution."""
        if axis not in self._amplitudes:
            start = far_start(self._rough(axis), self._bits)
            with self._sharp(self._lost(axis, start)) as (z, S, accuracy):
                equation = self._equation(axis, z, S)
                M = self._at(axis, equation, accuracy)(rational(start))[0]
                self._amplitudes[axis] = M / far_solution(equation, arb(start), self._bits)
        return self._amplitudes[axis]

    def _master(self, axis: str, x: fmpq, z: fmpq) -> Ball:
        point, start = parabolic(x, z)[axis], far_start(self._rough(axis), self._bits)
        is_far = point > start
        lost = self._lost(axis, start if is_far else float(point))
        if is_far:
            lost += int(2 * math.log2(float(point) / start))
        with self._sharp(lost) as (z_v, S, accuracy):
            equation, point = self._equation(axis, z_v, S), parabolic(x, z)[axis]
            if is_far:
                return self.amplitude(axis) * far_solution(equation, point, self._bits)
            return on_ball(equation, self._at(axis, equation, accuracy), point, accuracy)

    def _at(self, axis: str, equation: Equation, accuracy: int) -> Callable[[fmpq], tuple[Ball, Ball]]:
        solution = Solution(equation, accuracy, self._reach)
        return partial(past_the_well, solution, self._bits + self._reach) if axis == "v" else solution.at

    def _lost(self, axis: str, x: float) -> int:
        """An error in z_v rises as far as U falls under its barrier."""
        return 2 * rise(self._rough(axis), x) if axis == "u" else 0

    def _rough(self, axis: str) -> Equation:
        return self._equation(axis, *self._pole.at(256))

    def _equation(self, axis: str, z_v: Ball, S: Ball) -> Equation:
        if axis == "v":
            return Equation(S, z_v, self._F, self._mu)
        return Equation(S, 1 - z_v, -self._F, self._mu)
