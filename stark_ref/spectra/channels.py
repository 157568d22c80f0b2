"""Σ A² over all the channels of one energy, proved (Lemmas 7.3 and 7.4)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from gmpy2 import mpq

from stark_ref.arithmetic.ball import Ball
from stark_ref.eigenstates import Eigenstate
from stark_ref.errors import UndecidedError
from stark_ref.spectra.left_out import Barrier, Remainders
from stark_ref.spectra.overlap import projector
from stark_ref.spectra.sources import Source
from stark_ref.states.counting import are_the_lowest
from stark_ref.states.planning import state_cost
from stark_ref.states.problem import Problem

_SECONDS_PER_CHANNEL = 0.01  # beside the cost of its state
_CHANNELS_PER_FORECAST = 32
_GUARD_BITS = 8
_NATS_PER_MOMENT = 6  # by which each power of u and v delays the end of the sum


class SourceAmplitude(NamedTuple):
    """A of one source. The state is that of |m|."""

    m: int
    state: Eigenstate
    A: Ball


class ChannelSum(NamedTuple):
    """The amplitudes in the channels that were solved, and a bound on Σ A² over all the others."""

    amplitudes: list[SourceAmplitude]
    left_out: Ball

    @property
    def squares(self) -> dict[tuple[int, int], Ball]:
        """Σ A² by channel (m, n)."""
        squares: dict[tuple[int, int], Ball] = {}
        for m, state, A in self.amplitudes:
            squares[m, state.n] = A * A + squares.get((m, state.n), 0)
        return dict(sorted(squares.items()))


def channel_sum(problem: Problem, sources: Sequence[Source], bits: int) -> ChannelSum:
    """For the problem's F and W, with what is left out below 2^-bits of the sum. No source may be empty."""
    amplitudes: list[SourceAmplitude] = []
    left_out = Ball.of(0, 32)
    for first, group in _groups(problem, sources):
        left_out += _add_channels(first, group, bits, amplitudes)
    return ChannelSum(amplitudes, left_out.magnitude())


def check_cost(problem: Problem, sources: Sequence[Source], bits: int) -> None:
    """Raise BudgetError if the channels that the sum is likely to need are past the budget."""
    for channel, group in _groups(problem, sources):
        pieces = [piece for source in group for piece in source]
        wanted = bits * math.log(2) + _NATS_PER_MOMENT * max(piece.moment_count for piece in pieces)
        barriers: list[float] = []
        # U's barrier gives A² a factor e^(-2Θ), and V about as much again.
        while not barriers or 4 * (barriers[-1] - barriers[0]) < wanted:
            equation = channel.u_equation(_afford(channel, bits))
            if equation.z < 0:
                barriers.append(Barrier(equation).nats(pieces[0].beta))
            channel = replace(channel, n=channel.n * 9 // 8 + 2)


def _groups(problem: Problem, sources: Sequence[Source]) -> Iterator[tuple[Problem, list[Source]]]:
    """The sources of each |m|, which share their states, with the first channel."""
    for mu in sorted({abs(source[0].m) for source in sources}):
        yield replace(problem, n=0, m=mu), [source for source in sources if abs(source[0].m) == mu]


def _add_channels(
    first: Problem, sources: list[Source], bits: int, amplitudes: list[SourceAmplitude]
) -> Ball:
    """Adds channels to `amplitudes` until the rest is negligible, and returns a bound on the rest."""
    remainders = [[Remainders(piece, 2 * bits + 64) for piece in source] for source in sources]
    total = _sum_of_squares(amplitudes)
    brackets: list[Ball] = []
    spare_bits, likely_bits = 0, bits
    for n in count():
        channel = replace(first, n=n)
        if (n + 1) % _CHANNELS_PER_FORECAST == 0:
            _afford(channel, bits)
        # A small channel needs few bits of its own. After one the next is small too, unless it resonates.
        for own_bits in dict.fromkeys((likely_bits, bits)):
            found = projector(channel, sources, own_bits + _GUARD_BITS, alone=False, spare_bits=spare_bits)
            new = [SourceAmplitude(source[0].m, found.state, found.amplitude(source)) for source in sources]
            added = _sum_of_squares(new)
            if added.log2_radius() < (total + added).log2() - bits - 2:
                break
        amplitudes += new
        brackets.append(found.state.z_v)
        total += added
        spare_bits, likely_bits = found.spare_bits, int(max(bits - (total.log2() - added.log2()) / 2, 0))
        for pieces in remainders:
            for piece in pieces:
                piece.remove(found.state.v0, found.factors[piece.piece.beta].V.values)
        highest_z_u = (1 - found.state.z_v).upper().rational()  # of this channel, and so of all later ones
        # The bound costs time, and is not worth it while the channels still matter.
        if highest_z_u < 0 and added.log2() < total.log2() - bits + 8:
            barrier = Barrier(channel.u_equation(1 - highest_z_u))
            zero = Ball.of(0, 32)
            rest = sum(
                (sum((piece.bound(barrier) for piece in pieces), zero) ** 2 for pieces in remainders), zero
            )
            if rest.log2() < total.log2() - bits:
                if not are_the_lowest(channel, brackets):
                    raise UndecidedError("a channel of the spectrum was missed")
                return rest
    raise AssertionError


def _sum_of_squares(amplitudes: list[SourceAmplitude]) -> Ball:
    return sum((A * A for *_, A in amplitudes), Ball.of(0, 32))


def _afford(channel: Problem, bits: int) -> mpq:
    """Refuses if the channels up to this one are past the budget. Returns a guess at its z_v."""
    seconds, megabytes = state_cost(channel, bits)
    channel.budget.allow("this spectrum", (channel.n + 1) * (seconds / 2 + _SECONDS_PER_CHANNEL), megabytes)
    return channel.well.z
