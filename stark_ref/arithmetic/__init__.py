"""Exact numbers, balls, their functions and their printing. Nothing here knows any physics."""

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall

# A real ball times 1j is a complex ball. It is told so here, because complex balls are built on real ones.
Ball.as_complex = staticmethod(ComplexBall.of)
