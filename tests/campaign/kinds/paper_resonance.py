"""Resonances that have a peak, from the narrow to the broad, by the paper's route."""

from fractions import Fraction

from stark_ref.resonances.following import locate
from stark_ref.resonances.labels import Labels

_DIGITS = {(0.51, 8.49): 9, (9, 20): 1}


def draw(dice):
    while True:
        N = dice.choice((1, 1, 2, 2, 3, 4, 5, 8))
        labels = Labels(*dice.labels(N))
        F = Fraction(dice.spelt(dice.spread(0.06, 0.5) / N**4))
        if -locate(F, labels).S.imag * N**3 < 0.1:
            break
    inputs = {"F": str(F), **labels._asdict()}
    return {"family": "peak", "inputs": inputs, "digits": dice.digits(_DIGITS), "methods": ["paper"]}
