"""The paper's two-point join, fed with proved values of M, so that it errs only by the cut series of H."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

import gmpy2

from stark_ref.arithmetic.ball import Ball
from stark_ref.errors import NotProvedError
from stark_ref.paper.algorithm.outer import join
from stark_ref.paper.algorithm.steps import context, rounded
from stark_ref.paper.proof.balls import ball_of
from stark_ref.paper.proof.outer import SINGULAR

if TYPE_CHECKING:
    from stark_ref.eigenstates import Eigenstate

_BITS = 256


def joined_u0(state: "Eigenstate", points: Sequence[Fraction], terms: int) -> Ball:
    mp = context(_BITS)
    W, F, z_u, u_1, u_2 = (rounded(mp, x) for x in (state.W, state.F, state.z_u.rational(), *points))
    inner = [rounded(mp, state.master_u(u)[0].rational()) for u in points]
    with gmpy2.context():  # mpmath's roots start from a guess in gmpy2's ambient precision
        joined = join(mp, W, z_u, F, 0, terms, [u_1, u_2], inner)
    if joined.u0 is None:
        raise NotProvedError(SINGULAR)
    return ball_of(joined.u0)
