"""Eigenstates and their points. The verifier finds the hard places, so a change to the solver moves none."""

import math
from contextlib import suppress
from fractions import Fraction

from flint import acb, arb, ctx

from stark_ref.verifier.balls import rational
from stark_ref.verifier.following import follow, polished
from stark_ref.verifier.states import State

# |W|^(3/2)/F, the size of the barrier or the depth of the well, sets the cost of a state.
MOST_DEPTH, MOST_PAPER_DEPTH, MOST_PAPER_DIGITS = 3200, 100, 100


def depth_is_within(F, W, most):
    return abs(W) ** 3 <= (most * F) ** 2


_STATE_DIGITS = {(0.51, 8.49): 700, (9, 40): 250, (41, 120): 42, (121, 999): 6, (1000, 1000): 1}


def _field(dice):
    if dice.chance(0.1):
        return dice.choice((Fraction(1, 10**8), Fraction(100)))
    return min(max(dice.spelt(dice.spread(1e-8, 100)), Fraction(1, 10**8)), Fraction(100))


def _energy(dice, F, low, high):
    return dice.sign() * dice.spelt((dice.spread(low, high) * F) ** (2 / 3))


def _labels(dice):
    n = dice.weighted(
        {0: 25, dice.randint(1, 5): 45, dice.randint(6, 25): 22, dice.randint(26, 99): 6, 100: 2}
    )
    mu = dice.weighted({0: 45, 1: 15, dice.randint(2, 5): 22, dice.randint(6, 29): 14, 30: 4})
    return n, dice.sign() * mu


def _papers_range(dice):
    F, W = Fraction(dice.randint(100, 500), 10**4), Fraction(dice.randint(-600, 600), 1000)
    return F, W, dice.randint(0, 4), 0


def _anywhere(dice):
    F = _field(dice)
    return F, _energy(dice, F, 0.01, 200), *_labels(dice)


def _deep(dice):
    F = _field(dice)
    return F, _energy(dice, F, 200, MOST_DEPTH), *_labels(dice)


def _corner(dice):
    F = dice.choice((Fraction(1, 10**8), Fraction(100)))
    W = dice.sign() * Fraction(f"{(MOST_DEPTH * F) ** (2 / 3) * (1 - 1e-9):.11e}")
    return F, W, dice.choice((0, 100)), dice.choice((0, 30, -30))


def _threshold(dice):
    W = dice.choice((0, dice.sign())) * Fraction(1, 10 ** dice.randint(4, 60))
    return _field(dice), W, *_labels(dice)


def _barrier_top(dice):
    """The top of U's barrier is at W² = 4 F z_u, and z_v is near its value at zero field."""
    n, m, F = dice.randint(0, 3), dice.randint(-2, 2), dice.spread(1e-5, 0.05)
    W = -math.sqrt(4 * F)
    for _ in range(3):
        W = -math.sqrt(4 * F * max(0.05, 1 - (n + (abs(m) + 1) / 2) * math.sqrt(-2 * W)))
    return dice.spelt(F), dice.spelt(W * dice.uniform(0.9, 1.1)), n, m


def _on_resonance(dice):
    """Within a few widths of a pole, or of its position cut to some digits; u0 and δ change fastest here."""
    N = dice.weighted({1: 4, 2: 3, 3: 2, dice.randint(4, 10): 2})
    n_v, n_u, m = dice.labels(N)
    F = dice.spelt(dice.spread(max(0.003 * N, 1.1e-5 * N**4), 0.15) / N**4)
    bits = int(1 / (F * N**3)) + 60
    z, S = follow(rational(F), n_v, n_u, abs(m))
    S = polished(rational(F), abs(m), acb(z), acb(S), bits)[1]
    position, half_width = _fraction(S.real), abs(_fraction(S.imag))
    W = position + half_width * Fraction(dice.choice((0, 1, 1, 1)) * dice.sign() * dice.spread(0.01, 100))
    places = int(-math.log10(half_width)) + 8
    return F, round(W, dice.choice((places, places, dice.randint(3, max(places, 3))))), n_v, m


