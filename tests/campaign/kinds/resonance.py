"""Poles, from fields too weak for a width to far above the barrier."""

from fractions import Fraction

_POLE_DIGITS = {(0.51, 8.49): 680, (9, 40): 250, (41, 120): 55, (121, 999): 11, (1000, 1000): 4}


def draw(dice):
    family = dice.weighted({"low": 52, "low_and_narrow": 6, "high": 32, "high_and_narrow": 5, "weak": 5})
    N = dice.randint(1, 5) if family.startswith("low") else dice.choice((dice.randint(6, 29),) * 5 + (30,))
    if family == "weak":
        N = dice.choice((N, dice.randint(1, 5)))
    # The ends of each family's range of F N⁴.
    low, high = {
        "low": ("0.005", "10"),
        "low_and_narrow": ("0.001", "0.005"),
        "high": ("0.04", "0.3"),
        "high_and_narrow": ("0.01", "0.04"),
        "weak": ("1e-12", "1e-6"),
    }[family]
    low, high = Fraction(low) / N**4, Fraction(high) / N**4
    F = dice.choice((low, high)) if dice.chance(0.15) else dice.spelt(dice.spread(low, high))
    F = min(max(F, low), high)
    n_v, n_u, m = dice.labels(N)
    inputs = {"F": str(F), "n_v": n_v, "n_u": n_u, "m": m}
    if dice.chance(0.1):
        Z, mass = dice.randint(1, 10), dice.spelt(dice.spread(0.5, 200))
        inputs |= {"F": str(F * mass**2 * Z**3), "Z": str(Z), "mass": str(mass)}
    case = {"family": family, "inputs": inputs, "digits": dice.digits(_POLE_DIGITS)}
    if family != "weak" and case["digits"] <= 100 and (also := dice.further_values(inputs, 0.1)):
        case["also"] = also
    return case
