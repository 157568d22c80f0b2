"""What `stark-ref resonance --claim` prints."""

from collections.abc import Iterator
from typing import Any

from stark_ref.resonances.claims import Ruling, mistaken_for, true_value
from stark_ref.resonances.result import Resonance


def ruling_lines(ruling: Ruling, result: Resonance) -> Iterator[str]:
    claim, length = ruling.claim, len(ruling.claim.digits)
    head = f"Claim {claim.name} = {claim.text} {claim.unit}"
    if ruling.holds:
        how = f"in all {length} significant digits" if claim.uncertainty is None else "within its uncertainty"
        yield f"{head}: right, {how}."
        return
    yield f"{head}: wrong. {_fault(ruling)}."
    value = true_value(claim, result)
    if value is not None and value.sign():
        yield f"  The true value is {value:.{length + 3}g} {claim.unit}."
    if other := mistaken_for(claim, result):
        yield f"  The claim does match {other}. Name what is claimed, as in Gamma=VALUE; S_I is -Gamma/2."


def _fault(ruling: Ruling) -> str:
    if ruling.reason == "uncertainty":
        return "The true value lies outside its uncertainty"
    digits = ruling.claim.digits
    if ruling.reason == "digit":
        found, true = digits[ruling.right], ruling.expected
        why = f"the first wrong one is digit {ruling.right + 1}: it is {found}, and should be {true}"
    else:
        why = "the sign is wrong" if ruling.reason == "sign" else "the order of magnitude is wrong"
    return f"{ruling.right} of its {len(digits)} significant digits are right; {why}"


def ruling_record(ruling: Ruling) -> dict[str, Any]:
    claim = ruling.claim
    return {
        "name": claim.name,
        "claim": claim.text,
        "unit": claim.unit,
        "holds": ruling.holds,
        "digits": len(claim.digits),
        "right_digits": ruling.right,
        "first_wrong_digit": None if ruling.holds or ruling.right == len(claim.digits) else ruling.right + 1,
    } | ({} if claim.uncertainty is None else {"uncertainty": claim.uncertainty})
