"""From mpmath's numbers to balls."""

from gmpy2 import mpz

from stark_ref.arithmetic.ball import Ball
from stark_ref.paper.algorithm.series import Real

_ROOM = 1.25  # lets another program's enclosure fit inside ours


def ball_of(number: Real) -> Ball:
    """An mpf of any context, exactly."""
    sign, man, exp, _ = number._mpf_
    return Ball(mpz(-man if sign else man), 0, int(exp), number.context.prec + 32)


def reaching(computed: Ball, true: Ball) -> Ball:
    """A ball with the computed value as its midpoint, which holds the ball of the true one."""
    radius = ((true - computed) * _ROOM).magnitude()
    # Ball arithmetic would drop the midpoint's digits below the radius, and those are what a port compares.
    exp = min(computed.exp, radius.exp) if computed.man else radius.exp
    man = computed.man << computed.exp - exp if computed.man else computed.man
    return Ball(man, radius.man << radius.exp - exp, exp, computed.prec)
