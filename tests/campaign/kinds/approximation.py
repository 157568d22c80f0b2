"""Routines on short intervals. The verifier proves each certificate again, and judges some of its results."""

import json
from fractions import Fraction

from stark_ref import StarkError, approximate
from stark_ref.quantities import read_row
from stark_ref.verifier import judge
from tests.campaign.trial import faults_in

# For N = 1 to 5, the F N⁴ at which the broadest state has Γ < 1e-30; in floats, the narrowest has 1e-34.
_WEAKEST = {"binary64": (0.0088, 0.016, 0.022, 0.027, 0.031), "binary32": (0.008, 0.016, 0.024, 0.031, 0.037)}


def draw(dice):
    quantity = dice.weighted({"Gamma": 6, "S_R": 2, "z_v": 2})
    arguments = {"quantity": quantity, "format": "binary32" if dice.chance(0.25) else "binary64"}
    N = dice.randint(1, 5)
    n_v, n_u, m = dice.labels(N)
    if quantity == "z_v":
        F, W = dice.spread(0.002, 10), dice.uniform(-0.6, 0.6)
        width = dice.spread(1e-3, 0.2) * F ** (2 / 3)
        arguments |= {"F": str(dice.spelt(F)), "W": f"{W!r}:{W + width!r}", "n": n_v, "m": m}
    else:
        Z, ends = dice.choice((1, 1, 1, 2, 6)), (_WEAKEST[arguments["format"]][N - 1], 10)
        F = (dice.choice(ends) if dice.chance(0.15) else dice.spread(*ends)) * Z**3 / N**4
        size, unit = (5.14e11, "V/m") if dice.chance(0.2) else (1, "")
        interval = f"{F * size!r}:{F * size * (1 + dice.spread(1e-3, 0.3))!r}{unit}"
        arguments |= {"F": interval, "n_v": n_v, "n_u": n_u, "m": m, "charge": Z}
    digits = dice.randint(2, 6 if arguments["format"] == "binary32" else 14)
    # S_R and z_v may pass through 0, and then only the absolute tolerance can be met.
    arguments |= {"rtol": f"1e-{digits}"} | ({} if quantity == "Gamma" else {"atol": f"3e-{digits - 2}"})
    return {"family": quantity, "arguments": arguments, "digits": digits, "at": [0, 1, dice.random()]}


def faults_of(case, enter=lambda stage: None):
    enter("approximate")
    try:
        routine = approximate(**case["arguments"], jobs=1)
    except StarkError as error:
        yield "refusal", str(error)
        return
    enter("verifier")
    row = read_row(routine.record())
    ((name, error),) = row.values.items()
    if routine.bound > float(case["arguments"]["rtol" if routine.is_relative else "atol"]):
        yield "wide", f"the bound is {routine.bound}"
    whole = row.inputs | {"routine": json.dumps(row.record["routine"])}
    verdicts = judge(whole, {name: (error.mid, error.rad)})
    for share in case["at"]:
        verdicts += _at_one_input(routine, row, share)
    yield from faults_in(verdicts)


def _at_one_input(routine, row, share):
    """The routine's result, as a claim about a single state."""
    (low, high), given, variable = routine.interval, row.record["routine"], routine.request.variable
    x = float(routine.request.format.nearest(min(low + share * (high - low), high)))
    inputs = {name: value for name, value in row.inputs.items() if not name.endswith(("_low", "_high"))}
    inputs[variable] = Fraction(x) * Fraction(given["input_unit"])
    y, bound, unit = Fraction(routine(x)), Fraction(routine.bound), Fraction(given["output_unit"])
    claim = y * unit, (abs(y) * bound / (1 - bound) if routine.is_relative else bound) * unit
    # A pole must be claimed whole, so its other part gets an interval that is sure to hold it.
    others = {"Gamma": {"S_R": (0, 1000)}, "S_R": {"Gamma": (0, 1000)}, "z_v": {}}[given["quantity"]]
    return judge(inputs, {given["quantity"]: claim, **others})
