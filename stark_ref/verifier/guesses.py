"""Starting points for the proofs about states. Nothing here is trusted: a bad guess only fails a proof."""

import cmath
import math
from collections.abc import Callable

from flint import arb, ctx, fmpq

from stark_ref.verifier.balls import Ball, OutOfReachError, require, tiny
from stark_ref.verifier.master import Equation, sharp_at


def small_x(equation: Equation) -> float:
    """A point up to which M stays near 1."""
    W, z, F = equation.sizes()
    return 0.1 / (z + math.sqrt(W) + math.cbrt(F))


def peak_of_term(equation: Equation, k: int) -> float:
    """About where the k-th term of M's series is the largest."""
    W, z, F = equation.sizes()
    return (k + 1) / (z / (k + 1) + math.sqrt(W / 2) + math.cbrt(F * (k + 1) / 4))


def cutoff(equation: Equation, bits: float, start: float = 0.0) -> float:
    """A point past `start` where lemma 2 holds, and the decaying solution's square has fallen by 2^-bits."""
    W = float(equation.W) if isinstance(equation.W, fmpq) else complex(equation.W)
    z, F = complex(equation.z), float(equation.F)
    x, left, step = start or small_x(equation), bits * math.log(2) / 2, 0.1
    for _ in range(100_000):
        r = equation.mu**2 / 4 - x * (z + x * (W / 2 - x * F / 4))
        root = cmath.sqrt(r)
        derivatives = (r, -z - x * (W - 0.75 * x * F), 1.5 * x * F - W)
        if all((d * root.conjugate()).real > 0.1 * abs(d * root) for d in derivatives):
            if left < 0:
                return x
            step = min(0.05, (left + 1) / root.real)
            left -= root.real * step
        elif r.real < 0:
            left += root.real * step  # at complex energy the solution first grows
        x *= math.exp(step)
    raise OutOfReachError("found no point where the solution decays")


def _crossing(f: Callable[[float], float], inside: float, outside: float, steps: int = 24) -> float:
    """Where f turns positive, by bisection."""
    for _ in range(steps):
        middle = (inside + outside) / 2
        inside, outside = (inside, middle) if f(middle) > 0 else (middle, outside)
    return outside


def _first_positive(f: Callable[[float], float], start: float, step: float, steps: int = 24) -> float:
    while f(start + step) <= 0:
        step *= 2
    return _crossing(f, start, start + step, steps)


def semiclassical(F: float, W: float, n: int, mu: int) -> tuple[float, float]:
    """z_v, and the spacing of its neighbours, from the Bohr-Sommerfeld rule."""

    def well(x: float) -> float:
        return mu**2 / (4 * x) - W * x / 2 + F * x * x / 4

    def action(z: float) -> float:
        a = _crossing(lambda x: well(x) - z, bottom, 0)
        b = _first_positive(lambda x: well(x) - z, bottom, length)
        points = ((a + (b - a) * share, weight) for share, weight in rule)
        return (b - a) * sum(weight * math.sqrt(max(z - well(x), 0) / x) for x, weight in points)

    def level(quanta: float) -> float:
        return _first_positive(lambda z: action(z) - quanta, well(bottom), 1 / length, 10 + n.bit_length())

    nodes = 24 + 3 * n  # the inner turning point is the sharper, the higher the state
    angles = [math.pi * (j + 0.5) / nodes for j in range(nodes)]
    rule = [(math.sin(t / 2) ** 2, math.sin(t) / (2 * nodes)) for t in angles]
    length = 1 / (math.sqrt(abs(W)) + math.cbrt(F))
    bottom = _first_positive(lambda x: F * x / 2 - W / 2 - mu**2 / (4 * x * x), 0, length)
    z = level(n + 0.5)
    return z, level(n + 1.5) - z


def refined(F: fmpq, W: fmpq, mu: int, z: Ball, spacing: float, known: int, bits: int) -> Ball:
    """From a z_v good to spacing / 2^known, one good to spacing / 2^bits, by steps of Ridders' method."""
    # A step all but triples the bits.
    coarse = known if 14 * known >= 5 * bits else 2 * bits // 5
    if coarse > known:
        z = refined(F, W, mu, z, spacing, known, coarse)
    with ctx.workprec(bits + 96):
        X, step = cutoff(Equation(W, z, F, mu), bits + 12), spacing * tiny(coarse)
        low, middle, high = (
            sharp_at(Equation(W, (z + j * step).mid(), F, mu), X, bits + 32, bits // 2)[0].mid()
            for j in (-1, 0, 1)
        )
        z += step * (low - high).sgn() * middle / (middle * middle - low * high).sqrt()
    require(z.is_finite(), "that the search for z_v converges")
    return arb(z.mid())
