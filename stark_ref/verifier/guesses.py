"""Starting points for the proofs about states. Nothing here is trusted: a bad guess only fails a proof."""

import cmath
import math
from collections.abc import Callable
from itertools import count
from typing import Any

from flint import acb, arb, ctx, fmpq

from stark_ref.verifier.balls import Ball, OutOfReachError, require, tiny
from stark_ref.verifier.master import Equation, sharp, sharp_to

DOUBLE_BITS = 40


def small_x(equation: Equation) -> float:
    """A point up to which M stays near 1."""
    W, z, F = equation.sizes()
    return 0.1 / (z + math.sqrt(W) + math.cbrt(F))


def peak_of_term(equation: Equation, k: int) -> float:
    """About where the k-th term of M's series is the largest."""
    W, z, F = equation.sizes()
    return (k + 1) / (z / (k + 1) + math.sqrt(W / 2) + math.cbrt(F * (k + 1) / 4))


def cutoff(equation: Equation, bits: float, start: float = 0.0) -> float:
    """A point past `start` where Lemma 14.2 holds, and the decaying solution's square is down by 2^-bits."""
    W, z, F = _doubles(equation)
    x, left, step = start or small_x(equation), bits * math.log(2) / 2, 0.1
    for _ in range(100_000):
        r = equation.mu**2 / 4 - x * (z + x * (W / 2 - x * F / 4))
        root = cmath.sqrt(r)
        if _leans(1.5 * x * F - W, root) and _leans(-z - x * (W - 0.75 * x * F), root) and _leans(r, root):
            if left < 0:
                return x
            step = min(0.05, (left + 1) / root.real)
            left -= root.real * step
        elif r.real < 0:
            left += root.real * step  # at complex energy the solution first grows
        x *= math.exp(step)
    raise OutOfReachError("found no point where the solution decays")


def _leans(derivative: complex, root: complex) -> bool:
    return (derivative * root.conjugate()).real > 0.1 * abs(derivative * root)


def _crossing(f: Callable[[float], float], inside: float, outside: float, steps: int = 14) -> float:
    """Where f turns positive, by bisection."""
    for _ in range(steps):
        middle = (inside + outside) / 2
        inside, outside = (inside, middle) if f(middle) > 0 else (middle, outside)
    return outside


def _first_positive(f: Callable[[float], float], start: float, step: float, steps: int = 14) -> float:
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

    nodes = 24 + 3 * n  # the inner turning point is the sharper, the higher the state
    angles = [math.pi * (j + 0.5) / nodes for j in range(nodes)]
    rule = [(math.sin(t / 2) ** 2, math.sin(t) / (2 * nodes)) for t in angles]
    length = 1 / (math.sqrt(abs(W)) + math.cbrt(F))
    bottom = _first_positive(lambda x: F * x / 2 - W / 2 - mu**2 / (4 * x * x), 0, length)
    z = _first_positive(lambda z: action(z) - (n + 0.5), well(bottom), 1 / length, 10 + n.bit_length())
    step = (z - well(bottom)) / (n + 0.5)  # the mean spacing below z
    return z, step / (action(z + step) - (n + 0.5))


def _doubles(equation: Equation) -> tuple[Any, Any, float]:
    """W, z and F, of which the first two may be complex."""
    W, z = (complex(x) if isinstance(x, acb) else float(x) for x in (equation.W, equation.z))
    return W, z, float(equation.F)


def shot(equation: Equation, X: float) -> Ball:
    """M(X), summed in doubles."""
    sharp(equation, DOUBLE_BITS).afford(X, kept=False)
    (W, z, F), mu = _doubles(equation), equation.mu
    a, value, slope, exponent = 0.0, 1.0, 0.0, 0
    while a < X:
        g0, g1, g2 = z + a * (W / 2 - a * F / 4), W / 2 - a * F / 2, -F / 4
        h = min(X - a, 0.4 * a if a else 20 * small_x(equation))
        while a and h * h * (abs(g0) + h * abs(g1) + h * h * abs(g2)) > 9 * a:
            h *= 0.8
        scale = h * h / a if a else h
        g0, g1, g2, eta = g0 * scale, g1 * scale * h, g2 * scale * h * h, h / a if a else 0
        t1, t2, t3, t4 = (slope * h, value, 0.0, 0.0) if a else (-g0 / (1 + mu), 1.0, 0.0, 0.0)
        value, slope = t1 + t2, t1
        for k in count(2):
            if a:
                new = (eta * (k - 1) * (k - 1 + mu) * t1 + g0 * t2 + g1 * t3 + g2 * t4) / (k * (1 - k))
            else:
                new = (g0 * t1 + g1 * t2 + g2 * t3) / (-k * (k + mu))
            t1, t2, t3, t4, value, slope = new, t1, t2, t3, value + new, slope + k * new
            if not k % 4 and not abs(t1) + abs(t2) + abs(t3) > 1e-16:
                break
        power = math.frexp(abs(value) + abs(slope))[1]
        a, value, slope, exponent = a + h, value / 2**power, slope / h / 2**power, exponent + power
    return type(equation.z)(value) * tiny(-exponent)


def refined(F: fmpq, W: fmpq, mu: int, z: Ball, spacing: float, known: int, bits: int) -> Ball:
    """From a z_v good to spacing / 2^known, one good to spacing / 2^bits."""
    # A secant doubles the bits, and a step of Ridders' method all but triples them.
    coarse = min(known, bits // 2 + 8) if 14 * known >= 5 * bits else 2 * bits // 5
    if coarse > known:
        z = refined(F, W, mu, z, spacing, known, coarse)
    with ctx.workprec(bits + 96):
        X, step = cutoff(Equation(W, z, F, mu), bits + 12), spacing * tiny(coarse)

        def end_value(steps: int) -> Ball:
            equation = Equation(W, (z + steps * step).mid(), F, mu)
            if bits <= DOUBLE_BITS:
                return shot(equation, X)
            return sharp_to(equation, X, bits + 32, bits // 2).at(X)[0].mid()

        middle, high = end_value(0), end_value(1)
        if 2 * coarse >= bits:
            z += step * middle / (middle - high)
        else:
            low = end_value(-1)
            z += step * (low - high).sgn() * middle / (middle * middle - low * high).sqrt()
    require(z.is_finite(), "that the search for z_v converges")
    return arb(z.mid())
