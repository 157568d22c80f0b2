"""From a located pole to a proved one: choose the precision, climb to it by Newton's method, and prove."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import ComplexEnclosure, Enclosure, Sources, combined, fitted, proved
from stark_ref.arithmetic.exact import Rational, rational_text
from stark_ref.errors import NotProvedError, UndecidedError
from stark_ref.resonances.following import Location, locate
from stark_ref.resonances.labels import Labels
from stark_ref.resonances.linear import Linearised, linearise
from stark_ref.resonances.planning import following_cost, plan, pole_cost
from stark_ref.resonances.rouche import Proof, prove
from stark_ref.running.budget import Budget
from stark_ref.series.wkb import Motion

WIDTH_SHARE = 1 / 30
"""The share of the budget that a width may take, outside the range where widths are promised."""

_LOCATED_BITS = 36
_SPLITTING_BITS = 4000
_BOUND_BITS = 340  # a width that is only bounded is shown to be below about 1e-100 |S|
_ATTEMPTS = 8
_ALONE_MARGIN = 6  # bits: room for a box's diagonal, for scaling and for printing

_Guess = tuple[ComplexBall, ComplexBall, int]  # S, z_v, and the bits that they have
_Shortfall = Callable[[Proof], float]


class Pole(NamedTuple):
    S_R: Enclosure
    S_I: Enclosure
    z_v: ComplexEnclosure
    proof: Proof
    details: dict[str, Any]


def check_cost(F: Rational, labels: Labels, digits: int, budget: Budget) -> None:
    """Refuse what is past the budget wherever the pole turns out to lie."""
    budget.allow(f"following {labels} from zero field", following_cost(float(F * labels.N**4), labels))
    # No state is cheaper than the ground state in a strong field.
    budget.allow(
        f"the pole of {labels}", *pole_cost(-0.5, 0.5, 1.0, 0, min(digits, 10**15) * math.log2(10) + 5)
    )


def proved_pole(F: Rational, labels: Labels, digits: int, budget: Budget) -> Pole:
    """The pole at a field F > 0, with `digits` digits of each part, or with a bound on a tiny S_I."""
    check_cost(F, labels, digits, budget)
    wanted = digits * math.log2(10) + 5
    location = locate(F, labels)
    size = math.log2(abs(location.S))
    smallest = max(abs(location.S.real) / abs(location.S), 1e-14)
    bits = max(wanted - math.log2(smallest), _splitting_bits(F, labels))
    with_width = max(bits, wanted + narrowness(location, labels))
    has_width = _width_is_worth(location, labels, bits, with_width, budget)
    bits = with_width if has_width else max(bits, _BOUND_BITS)
    start = ComplexBall.of(location.S, 64), ComplexBall.of(location.z_v, 64), _LOCATED_BITS
    proof, model = _climb(start, F, labels, bits, partial(_missing_bits, wanted, has_width), budget)
    return _pole(proof, model, wanted, size - _splitting_bits(F, labels), has_width, digits)


def sharpened(proof: Proof, F: Rational, labels: Labels, bits: int, budget: Budget) -> Proof:
    """The same pole, to `bits` bits or more."""
    start = proof.S, proof.z_v, max(int(proof.bits) - 32, _LOCATED_BITS)
    sharper, _ = _climb(start, F, labels, bits, lambda found: bits - found.bits, budget)
    if not proof.is_same_pole(sharper):
        raise NotProvedError(f"could not prove the pole of {labels} again, with more digits")
    return sharper


def _climb(
    guess: _Guess, F: Rational, labels: Labels, bits: float, missing_bits: _Shortfall, budget: Budget
) -> tuple[Proof, Linearised]:
    """From a guess to a proof that misses no bits."""
    work, location, spare = f"the pole of {labels}", locate(F, labels), 0
    for _ in range(_ATTEMPTS):
        budget.allow(work, *_cost(location, labels, bits + spare))
        try:
            model = _model(guess, F, labels, math.ceil(bits), spare)
            guess = *model.root, model.step
            proof = prove(model)
        except UndecidedError:
            spare = 2 * spare + 32 + labels.N
            continue
        if location.spacings_from(complex(proof.S), complex(proof.z_v)) > 1e-6:
            break
        if (missing := missing_bits(proof)) <= 0:
            return proof, model
        bits = max(bits, math.log2(abs(location.S)) - proof.S.log2_radius()) + missing + 4
        spare = 2 * spare + 8
    raise NotProvedError(f"could not prove {work}")


def narrowness(location: Location, labels: Labels) -> float:
    """About log2 |S / S_I|, rather too large than too small."""
    S = location.S
    if abs(S.imag) > 1e-11 * abs(S):
        return math.log2(abs(S / S.imag))
    if location.F * labels.N**3 < 1e-12:
        return math.inf
    tunnelling = Motion(S.real, 1 - location.z_v.real, -location.F, labels.mu).barrier_bits()
    return max(36, 1.001 * tunnelling + math.log2(4 * math.pi * labels.N**3 * abs(S)) + 2)


def _splitting_bits(F: Rational, labels: Labels) -> float:
    """Bits of S that tell the states of a shell apart. Some differ only in second order."""
    bits = 12 - 2 * Ball.of(F * labels.N**3, 32).log2()
    return bits if labels.N > 1 and bits < _SPLITTING_BITS else 0


def promises_width(F: float, labels: Labels) -> bool:
    """Whether the field is in the range where a width gets its digits, however small it is."""
    strength = F * labels.N**4
    return strength > 0.00099 if labels.N <= 5 else strength > 0.0099 and labels.N <= 30


def _width_is_worth(
    location: Location, labels: Labels, bits: float, with_width: float, budget: Budget
) -> bool:
    seconds, megabytes = _cost(location, labels, with_width)
    if with_width < bits + 64:
        return True
    ordinary = promises_width(location.F, labels)
    extra = seconds - _cost(location, labels, bits)[0]
    fits = 1.1 * seconds <= budget.seconds and 1.1 * megabytes <= budget.megabytes
    return math.isfinite(seconds) and fits and (ordinary or extra <= WIDTH_SHARE * budget.seconds)


def _cost(location: Location, labels: Labels, bits: float) -> tuple[float, float]:
    return pole_cost(location.S, location.z_v, location.F, labels.mu, bits)


def _model(guess: _Guess, F: Rational, labels: Labels, bits: int, spare: int) -> Linearised:
    """A model good for `bits` bits. Its centre needs only half of them, and comes from shorter rays."""
    (W, z, known), at = guess, locate(F, labels)
    rays = partial(plan, at.S, at.z_v, at.F, labels.mu)
    loss = spare + 24 + rays(bits).lost_bits
    bits = max(bits, loss + 16) + spare
    step = (bits + loss) // 2
    levels = [step + 4]
    while levels[-1] > known:
        levels.append(levels[-1] // 2 + 8)
    for level in reversed(levels[:-1]):
        W, z = linearise(W, z, F, labels.mu, rays(level + spare), level // 2 + 4).root
    return linearise(W, z, F, labels.mu, rays(bits), step)


def _missing_bits(wanted: float, has_width: bool, proof: Proof) -> float:
    """By how many bits the enclosure is too wide: for the digits, or to hold no second pole."""
    S, z_v = proof.S, proof.z_v
    missing = [
        S.log2_radius() + _ALONE_MARGIN - proof.alone_S.log2(),
        z_v.log2_radius() + _ALONE_MARGIN - proof.alone_z.log2(),
        z_v.log2_radius() + wanted - 2 - z_v.log2(),
    ]
    for part in (S.real, S.imag) if has_width else (S.real,):
        missing.append(part.log2_radius() + wanted - 2 - part.log2() + (0 if part.sign() else 64))
    return max(value if math.isfinite(value) else 64 for value in missing)


def _pole(
    proof: Proof, model: Linearised, wanted: float, splitting: float, has_width: bool, digits: int
) -> Pole:
    """The proof's balls, each cut to about the digits asked for, as far as they then still hold one pole."""
    widest = min(proof.alone_S.log2() - _ALONE_MARGIN, splitting)
    S_R = _shortened(proof.S.real, min(widest, proof.S.real.log2() - wanted), proof.sources)
    S_I = _shortened(proof.S.imag, min(widest, proof.S.imag.log2() - wanted), proof.sources)
    if not has_width:
        S_I = Enclosure(Ball.of(0, S_I.prec).widened(proof.S.imag), proof.sources, "proved", absolute=True)
    widest = min(proof.alone_z.log2() - _ALONE_MARGIN, proof.z_v.log2() - wanted - 1)
    real, imag = (_shortened(part, widest, proof.sources) for part in (proof.z_v.real, proof.z_v.imag))
    z_v = proved(ComplexBall(real, imag), real.sources)
    alone = S_R.radius() + S_I.radius() < proof.alone_S / 8 and z_v.radius() < proof.alone_z / 8
    if not (alone and S_R.has_digits(digits) and z_v.has_digits(digits)):
        raise NotProvedError("the enclosure of the pole came out too wide")
    if has_width and not S_I.has_digits(digits):
        raise NotProvedError("the enclosure of the width came out too wide")
    details = {
        "precision": proof.S.prec,
        "terms": [ray.terms for ray in model.rays],
        "ray_ends": [rational_text(ray.X) for ray in model.rays],
    }
    return Pole(S_R, S_I, z_v, proof, details)


def _shortened(ball: Ball, log2_radius: float, sources: Sources) -> Enclosure:
    sources = fitted(sources, ball.log2_radius())
    exponent = math.floor(log2_radius) - 1
    if exponent < ball.log2_radius() + 1:
        return proved(ball, sources)
    wider = ball.widened(Ball.of(1, ball.prec).scaled(exponent))
    return proved(wider, combined(sources, {"rounding": exponent}))