def _vanishing(dice):
    """Beside a zero of z_v or of sin δ, where relative digits are dear and δ may jump by 2π."""
    F, n, m = _field(dice), dice.randint(0, 3), dice.choice((0, 0, 1, 2))
    name, scale = dice.choice(("z_v", "delta", "delta")), Fraction(float(F) ** (2 / 3))

    def value(W):
        state = State(rational(F), rational(W), n, abs(m), 128)
        with ctx.workprec(state.precision):
            ball = state.z_v if name == "z_v" else state.u.phase
        with ctx.workprec(128):
            return _fraction(ball if name == "z_v" else ball.sin())

    start = scale * Fraction(dice.uniform(0.5, 4))
    return F, _secant(value, start, scale / 10, 2 * scale, dice.randint(4, 7)), n, m


_FAMILIES = {
    _papers_range: 120,
    _anywhere: 572,
    _deep: 40,
    _corner: 2,
    _threshold: 70,
    _barrier_top: 60,
    _on_resonance: 100,
    _vanishing: 36,
}


def suits_paper(case):
    F, W = (Fraction(case["inputs"][name]) for name in "FW")
    return F * 10**5 >= 1 and depth_is_within(F, W, MOST_PAPER_DEPTH) and case["digits"] <= MOST_PAPER_DIGITS


def draw(dice):
    family = dice.weighted(_FAMILIES)
    while True:
        F, W, n, m = family(dice)
        if Fraction(1, 10**8) <= F <= 100 and depth_is_within(F, W, MOST_DEPTH):
            break
    case = {
        "family": family.__name__.strip("_"),
        "inputs": {"F": str(F), "W": str(W), "n": n, "m": m},
        "digits": dice.digits(_STATE_DIGITS),
    }
    if suits_paper(case) and dice.chance(0.08):
        case["methods"] = ["fast", "paper"]
    if dice.chance(0.35):
        case["points"] = [_point(dice, axis, F, W, n, abs(m)) for axis in "vu"]
        if dice.chance(0.3):
            v, u = (Fraction(point[axis]) for point, axis in zip(case["points"], "vu", strict=True))
            x = dice.sign() * dice.spelt(math.sqrt(u * v))
            case["points"].append({"x": str(x), "z": str((u - v) / 2)})
    if m == 0 and case["digits"] <= 100 and (also := dice.further_values(case["inputs"], 0.06)):
        case["also"] = also
    return case


def _point(dice, axis, F, W, n, mu):
    length = 1 / (math.sqrt(abs(W)) + math.cbrt(F))
    turning = 2 * abs(W) / F + length * (n + mu + 1) ** (2 / 3)
    # V has fallen by about exp(-√F v^(3/2)/3).
    far = (3 * dice.spread(30, 3e5) / math.sqrt(F)) ** (2 / 3) if axis == "v" else dice.spread(1e3, 1e6)
    places = {
        "origin": dice.choice((0, 1e-30, 1e-6)) if mu != 1 else 1e-30,  # dV(0) is infinite at |m| = 1
        "inside": dice.spread(0.01, 30) * length,
        "turning": dice.uniform(0.3, 1.5) * turning,
        "node": dice.uniform(0.5, 1.5) * (turning if axis == "u" else length),
        "far": 10**6 if axis == "u" and dice.chance(0.2) else far,
    }
    place = dice.weighted({"origin": 1, "inside": 4, "turning": 3, "node": 0.7, "far": 3})
    x = dice.spelt(places[place])
    if place == "node":
        state = State(rational(F), rational(W), n, mu, 128)
        with suppress(ValueError):  # On a narrow resonance, these bits leave U undetermined.
            x = _secant(lambda x: _fraction(state.wave(axis, rational(x), 0)), x, x / 1000, x / 12, 8)
    if dice.chance(0.15):
        return {axis: str(x if place != "far" else 0), "k": round(dice.spread(1, 300)) - 1}
    return {axis: str(x)}


def _secant(function, start, step, longest, steps):
    a, b, at_a = start, start + step, function(start)
    for _ in range(steps):
        if (at_b := function(b)) == at_a:
            break
        move = min(max(at_b * (b - a) / (at_a - at_b), -longest), longest)
        a, b, at_a = b, round((b + move) / step, 30) * step, at_b
    return round(b, 40)


def _fraction(ball):
    mantissa, exponent = arb(ball).mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)
