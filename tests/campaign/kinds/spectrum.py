"""Points of spectra, with one channel each."""

from fractions import Fraction

from stark_ref import StarkError
from stark_ref.arithmetic.exact import fraction
from stark_ref.quantities import ask, exact_inputs
from stark_ref.quantities.spectra import cross_section_of
from stark_ref.verifier import judge
from tests.campaign import trial
from tests.campaign.kinds.overlap import eigenstate_of_shell

_DIGITS = {(0.51, 8.49): 85, (9, 29): 13, (30, 30): 2}
# The number of channels grows with F N⁴ × digits. Past this, the verifier needs minutes for their sum.
_CROWDED = 30


def draw(dice):
    while True:
        N, digits = dice.weighted({1: 4, 2: 3, 3: 2, 4: 1}), dice.digits(_DIGITS)
        ends = Fraction(1, 10**7), min(Fraction(10, N**4), 1)
        F = dice.choice(ends) if dice.chance(0.1) else dice.spelt(dice.spread(*map(float, ends)))
        if F * N**4 <= 10 and dice.chance(_CROWDED / (F * N**4 * digits)):
            break
    side = dice.weighted({-1: 6, 0: 1, 1: 3})
    depth = dice.spread(30, 299) if dice.chance(0.2 if side < 0 else 0.1) else dice.spread(0.01, 30)
    W = side * dice.spelt((depth * F) ** (2 / 3))
    (initial, m), polarisation = eigenstate_of_shell(dice, N), dice.choice("zx")
    charge, mass = (dice.randint(1, 4), Fraction(dice.randint(1, 9), 5)) if dice.chance(0.2) else (1, 1)
    inputs = {"F": F * mass**2 * charge**3, "W": W * mass * charge**2}
    inputs |= {"Z": charge, "mass": mass, "field_factor": Fraction(9, 8)} if mass != 1 else {"Z": charge}
    inputs = {name: str(x) for name, x in inputs.items()} | {"initial": initial, "polarisation": polarisation}
    if F * N**4 * digits > _CROWDED:
        return {"family": "crowded", "inputs": inputs, "digits": digits}
    case = {
        "family": {-1: "below threshold", 0: "threshold", 1: "above threshold"}[side],
        "inputs": inputs,
        "digits": digits,
        "points": [{"n": dice.randint(0, 9), "m": m + dice.sign() * (polarisation == "x")}],
    }
    return case | ({"also": also} if (also := dice.further_values(inputs, 0.1)) else {})


def faults_of(case, enter=lambda stage: None):
    """A crowded sum is held against a longer one, and the verifier judges its largest and its last part."""
    if case["family"] != "crowded":
        yield from trial.faults_of(case, enter)
        return
    sums = []
    for digits in case["digits"], case["digits"] + 2:
        enter("fast")
        try:
            sums.append(cross_section_of(ask(case["inputs"], digits=digits)[1]))
        except StarkError as error:
            yield "refusal", str(error)
            return
    point, longer = sums
    if not (point.df_dW.has_digits(case["digits"]) and point.df_dW.status == "proved"):
        yield "wide", f"df_dW = {point.df_dW!r}"
    if not point.df_dW.overlaps(longer.df_dW):
        yield "miss", f"df_dW = {point.df_dW!r}, but a longer sum is {longer.df_dW!r}"
    enter("verifier")
    inputs = exact_inputs(case["inputs"])
    for m, n, df_dW, _ in max(point.channels, key=lambda part: abs(part.df_dW.mid)), point.channels[-1]:
        claim = {"df_dW": (fraction(df_dW.rational()), fraction(df_dW.radius().rational()))}
        yield from trial.faults_in(judge(inputs | {"n": n, "m": m}, claim))
