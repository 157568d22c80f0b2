"""The paper's "Summary of the algorithm".

>>> from fractions import Fraction
>>> settings = Hyperparameters(
...     o_v=60, p_v=5, o_u=40, p_u=2, u_1=400, u_2=401, envelope_terms=30, precision=64,
...     v_far=40, guess=(0, 1), halvings=60,
... )
>>> state = five_steps(Fraction(1, 40), Fraction(-1, 2), 0, 0, settings)
>>> f"{float(state.z_v):.12f}"
'0.511871179336'
"""

from typing import Any, NamedTuple, TypeAlias

from mpmath import MPContext

from stark_ref.paper.algorithm.bound import Bracket, normalisation, separation_constant
from stark_ref.paper.algorithm.outer import Join, join
from stark_ref.paper.algorithm.series import M, Parameters, Patch, Real, continuation

Fractional: TypeAlias = Any  # an exact number with a numerator and a denominator


class Hyperparameters(NamedTuple):
    """Those of the paper's section "Implementation and usage considerations", then three for step 2.

    The paper names no values for those three. `separation_constant` says where ours come from.
    """

    o_v: int
    p_v: Fractional
    o_u: int
    p_u: Fractional
    u_1: Fractional
    u_2: Fractional
    envelope_terms: int
    precision: int  # in bits; the paper's long double has 64
    v_far: Fractional  # where V has died away: the paper's sample v_0
    guess: tuple[Fractional, Fractional]  # where the search for z_v starts
    halvings: int


class Computed(NamedTuple):
    """What the steps give."""

    mp: MPContext
    mu: int
    brackets: list[Bracket]
    z_v: Real
    v_patches: list[Patch]
    v0: Real
    dz_v_dW: Real
    u_patches: list[Patch]
    join: Join

    def psi(self, u: Real, v: Real) -> Real:
        """Step 5, equation 36: Ψ = V U, at φ = 0 and as far as the patches reach."""
        V = self.v0 * self.mp.sqrt(v) ** self.mu * M(self.v_patches, v)
        U = self.join.u0 * self.mp.sqrt(u) ** self.mu * M(self.u_patches, u)
        return V * U


def five_steps(field: Fractional, energy: Fractional, n: int, mu: int, settings: Hyperparameters) -> Computed:
    # Step 1: fix W, F and n.
    mp = context(settings.precision)
    F, W = rounded(mp, field), rounded(mp, energy)
    p_v, v_far, p_u = (rounded(mp, x) for x in (settings.p_v, settings.v_far, settings.p_u))
    points = [rounded(mp, settings.u_1), rounded(mp, settings.u_2)]
    guess = rounded(mp, settings.guess[0]), rounded(mp, settings.guess[1])

    # Step 2: calculate z_v.
    brackets = separation_constant(W, F, mu, n, settings.o_v, p_v, v_far, guess, settings.halvings)
    z_v = sum(brackets[-1]) / 2

    # Step 3: construct V = v0 M(W, z_v, F | v), equation 19.
    v_patches = continuation(Parameters(W, z_v, F, mu), settings.o_v, p_v, v_far)
    v0, dz_v_dW = normalisation(mp, v_patches, mu, v_far)

    # Step 4: construct U = u0 M(W, 1 - z_v, -F | u), equation 24.
    z_u = 1 - z_v
    u_patches = continuation(Parameters(W, z_u, -F, mu), settings.o_u, p_u, max(points))
    joined = join(mp, W, z_u, F, mu, settings.envelope_terms, points, [M(u_patches, u) for u in points])

    # Step 5 is `Computed.psi`.
    return Computed(mp, mu, brackets, z_v, v_patches, v0, dz_v_dW, u_patches, joined)


def context(precision: int) -> MPContext:
    """An mpmath context for one run. The global one is shared with the caller and with other threads."""
    mp = MPContext()
    mp.prec = precision
    return mp


def rounded(mp: MPContext, number: Fractional) -> Real:
    """The mpf nearest to an exact fraction."""
    return mp.fdiv(int(number.numerator), int(number.denominator))
