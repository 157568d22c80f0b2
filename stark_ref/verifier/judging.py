"""Verdicts: the verifier's own interval lies inside the claim, or outside it, or the precision rises."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from flint import fmpq

from stark_ref.verifier.balls import OutOfReachError, RecordError, TooWideError
from stark_ref.verifier.records import Encloser, Inputs, enclosers, is_resonance, rational, spelled

Outcome = Literal["proved", "false", "undecided", "invalid"]
Claims = Mapping[str, tuple[Fraction, Fraction]]

_EXTRA_BITS = 20_000  # how far the precision may rise past four times its start


@dataclass(frozen=True)
class Verdict:
    """The outcome for one value, or for the whole record where `name` is empty."""

    name: str
    outcome: Outcome
    reason: str = ""


def judge(inputs: Inputs, claims: Claims) -> list[Verdict]:
    """Judge each claim, a pair (mid, rad), about the record with these inputs. The list is never empty.

    >>> state = {"F": Fraction(1, 40), "W": Fraction(-1, 2), "n": 0}
    >>> [v.outcome for v in judge(state, {"z_v": (Fraction("0.5119"), Fraction("1e-4"))})]
    ['proved']
    >>> judge(state, {"v0": (Fraction("1.0176"), Fraction("1e-4"))})
    [Verdict(name='v0', outcome='false', reason='the true value is [1.017401674 +/- 3.17e-10]')]
    """
    try:
        known = enclosers(inputs)
    except RecordError as error:
        return [Verdict("", "invalid", str(error))]
    except OutOfReachError as error:
        return [Verdict("", "undecided", str(error))]
    if not claims:
        return [Verdict("", "undecided", "the row holds no value")]

    resonance = is_resonance(inputs)
    exact = {name: (rational(mid), rational(rad)) for name, (mid, rad) in claims.items()}
    # A small overlap, like a small width, is what remains when numbers near 1 cancel.
    bits = max(
        _first_bits(mid, rad, absolute=resonance or (name == "A" and abs(mid) < 1))
        for name, (mid, rad) in exact.items()
    )
    subject = "the pole followed from these labels has" if resonance else "the true value is"
    verdicts = []
    for name, (mid, rad) in exact.items():
        if name not in known:
            verdicts.append(Verdict(name, "undecided", f"such a record holds only {', '.join(known)}"))
        elif rad < 0:
            verdicts.append(Verdict(name, "invalid", "its radius is negative"))
        else:
            verdicts.append(Verdict(name, *_decide(known[name], mid, rad, bits, subject)))
    if resonance and not ("S_R" in claims and {"S_I", "Gamma"} & set(claims)):
        verdicts.append(Verdict("", "invalid", "a resonance needs both S_R and a width, S_I or Gamma"))
    return verdicts


def _log2(number: fmpq) -> int:
    return int(number.p.bit_length() - number.q.bit_length())


def _first_bits(mid: fmpq, rad: fmpq, absolute: bool) -> int:
    """Where the precision starts. A radius far below the midpoint's last digit is most likely false."""
    if rad <= 0 or (abs(mid) <= rad and not absolute):
        return 64
    needed = (0 if absolute else _log2(mid)) - _log2(rad)
    spelt = int((mid.q if absolute else mid.p).bit_length()) + (64 if abs(mid) > rad else 4000)
    return 32 * max(2, (min(needed, spelt) + 56) // 32)


def _decide(enclose: Encloser, mid: fmpq, rad: fmpq, bits: int, subject: str) -> tuple[Outcome, str]:
    most = 4 * bits + _EXTRA_BITS
    while True:
        try:
            low, high = enclose(bits)
        except RecordError as error:
            return "invalid", str(error)
        except OutOfReachError as error:
            return "undecided", str(error)
        except OverflowError:
            return "undecided", "the inputs are too large or too small for the verifier"
        except (TooWideError, ZeroDivisionError) as error:
            obstacle = str(error)
        else:
            if mid - rad <= low and high <= mid + rad:
                return "proved", ""
            if high < mid - rad or mid + rad < low:
                digits = 10 + min(max(_log2(mid) - _log2(abs(mid - low)), 0) // 3 - 4, 70)
                return "false", f"{subject} {spelled(low, high, max(digits, 10))}"
            obstacle = "the true value lies too near an end of the interval"
        if 2 * bits > most:
            return "undecided", f"{obstacle}, at {bits} bits"
        bits *= 2
