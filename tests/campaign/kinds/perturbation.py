"""Coefficients of the energy's series."""


def draw(dice):
    n_v, n_u, m = dice.labels(round(dice.spread(1, 100)))
    k = dice.randint(0, 12) if dice.chance(0.5) else round(dice.spread(12, 120))
    inputs = {"n_v": n_v, "n_u": n_u, "m": m, "k": k}
    return {"family": "any", "inputs": inputs, "digits": dice.digits({(0.51, 40): 9, (41, 1000): 1})}
