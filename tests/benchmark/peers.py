"""Other ways to M(W = -1/2, z = 1/2, F = -1/100 | 1000), and the C++ client."""

import subprocess
from pathlib import Path

import mpmath
from flint import arb, ctx

from tests.benchmark.clocks import process_usage

MASTER = {"W": "-1/2", "z": "1/2", "F": "-1/100", "x": 1000}
_MONOMIALS = 500, -250_000, -2_500_000  # z x, W x²/2 and F x³/4


def arb_series(precision, terms):
    """M and M′ by the plain series in Arb's balls; the tail is left out."""
    with ctx.workprec(precision):
        a, b, c = map(arb, _MONOMIALS)
        t3, t2, t1, value, slope = arb(0), arb(0), arb(1), arb(1), arb(0)
        for k in range(1, terms):
            t3, t2, t1 = t2, t1, (c * t3 - b * t2 - a * t1) / (k * k)
            value += t1
            slope += k * t1
        return value, slope / 1000


def tuned_arb_series(digits):
    """The least precision and number of terms, to within 16, that give these digits."""
    bits = digits * 3322 // 1000 + 1
    true = arb_series(bits + 4000, 12000)

    def suffices(precision, terms):
        with ctx.workprec(bits + 4000):
            return all(
                abs(ours - theirs).upper() < abs(theirs).lower() / 2**bits
                for ours, theirs in zip(arb_series(precision, terms), true, strict=True)
            )

    precision = _least(lambda precision: suffices(precision, 12000), bits + 4000)
    return precision + 1, _least(lambda terms: suffices(precision + 1, terms), 12000)


def _least(suffices, high):
    low = 0
    while high - low > 16:
        middle = (low + high) // 2
        low, high = (low, middle) if suffices(middle) else (middle, high)
    return high


def odefun(digits, start):
    """M by mpmath's Taylor integrator, from (M, M′) at x = 1."""
    with mpmath.workdps(digits + 5):
        solution = mpmath.odefun(
            lambda x, y: [y[1], -(y[1] + (0.5 - x / 4 + x * x / 400) * y[0]) / x],
            1,
            list(map(mpmath.mpf, start)),
        )
        return solution(1000)[0]


def heyoka(python, digits, start):
    """The seconds that heyoka.py takes to compile and to integrate, and its M, in another environment."""
    script = Path(__file__).with_name("heyoka_peer.py")
    compiling, integrating, value = process_usage([python, script, digits, *start]).output.split()
    return float(compiling), float(integrating), value


def compiled_client(folder):
    path = folder / "stark_client"
    subprocess.run(
        ["g++", "-O2", "-o", path, Path(__file__).parents[1] / "client/stark_client.cpp"], check=True
    )
    return path
