"""Verdicts: the verifier's own interval lies inside the claim, or outside it, or the precision rises."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import Literal, NamedTuple

from flint import arb, ctx, fmpq

from stark_ref.verifier.balls import Ends, OutOfReachError, RecordError, TooWideError, ends, rational
from stark_ref.verifier.kinds import KINDS
from stark_ref.verifier.records import Inputs

Outcome = Literal["proved", "false", "undecided", "invalid"]
Claims = Mapping[str, tuple[Fraction, Fraction]]

_LEAST_BITS, _BIT_STEP = 32, 8
_EXTRA_BITS = 20_000  # how far the precision may rise past four times its start


@dataclass(frozen=True)
class Verdict:
    """The outcome for one value, or for the whole record where `name` is empty.

    `outcome` is "proved", "false", "undecided" or "invalid". Unless it is "proved", `reason` says why.
    `alone` says that a neighbourhood of a resonance's intervals is proved to hold no other pole of its |m|.
    """

    name: str
    outcome: Outcome
    reason: str = ""
    alone: bool = field(default=False, repr=False, compare=False)


class Claim(NamedTuple):
    """That the value `name` is within `rad` of `mid`, in atomic units. `place` is what a verdict calls it."""

    place: str
    name: str
    mid: Fraction
    rad: Fraction
    was_converted: bool = False


def judge(inputs: Inputs, claims: Claims) -> list[Verdict]:
    """Judge each claim, a pair (mid, rad), about the record with these inputs. The list is never empty.

    >>> state = {"F": Fraction(1, 40), "W": Fraction(-1, 2), "n": 0}
    >>> [v.outcome for v in judge(state, {"z_v": (Fraction("0.5119"), Fraction("1e-4"))})]
    ['proved']
    >>> judge(state, {"v0": (Fraction("1.0176"), Fraction("1e-4"))})
    [Verdict(name='v0', outcome='false', reason='the true value is [1.017401674 +/- 3.17e-10]')]
    """
    return judge_claims(inputs, [Claim(name, name, *claim) for name, claim in claims.items()])


def judge_claims(inputs: Inputs, claims: Sequence[Claim]) -> list[Verdict]:
    """Like `judge`, where a value may have several claims."""
    exact = [(claim.name, rational(claim.mid), rational(claim.rad)) for claim in claims]
    claimed = {name: (mid - rad, mid + rad) for name, mid, rad in reversed(exact)}
    try:
        offers = [(kind, kind.enclosers(inputs, claimed)) for kind in KINDS if kind.fits(inputs)]
    except RecordError as error:
        return [Verdict("", "invalid", str(error))]
    except OutOfReachError as error:
        return [Verdict("", "undecided", str(error))]
    known = {name: enclose for _, offer in offers for name, enclose in offer.items()}
    if not known:
        why = f"the verifier knows no record with the inputs {sorted(inputs)!s:.100}"
        if not {"shape", "cycles", "fwhm", "hold", "field_file"}.isdisjoint(inputs):
            why = "the verifier cannot repeat the run of a pulse on Arb"
        elif "t" in inputs:
            why = "time evolution is only estimated"
        return [Verdict("", "undecided", f"it was not judged, as {why}")]
    if not claims:
        return [Verdict("", "undecided", "the row holds no value")]

    # The values of one kind share their work, so they start from one precision.
    bits: dict[str, int] = {}
    for kind, offer in offers:
        needs = (
            _first_bits(mid, rad, absolute=kind.cancels and abs(mid) < 1) - kind.surplus.get(name, 0)
            for name, mid, rad in exact
            if name in offer
        )
        bits |= dict.fromkeys(offer, max([_LEAST_BITS, *needs]))
    subject = "the pole followed from these labels has" if "n_u" in inputs else "the true value is"
    subject = "the routine's largest error is" if "routine" in inputs else subject

    def enclosure(name: str, at_bits: int) -> Ends:
        bits[name] = at_bits
        return ends(known[name](at_bits))

    def judged(claim: Claim, name: str, mid: fmpq, rad: fmpq) -> Verdict:
        if name not in known:
            return Verdict(claim.place, "undecided", f"such a record holds only {', '.join(known)}")
        if rad < 0:
            return Verdict(claim.place, "invalid", "its radius is negative")
        lead = f"in atomic units {subject}" if claim.was_converted else subject
        return Verdict(claim.place, *_decide(partial(enclosure, name), mid, rad, bits[name], lead))

    verdicts = [judged(claim, *numbers) for claim, numbers in zip(claims, exact, strict=True)]
    if all(verdict.outcome == "proved" for verdict in verdicts):
        finest = partial(enclosure, at_bits=max(bits.values()))
        kinds = (kind for kind, offer in offers if set(offer) & set(claimed))
        with suppress(ArithmeticError):
            if any(kind.singles_out(inputs, claimed, finest) for kind in kinds):
                return [replace(verdict, alone=True) for verdict in verdicts]
    return verdicts


def _log2(number: fmpq) -> int:
    return int(number.p.bit_length() - number.q.bit_length())


def _first_bits(mid: fmpq, rad: fmpq, absolute: bool) -> int:
    """Where the precision starts. A radius far below the midpoint's last digit is most likely false."""
    if rad <= 0 or (abs(mid) <= rad and not absolute):
        return 64
    needed = (0 if absolute else _log2(mid)) - _log2(rad)
    spelt = int((mid.q if absolute else mid.p).bit_length()) + (64 if abs(mid) > rad else 4000)
    return _with_room(min(needed, spelt))


def _with_room(bits: int) -> int:
    """Some bits more, rounded so that neighbouring rows are likely to ask for the same."""
    return (bits + 16) // _BIT_STEP * _BIT_STEP


def _decide(
    enclose: Callable[[int], Ends], mid: fmpq, rad: fmpq, bits: int, subject: str
) -> tuple[Outcome, str]:
    most = 4 * bits + _EXTRA_BITS
    while True:
        more = bits
        try:
            low, high = enclose(bits)
        except RecordError as error:
            return "invalid", str(error)
        except OutOfReachError as error:
            return "undecided", str(error)
        except (OverflowError, ZeroDivisionError):  # of the doubles that choose steps and precisions
            return "undecided", "the inputs are too large or too small for the verifier"
        except TooWideError as error:
            obstacle = str(error)
        else:
            if mid - rad <= low and high <= mid + rad:
                return "proved", ""
            if high < mid - rad or mid + rad < low:
                digits = 10 + min(max(_log2(mid) - _log2(abs(mid - low)), 0) // 3 - 4, 70)
                return "false", f"{subject} {_spelled(low, high, max(digits, 10))}"
            obstacle = f"{subject} {_spelled(low, high, 10)}, which lies across an end of the interval"
            # Something cancels, and a finite width tells how much. But a false claim may show much sooner.
            if isinstance(high, fmpq) and 0 < rad < high - low:
                more = min(max(bits // 4, _with_room(_log2(high - low) - _log2(rad))), 3 * bits)
        if bits >= most:
            return "undecided", f"{obstacle}, at {bits} bits"
        bits = min(bits + more, most)


def _spelled(low: fmpq, high: fmpq, digits: int) -> str:
    with ctx.workprec(4 * digits + 64):
        least, most = arb(low), arb(high)
        if least > 0 and most > 1.01 * least:  # Arb would print so wide a ball with few digits, or none.
            top = f"to {most.str(3, radius=False)}" if most.is_finite() else "or more"
            return f"about {least.str(3, radius=False)} {top}"
        return str(least.union(most).str(digits))
