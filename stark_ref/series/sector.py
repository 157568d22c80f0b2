"""The sector condition, under which a decaying solution falls all the way from X on (Lemma 5.1)."""

from typing import Any

from stark_ref.series.equation import Equation, Scalar


def barrier(equation: Equation, X: Scalar, k: Scalar) -> tuple[Any, Any]:
    """Q(X) and Q′(X), in whatever kind of number is given."""
    turn = k.conjugate()
    linear, quadratic = -(turn * equation.W).real * 0.5, k.real * (equation.F * X / 4)
    return (linear + quadratic) * X - (turn * equation.z).real, linear + 2 * quadratic


def in_sector(balls: Equation, X: Scalar, k: Scalar) -> bool:
    """Whether the lemma's hypotheses hold for every W, z and k in these balls, with Q(X) > 0."""
    return balls.F >= 0 and all(value.sign() > 0 for value in (k.real, *barrier(balls, X, k)))
