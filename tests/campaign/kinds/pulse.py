"""Short pulses with poor bases and steps, where a bound is near the true error. Nothing can verify a pulse
on Arb, so the enclosures at two angles must overlap each other, and what `pulse` proves and estimates."""

from gmpy2 import mpq

from stark_ref.arithmetic.exact import exact
from stark_ref.errors import StarkError
from stark_ref.pulses import shapes
from stark_ref.pulses.estimating import EstimatedExposure
from stark_ref.pulses.proving import ProvedExposure
from stark_ref.running.budget import DEFAULT_BUDGET
from stark_ref.spectra.orbitals import orbital
from tests.pulses import poor

_POOR = {
    "L": lambda dice: dice.randint(2, 5),
    "K": lambda dice: dice.randint(3, 14),
    "stages": lambda dice: dice.randint(1, 3),
    "steps": lambda dice: dice.randint(1, 3),
    "sweeps": lambda dice: dice.spread(1e-6, 1e-1),
    "field": lambda dice: dice.spread(1e-7, 1e-2),
    "start": lambda dice: dice.spread(1e-6, 1e-1),
    "bra": lambda dice: dice.spread(1e-6, 1e-1),
}


def _orbital(dice, N, m):
    ell = dice.randint(abs(m), N - 1)
    return f"{N}{'spdf'[ell]}{m}" if dice.chance(0.5) else f"parabolic:{N - 1 - ell},{ell - abs(m)},{m}"


def draw(dice):
    family, m = dice.choice(["sin2", "gaussian", "ramp", "sampled"]), dice.weighted({0: 6, 1: 1, -1: 1, 2: 1})
    N, last = (abs(m) + dice.weighted({1: 3, 2: 1}) for _ in range(2))
    A, omega, T = dice.spread(0.02, 0.8) / max(N, last), dice.spread(0.4, 1.5), dice.spread(0.5, 8)
    numbers = {
        "sin2": [A * omega, omega, dice.choice([0.5, 1, 1.5]), dice.uniform(-3, 3)],
        "gaussian": [A * omega, omega, dice.uniform(0.5, 2), dice.uniform(-3, 3)],
        "ramp": [A / T, *dice.sample([T / 2, T / 3 * dice.chance(0.5), T / 4 * dice.chance(0.5)], 3)],
        "sampled": [x for i in range(4) for x in (T * (i + dice.random() / 2) / 3, dice.gauss(0, A / T))],
    }[family]
    runs = [
        {
            "theta": theta,
            "kappa": dice.uniform(0.5, 1.4),
            "K": 26,
            "L": 7,
            "steps": 5,
            "start": 1e-8,
            "bra": 1e-8,
        }
        | ({"start": 1e-2, "bra": 1e-2} if dice.chance(0.3) else {})
        | {name: _POOR[name](dice) for name in dice.sample(sorted(_POOR), dice.randint(1, 3))}
        for theta in (dice.uniform(0.01, 0.15), dice.uniform(0.2, 0.45))
    ]
    for run in runs if family == "gaussian" else ():
        run["steps"] += 2  # One step over a whole Gaussian can give an infinite bound.
    states = {"initial": _orbital(dice, N, m), "final": _orbital(dice, last, m)}
    states |= {"shells": last} if dice.chance(0.25) else {}
    return {"family": family, "numbers": [f"{x:.4g}" for x in numbers], "runs": runs} | states


def discs_of(case, enter=lambda stage: None):
    """(name, centre, radius) of each enclosure. The first is the one that `pulse` proves."""
    numbers = [mpq(exact(x)) for x in case["numbers"]]
    pairs = list(zip(numbers[::2], numbers[1::2], strict=True))
    shape = (
        shapes.sampled(pairs) if case["family"] == "sampled" else getattr(shapes, case["family"])(*numbers)
    )
    shells = case.get("shells")
    for kind, tolerance in (ProvedExposure, 1e-9), (EstimatedExposure, 1e-6):
        enter(kind.status)
        exposure = kind(shape, orbital(case["initial"]), tolerance, DEFAULT_BUDGET)
        value = exposure.ionised(shells) if shells else exposure.amplitude(orbital(case["final"]))[0]
        yield kind.status, complex(value), float(value.real.rad)
    enter("poor")
    for run in case["runs"]:
        if shells:
            total = poor.ionised(shape, case["initial"], shells, poor.Choices(**run))
            yield "sum", complex(total), float(total.rad)
        else:
            orders = poor.amplitude(shape, case["initial"], case["final"], poor.Choices(**run))
            yield from (
                (name, *disc) for name, disc in zip(("first order", "second order"), orders, strict=True)
            )


def faults_of(case, enter=lambda stage: None):
    try:
        discs = list(discs_of(case, enter))
    except StarkError as error:
        yield "refusal", str(error)
        return
    for index, (name, centre, radius) in enumerate(discs):
        for other, its_centre, its_radius in discs[:index]:
            if not abs(centre - its_centre) <= radius + its_radius + 1e-15:
                yield "miss", f"{name}: {centre} ± {radius:.2g}, but {other}: {its_centre} ± {its_radius:.2g}"
