"""Points of spectra, with one channel each. The fields are those at which the verifier takes seconds."""

from fractions import Fraction

from tests.campaign.kinds.overlap import eigenstate_of_shell

_DIGITS = {(0.51, 8.49): 85, (9, 30): 15}


def draw(dice):
    N, digits = dice.weighted({1: 4, 2: 3, 3: 2, 4: 1}), dice.digits(_DIGITS)
    F = dice.spread(1e-7, min(1, 8 / (digits * N**4)))
    side = dice.weighted({-1: 6, 0: 1, 1: 3})
    W = side * dice.spelt((dice.spread(0.01, 300 if side < 0 else 30) * F) ** (2 / 3))
    (initial, m), polarisation = eigenstate_of_shell(dice, N), dice.choice("zx")
    charge, mass = (dice.randint(1, 4), Fraction(dice.randint(1, 9), 5)) if dice.chance(0.2) else (1, 1)
    inputs = {"F": dice.spelt(F) * mass**2 * charge**3, "W": W * mass * charge**2}
    inputs |= {"Z": charge, "mass": mass, "field_factor": Fraction(9, 8)} if mass != 1 else {"Z": charge}
    inputs = {name: str(x) for name, x in inputs.items()} | {"initial": initial, "polarisation": polarisation}
    case = {
        "family": {-1: "below threshold", 0: "threshold", 1: "above threshold"}[side],
        "inputs": inputs,
        "digits": digits,
        "points": [{"n": dice.randint(0, 9), "m": m + dice.sign() * (polarisation == "x")}],
    }
    return case | ({"also": also} if (also := dice.further_values(inputs, 0.1)) else {})
