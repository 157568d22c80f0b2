"""The overlap A of a state with the field-free 1s state (lemma 6)."""

from collections.abc import Callable
from itertools import chain

from flint import arb, arb_poly, ctx

from stark_ref.verifier.balls import Ball, within
from stark_ref.verifier.decaying import Decaying
from stark_ref.verifier.eigenvalue import eigenvalue
from stark_ref.verifier.kinds.state import of_state
from stark_ref.verifier.master import Equation, Solution
from stark_ref.verifier.records import Encloser, Inputs, Kind, whole
from stark_ref.verifier.states import State


def _damped_moments(solution: Solution, X: float, ceiling: Callable[[float, Ball, Ball], Ball]) -> list[Ball]:
    """The integrals of e^(-x/2) M and x e^(-x/2) M: by patches to X at least, and by `ceiling` beyond."""
    X, totals = max(X, solution.end), [arb(0), arb(0)]
    solution.afford(X, kept=False)
    for patch in chain(solution.patches, (patch for _, patch in solution.onward(X))):
        M, beta = patch.polynomial(), patch.h / 2
        K, edge = M.length(), (-beta).exp()
        # The integrals of t^k e^(-βt) over [0, 1], by parts from k = K down to 0.
        weights = [beta.gamma_lower(K + 1) / beta ** (K + 1)]
        for k in range(K, 0, -1):
            weights.append((beta * weights[-1] + edge) / k)
        for j, integrand in enumerate((M, M * arb_poly([patch.a, patch.h]))):
            integral = sum(c * weight for c, weight in zip(integrand.coeffs(), weights[::-1], strict=False))
            totals[j] += patch.h * (-patch.a / 2).exp() * integral
    tail = 2 * ceiling(X, *patch.at(arb(X))) * (-arb(X) / 2).exp()
    return [totals[0] + within(tail), totals[1] + within(tail * (arb(X) + 2))]


def _overlap(state: State) -> Ball:
    # V is not squared here, so it has to fall twice as far as for its norm.
    with ctx.workprec(state.precision + state.bits):
        z_v = eigenvalue(state.F, state.W, state.n, 0, 2 * (state.bits + state.reach))
        longer = Decaying(Equation(state.W, z_v, state.F, 0), 2 * state.bits, state.reach)
    v = _damped_moments(longer.solution, 0, longer.ceiling)
    factor = arb.pi().sqrt() / 2 * state.v.amplitude * state.u.amplitude  # takes U as far as its join
    u = _damped_moments(state.u.solution, 1.4 * state.bits + 20, state.u.ceiling)
    return factor * (v[0] * u[1] + v[1] * u[0])


def _enclosers(inputs: Inputs) -> dict[str, Encloser]:
    return {} if whole(inputs, "m") else of_state(inputs, {"A": _overlap})


KIND = Kind({"F", "W", "n"}, {"m"}, _enclosers, cancels=True)
