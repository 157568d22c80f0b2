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
    if family != "weak" and (also := dice.further_values(inputs, 0.1)):
        case["also"] = also
    if family != "weak":
        _add_state(dice, case, family, N, F)
    return case


def _add_state(dice, case, family, N, F):
    """Points of the pole's state, and a source for its residue, which is hydrogen's only."""
    inputs = case["inputs"]
    scale = int(inputs.get("Z", 1)) * Fraction(inputs.get("mass", 1))
    if "Z" in inputs:
        case["also"] = [name for name in case.get("also", []) if name not in ("Z", "amplitude")]
    elif dice.chance(0.2):
        operator = dice.weighted({None: 4, "z": 3, "x": 3})
        mu = abs(inputs["m"] - (operator == "x"))
        shell = dice.randint(mu + 1, max(6, mu + 1))
        if shell <= 6:
            m, ell = inputs["m"] - (operator == "x"), dice.randint(mu, shell - 1)
            zeta = dice.spelt(dice.spread(0.1, 20))
            initial = dice.choice((f"{shell}{'spdfgh'[ell]}{m:+}", f"slater:{shell},{ell},{m},{zeta}"))
            inputs |= {"initial": initial} | ({"operator": operator} if operator else {})
            case["also"] = sorted({*case.get("also", []), "Z"})
            return
    if dice.chance(0.25):
        size = N * N * dice.spread(0.01, 5)
        x, z = dice.choice(((size, size), (size, -size), (0, size), (size, 0), (0, 0)))
        if dice.chance(0.1 if family.endswith("narrow") else 0.4):  # past the barrier, or deep in V's tail
            z = dice.choice((dice.spread(1, 1000), -dice.spread(1, 20))) * (1 / (F * N * N) + F ** (-1 / 3))
        case["points"] = [{"x": str(dice.sign() * dice.spelt(x) / scale), "z": str(dice.spelt(z) / scale)}]
