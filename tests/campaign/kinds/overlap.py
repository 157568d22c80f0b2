"""Overlaps and dipoles of orbitals up to N = 6, in fields down to 1e-8."""

from fractions import Fraction

from tests.campaign.kinds.state import MOST_DEPTH

_DIGITS = {(0.51, 8.49): 700, (9, 40): 270, (41, 150): 24, (151, 999): 4, (1000, 1000): 2}
_DEPTHS = {(0.01, 60): 85, (60, 800): 12, (800, 0.99 * MOST_DEPTH): 3}


def eigenstate_of_shell(dice, N):
    """The name of a hydrogenic or a parabolic orbital, and its m."""
    n_v, n_u, m = dice.labels(N)
    if dice.chance(0.4):
        return f"parabolic:{n_v},{n_u},{m}", m
    return f"{N}{'spdfgh'[abs(m) + n_v]}{m:+}", m


def _orbital(dice):
    N = dice.randint(1, 6)
    if dice.chance(0.7):
        return eigenstate_of_shell(dice, N)
    _, more, m = dice.labels(N)
    return f"slater:{N},{abs(m) + more},{m},{dice.spelt(dice.spread(0.1, 20))}", m


def draw(dice):
    F = (
        dice.choice((Fraction(1, 10**8), Fraction(100)))
        if dice.chance(0.1)
        else dice.spelt(dice.spread(1e-8, 100))
    )
    W = dice.sign() * dice.spelt((dice.spread(*dice.weighted(_DEPTHS)) * F) ** (2 / 3)) * dice.chance(0.95)
    initial, m = _orbital(dice)
    if dice.chance(0.2):
        initial += f" - {Fraction(dice.randint(1, 9), 7)}*{_orbital(dice)[0]}"
    operator = dice.weighted({None: 4, "z": 3, "x": 3})
    m += dice.sign() * (operator == "x") + dice.chance(0.03)
    n = dice.weighted(
        {0: 25, dice.randint(1, 5): 50, dice.randint(6, 40): 20, dice.randint(41, 99): 4, 100: 1}
    )
    inputs = {"F": str(F), "W": str(W), "n": n, "m": m, "initial": initial}
    return {
        "family": operator or "plain",
        "inputs": inputs | ({"operator": operator} if operator else {}),
        "digits": dice.digits(_DIGITS),
        "also": ["A"],
    }
