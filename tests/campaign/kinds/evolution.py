"""Estimates after a switch-on. Each radius must hold the same value at a far smaller tolerance."""

from fractions import Fraction

import numpy as np

from stark_ref.errors import StarkError
from tests.campaign.kinds.overlap import eigenstate_of_shell

# By family: its share of the draws, the loosest and the tightest tolerance, and how many times
# smaller than the first radius the second tolerance is.
_FAMILIES = {
    "channel": (8, (1e-2, 1e-7), 100),
    "channel with peaks": (8, (1e-2, 1e-5), 100),
    "channel at points": (4, (1e-2, 1e-6), 100),
    "probability": (2, (1e-2, 1e-5), 30),
    "flux": (1, (1e-2, 3e-4), 10),
    "beyond": (1, (1e-2, 3e-4), 10),
}


def draw(dice):
    N, family = dice.randint(1, 3), dice.weighted({name: each[0] for name, each in _FAMILIES.items()})
    initial, m = eigenstate_of_shell(dice, N)
    if dice.chance(0.25):
        ell = abs(m) + dice.randint(0, 2)
        exponent = Fraction(dice.randint(8, 12), 10 * N)
        initial = f"slater:{ell + dice.randint(1, 2)},{ell},{m},{exponent}"
        N = round(1 / exponent)
    F = dice.spread(0.0101, 0.35) / N**4
    times = [0, *sorted(dice.spread(0.3, 30) * N**2.5 for _ in range(5))]
    arguments = {"t": times}
    if family.startswith("channel"):
        arguments["channel"] = dice.randint(0, 3) if dice.chance(0.3) else dice.randint(4, 20)
    if family == "channel with peaks":  # Its first resonance lies near the barrier's top.
        arguments["channel"] = n = dice.randint(0, N + 1)
        F = max(dice.spread(0.04, 0.35) / max(N, n + abs(m) + 1) ** 4, 0.0102 / N**4)
    if family == "channel at points":
        arguments |= {
            name: [dice.uniform(low, 8) * N**2 for _ in range(3)] for name, low in (("x", 0), ("z", -4))
        }
    if family in ("flux", "beyond"):
        arguments["plane"] = dice.weighted({1: 4, -1: 1}) * dice.spread(3, 20) * N**1.5
    atom = {"F": f"{F:.3g}", "initial": initial, "tolerance": dice.spread(*_FAMILIES[family][1])}
    return {"family": family, "atom": atom, "arguments": arguments}


def answers(case, enter=lambda stage: None):
    """The estimate that was drawn, and the tighter one."""
    from stark_ref import Evolution

    atom, family = Evolution(**case["atom"], jobs=1), case["family"]
    ask = getattr(atom, "psi" if "points" in family else "survival" if "channel" in family else family)
    enter("evolve")
    loose = ask(**case["arguments"])
    enter("evolve, tighter")
    return loose, ask(**case["arguments"], tolerance=max(loose.radius.max() / _FAMILIES[family][2], 1e-12))


def faults_of(case, enter=lambda stage: None):
    try:
        loose, tight = answers(case, enter)
    except StarkError as error:
        yield "refusal", str(error)
        return
    if not loose.tolerance_met:
        yield "wide", repr(loose)
    if (radii := np.abs(loose.value - tight.value) / (loose.radius + tight.radius)).max() > 1:
        yield "miss", f"off by {radii.max():.2g} radii"
