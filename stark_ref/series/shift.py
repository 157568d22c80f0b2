"""m_k at a centre very near the origin, where its recurrence would lose a factor 1/centre at each step."""

import math

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.exact import Rational
from stark_ref.series.equation import Equation
from stark_ref.series.taylor import at_origin


def fall_bits(equation: Equation, centre: Rational, count: int) -> float:
    """Roughly the bits by which each further term of a shifted coefficient falls."""
    W, z, F, _ = equation.rescaled(centre * (count + 1))
    return float(-max(z.log2(), W.log2() / 2, F.log2() / 3))


def shifted_coefficients(equation: Equation, centre: Rational, count: int, depth: int) -> list[Ball]:
    """m_k = Σ C(j, k) c_j centre^(j-k), over `depth` ≥ 3 values of j, for real balls (Lemma 2.12)."""
    prec, stretch = equation.z.prec, count + 1
    terms, tail = at_origin(equation, centre * stretch, prec, count + depth)
    assert tail is not None
    rests = [tail[0]]
    for term in reversed(terms):
        rests.append(rests[-1] + term.magnitude())
    rests.reverse()
    step, ratio = Ball.of(centre * count, prec), Ball.of(stretch, prec)
    coefficients = []
    for k in range(count):
        total = (
            sum((terms[j] * math.comb(j, k) / ratio**j for j in range(k, k + depth)), Ball.of(0, prec))
            * Ball.of(count, prec) ** k
        )
        coefficients.append(total.widened(rests[k + depth]) / step**k)
    return coefficients
