"""Cycle averages, whose estimated radius must hold the value at five more digits."""


def draw(dice):
    N = dice.weighted({1: 3, 2: 3, 3: 2, 4: 1, 5: 1, dice.randint(6, 15): 1})
    strength = dice.spread(0.005, 10) if N <= 5 else dice.spread(0.04, 0.3)
    n_v, n_u, m = dice.labels(N)
    inputs = {"F": str(dice.spelt(strength / N**4)), "n_v": n_v, "n_u": n_u, "m": m}
    return {"family": "cycle", "inputs": inputs, "digits": dice.randint(1, 10), "also": ["cycle_rate"]}
