"""`resonance`: check the inputs, scale them to hydrogen, and run a method."""

from dataclasses import replace
from functools import partial

from gmpy2 import mpq

from stark_ref import units
from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import proved
from stark_ref.arithmetic.exact import Number, Rational, fraction, integer
from stark_ref.atom import HYDROGEN, Atom
from stark_ref.errors import BudgetError, InputError
from stark_ref.resonances.labels import MAX_N, Labels
from stark_ref.resonances.pole import proved_pole
from stark_ref.resonances.result import Resonance, times
from stark_ref.resonances.state.wave_function import WaveFunction
from stark_ref.running.budget import DEFAULT_BUDGET, Budget

MAX_F_N4 = 10**9


def resonance(
    F: Number,
    n_v: Number = 0,
    n_u: Number = 0,
    m: Number = 0,
    digits: int = 30,
    method: str = "pole",
    *,
    charge: Number | None = None,
    mass: Number | None = None,
    nucleus: Number | None = None,
    states: str = "fast",
    budget: Budget = DEFAULT_BUDGET,
) -> Resonance:
    """The resonance with parabolic quantum numbers (n_v, n_u, m) of H = -∇²/(2 mass) - charge/r - F z.

    F is in atomic units, or text with a unit such as "808 V/cm". The method "pole" proves `digits` digits
    of S_R and of S_I; a width too small for the budget is only bounded, and flagged `absolute`. The method
    "paper" proves as many, around midpoints that come from the peak of u0², with every state by the paper's
    five steps in mpmath. The method "peak" only estimates them, from eigenstates computed by the method
    `states`. A `nucleus`, such as "proton", sets the reduced mass; F is then the applied field, and the
    result's F the effective one.

    >>> r = resonance(F="1/100", digits=20)
    >>> f"{r.S_R:.18f}", f"{r.Gamma:.6e}", r.S_I.status
    ('-0.500225560457959939', '4.070774e-27', 'proved')
    """
    atom = Atom.parse(charge, mass, nucleus)
    field = atom.effective_field(units.field(F))
    labels = Labels.parse(n_v, n_u, m)
    return resonance_in(atom, field, labels, integer(digits, "digits", 1), budget, method, states)


def resonance_in(
    atom: Atom,
    field: Rational,
    labels: Labels,
    digits: int,
    budget: Budget,
    method: str = "pole",
    states: str = "fast",
) -> Resonance:
    """Like `resonance`, from exact inputs and the effective field."""
    if method not in ("pole", "paper", "peak"):
        raise InputError(f"method must be 'pole', 'paper' or 'peak', not {method!r}")
    if states not in ("fast", "paper"):
        raise InputError(f"states must be 'fast' or 'paper', not {states!r}")
    check_inputs(field, labels.N, atom)
    reduced, scale = field / atom.field_scale, atom.energy_scale
    result = partial(Resonance, fraction(field), *labels, atom, method, digits=digits, budget=budget)
    if method != "pole":
        from stark_ref.resonances.peak import estimated_peak  # late, as a pole needs no real state
        from stark_ref.resonances.proved_peak import proved_peak

        if field == 0:
            raise InputError(f"the {method} method needs F > 0: at F = 0 the level has no width")
        find = proved_peak if method == "paper" else partial(estimated_peak, method=states)
        peak = find(reduced, labels, digits, budget)
        stages = {name: (times(re, scale), times(im, scale)) for name, (re, im) in peak.stages.items()}
        return result(times(peak.S_R, scale), times(peak.S_I, scale), stages=stages, details=peak.details)
    if field == 0:
        budget.allow("the digits of the level", min(digits, 10**15) * 2e-6, min(digits, 10**15) * 2e-5)
        prec = 4 * digits + 16
        level, z_v = atom.level(labels.N), mpq(2 * labels.n_v + labels.mu + 1, 2 * labels.N)
        S_R, S_I = proved(Ball.of(level, prec)), proved(Ball.of(0, prec))
        state = WaveFunction(reduced, labels, None, 1 / atom.length_scale, budget)
        return result(S_R, S_I, proved(ComplexBall.of(z_v, prec)), fraction(level), _wave_function=state)
    pole = proved_pole(reduced, labels, digits, budget)
    state = WaveFunction(reduced, labels, pole.proof, 1 / atom.length_scale, budget)
    S_R, S_I = times(pole.S_R, scale), times(pole.S_I, scale)
    return result(S_R, S_I, pole.z_v, details=pole.details, _wave_function=state)


def quick_resonance(
    F: Number, labels: Labels, digits: int, seconds: float, budget: Budget, **of_atom: Number | None
) -> Resonance:
    """For work that can do without a tiny width, which under a budget of `seconds` is only bounded."""
    atom = Atom.parse(**of_atom)
    solve = partial(resonance_in, atom, atom.effective_field(units.field(F)), labels, digits)
    try:
        found = solve(Budget(min(budget.seconds, seconds), budget.megabytes))
    except BudgetError:
        return solve(budget)
    return replace(found, budget=budget, _wave_function=found.wave_function.within(budget))


def check_inputs(F: Rational, N: int, atom: Atom = HYDROGEN) -> None:
    """Refuse what makes no sense, or lies past the limits."""
    if F < 0:
        raise InputError("F must not be negative: the pole at -F is the pole at F with the z axis reversed")
    if F and N > MAX_N:
        raise InputError(f"N = n_v + n_u + |m| + 1 is past the limit of {MAX_N}")
    if F * N**4 / atom.field_scale > MAX_F_N4:
        raise InputError(f"F N⁴ is past the limit of {MAX_F_N4:.0e} atomic units")
