"""The solution that decays (F > 0) or goes out (F < 0), far out, at a complex energy (Lemma 14.15)."""

import cmath
import math

from flint import acb, arb, fmpq

from stark_ref.verifier.balls import Ball, disc, require, size, tiny
from stark_ref.verifier.guesses import small_x
from stark_ref.verifier.master import Equation


def far_start(equation: Equation, bits: int) -> float:
    """A point from which the series gives about `bits` bits."""
    W, z, F = equation.sizes()
    return 4 * W / F + 4 * math.sqrt(z / F) + math.cbrt((1.6 * bits + 2 * equation.mu + 40) ** 2 / F)


def rise(equation: Equation, end: float) -> int:
    """About how many bits a solution can gain between 0 and `end`."""
    W, z, F = complex(equation.W), complex(equation.z), float(equation.F)
    x, nats = end, 0.0
    while x > small_x(equation):
        nats += 0.02 * cmath.sqrt(-x * (z + x * (W / 2 - x * F / 4))).real
        x *= math.exp(-0.02)
    return int(1.5 * nats)


def far_solution(equation: Equation, x: Ball, bits: int) -> Ball:
    """x^(-μ/2 - 3/4) e^(-Φ) h, for x > 0."""
    W, z, F, mu = equation.W, equation.z, equation.F, equation.mu
    gamma = (x**3 * abs(F)).sqrt() * acb(*((1, 0) if F > 0 else (0, -1)))
    beta, a = W / (x * F), x * (W * W / F + 4 * z)
    kappa = abs(gamma) * (arb(0.5).sqrt() - beta.abs_upper())
    require(kappa > 0, "that the point is far out")
    gain = ((a.abs_upper() + 2 * (gamma * beta).abs_upper() + abs(fmpq(9, 4) - mu * mu)) / kappa).exp()
    terms, residual = [acb(0), acb(0), acb(1)], arb(0)
    small = tiny(bits + 16) / (gain * (a / gamma).abs_upper().exp()).upper()

    def pull(k: int) -> Ball:
        return (
            a * terms[-1]
            - 2 * (k - 1) * gamma * beta * terms[-2]
            + terms[-3] * (fmpq(2 * k - 3, 2) ** 2 - mu * mu)
        )

    left_out = 0
    while left_out < 3:
        k = len(terms) - 2
        if left_out or size(terms[-3:]) < small or 1.5 * abs(gamma) < k:
            left_out += 1
        found = pull(k)
        terms.append(acb(0) if left_out else (-found / (2 * k * gamma)).mid())
        residual += (found + 2 * k * gamma * terms[-1]).abs_upper()
    h = sum(terms) + disc(residual * gain / kappa)
    return h * (gamma * beta - gamma / 3).exp() / x ** fmpq(2 * mu + 3, 4)
