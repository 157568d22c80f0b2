"""All that a record claims, wherever in it that stands, and the verdict on each claim."""

import json
import re
from collections.abc import Callable, Iterator, Mapping, Set
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from stark_ref.verifier import rounding
from stark_ref.verifier.balls import OutOfReachError, RecordError
from stark_ref.verifier.judging import Claim, Verdict, judge_claims
from stark_ref.verifier.records import Inputs

Keys = tuple[str, ...]

_OF_AN_INTERVAL = {"mid", "rad", "status", "absolute", "exact", "unit", "units"}
_CLAIM_NO_PROOF = {"condition", "slope", "relative_slope", "total_condition", "condition_status"}
_REMARKS = {"note", "comment", "source"}
_TITLE = re.compile(r"(.*?)(?:\s*\[(.*)\])?", re.DOTALL)  # "rate [1/s]"


class Notation(NamedTuple):
    """How text is read; it decides nothing. Each function raises a ValueError for text that it cannot read.

    `unit` takes the name of an input or a value, and that of a unit. It gives (size, power), such that a
    number x in that unit is (x size)^power atomic units.
    """

    number: Callable[[Any], Fraction]
    unit: Callable[[str, str], tuple[Fraction, Fraction]]
    names: Set[str]  # of every input and value


@dataclass(frozen=True)
class Judgement:
    """The verdicts on one record. `steps` counts the numbers of a method's run, which claim no proof."""

    verdicts: list[Verdict]
    steps: int
    has_labels: bool
    is_pole: bool


def foreign_convention(holder: Mapping[str, Any], ours: Mapping[str, str]) -> str:
    """How a header or a record departs from our conventions. It may leave any of them unstated."""
    stated = holder.get("conventions", {})
    if not isinstance(stated, dict):
        return f"the conventions {stated!r:.100}"
    units = [(key, text) for key, text in holder.items() if key.lower() in ("unit", "units")]
    for name, text in [*stated.items(), *(each for each in units if each[1] not in ("atomic", "au", "a.u."))]:
        if (name, text) not in ours.items():
            return f"the convention {name!r:.40}: {text!r:.200}"
    return ""


def judge_record(record: Mapping[str, Any], inputs: Inputs, notation: Notation) -> Judgement:
    """`inputs` are those of the record, as exact numbers in atomic units."""
    found = _Claims(record, inputs, notation)
    is_routine = "routine" in record and not {"F_low", "W_low"}.isdisjoint(inputs)
    if is_routine:  # The error of an approximation is that of the routine in its record.
        inputs = {**inputs, "routine": json.dumps(record["routine"], default=str)}
    has_failed = record.get("error") is not None
    verdicts = judge_claims(inputs, found.claims) if found.claims or not has_failed else []
    if is_routine and verdicts and all(verdict.outcome == "proved" for verdict in verdicts):
        found.about_routine(record["routine"])
    elif "routine" in record and not is_routine:
        found.verdicts.append(Verdict("routine", "undecided", "the inputs give it no interval"))
    if has_failed:
        found.verdicts.append(Verdict("", "undecided", f"it records a failure: {record['error']!r:.200}"))
    has_labels = "n_u" in inputs and "k" not in inputs
    return Judgement(verdicts + found.verdicts, found.steps, has_labels, has_labels and not is_routine)


class _Claims:
    """The claims about true values, and the verdicts on those that the record itself settles."""

    def __init__(self, record: Mapping[str, Any], inputs: Inputs, notation: Notation) -> None:
        self.claims: list[Claim] = []
        self.verdicts: list[Verdict] = []
        self.steps = 0
        self._inputs: dict[str, Any] = dict(inputs)
        self._notation = notation
        for title, value in record["values"].items():
            self._interval(title, title, value)
        for key, part in record.items():
            with self._judging(key):
                self._beside_values(key, part)
        with self._judging("inputs"):
            self._exported_inputs(record)

    @contextmanager
    def _judging(self, place: str) -> Iterator[None]:
        try:
            yield
        except rounding.MisroundedError as error:
            self.verdicts.append(Verdict(place, "false", str(error)))
        except ValueError as error:
            self.verdicts.append(Verdict(place, "invalid", str(error)))
        except OutOfReachError as error:
            self.verdicts.append(Verdict(place, "undecided", str(error)))

    def _beside_values(self, key: str, part: Any) -> None:
        if key == "level":
            self._interval(key, key, {"mid": part, "rad": 0})
        elif key == "F_applied":
            self._applied_field(self._notation.number(part))
        elif key == "label" and part not in ("followed", "estimated", None):
            raise OutOfReachError("labels are only followed from zero field, and never proved")
        elif key not in ("inputs", "values"):
            self._search(key, part)

    def _search(self, key: str, whole: Any) -> None:
        """Under the name of an input or a value, a bare number must not pass for proved."""
        holds_intervals = key == "proved" or key.partition("[")[0].strip() in self._notation.names
        waiting: list[tuple[Keys, Any]] = [((key,), whole)]
        for keys, part in waiting:
            is_interval = isinstance(part, dict) and ("status" in part or {"mid", "rad"} <= set(part))
            if is_interval and (
                keys[0] == "steps" or (keys[0], part.get("status")) == ("stages", "estimated")
            ):
                self.steps += 1
            elif isinstance(part, dict | list) and not is_interval:
                inner = part.items() if isinstance(part, dict) else enumerate(part)
                waiting += [((*keys, str(name)), each) for name, each in inner]
            elif is_interval or (part is not None and holds_intervals):
                self._interval(".".join(keys), "_".join(keys).removeprefix("proved_"), part)

    def _interval(self, place: str, title: str, value: Any) -> None:
        """The claims of one value: its interval, its exact fraction, and an export's rounded numbers."""
        with self._judging(place):
            if not (isinstance(value, dict) and {"mid", "rad"} <= set(value)):
                raise RecordError('it needs a midpoint and a radius, as in {"mid": "0.51", "rad": "1e-2"}')
            if value.get("status", "proved") not in ("proved", "estimated"):
                raise RecordError('its status must be "proved" or "estimated"')
            if value.get("condition_status") not in ("estimated", None):
                raise OutOfReachError("the verifier does not prove condition numbers")
            number = self._notation.number
            mid, rad = number(value["mid"]), number(value["rad"])
            if rad < 0:
                raise RecordError("its radius is negative")
            name, size, power = self._unit(title, value)

            def claim(key: str, low: Fraction, high: Fraction) -> None:
                if power != 1 and (power.denominator != 1 or low <= 0):
                    raise OutOfReachError("the interval has no counterpart in atomic units")
                low, high = sorted((end * size) ** int(power) for end in (low, high))
                where = f"{place}.{key}" if key else place
                self.claims.append(Claim(where, name, (low + high) / 2, (high - low) / 2, size != 1))

            claim("", mid - rad, mid + rad)
            if "exact" in value:
                claim("exact", number(value["exact"]), number(value["exact"]))
            for key, low, high in rounding.implied_intervals(value, mid, rad, number):
                claim(key, low, high)
            _require_known(value, _OF_AN_INTERVAL | rounding.KEYS | _CLAIM_NO_PROOF)

    def _unit(self, title: str, fields: Mapping[str, Any]) -> tuple[str, Fraction, Fraction]:
        """The name in a title, with the size and the power of the unit that the title or a key states."""
        name, in_title = _TITLE.fullmatch(title).groups()  # type: ignore[union-attr]
        stated = [text for text in (in_title, fields.get("unit"), fields.get("units")) if text is not None]
        units = {self._notation.unit(name, str(text)) for text in stated} or {(Fraction(1), Fraction(1))}
        if len(units) > 1:
            raise RecordError("it states two different units")
        return name, *units.pop()

    def _exported_inputs(self, record: Mapping[str, Any]) -> None:
        """An export's inputs in other units must be the same inputs, and each must be rounded to nearest."""
        exported = record.get("exported_inputs", {})
        if not isinstance(exported, dict):
            raise RecordError('"exported_inputs" is no key of a record')
        numbers = []
        for title, given in (exported or self._inputs).items():
            if isinstance(given, dict) or "[" in title:
                with self._judging(title):
                    fields = given if isinstance(given, dict) else {"exact": given}
                    name, size, power = self._unit(title, fields)
                    x, true = self._notation.number(fields.get("exact")), self._inputs.get(name)
                    numbers.append(x)
                    if not isinstance(true, Fraction | int) or not _is_same(x * size, power, true):
                        raise RecordError(f"it is not the row's input {name} in that unit")
                    rounding.check_input(fields, x, self._notation.number)
                    _require_known(fields, {"exact", "hex", "unit", "units", *rounding.FORMATS})
            elif isinstance(self._inputs.get(title), Fraction):
                numbers.append(self._inputs[title])
        for name, format in rounding.FORMATS.items():
            if record.get(f"inputs_are_{name}s") and any(format.nearest(x) != x for x in numbers):
                raise rounding.MisroundedError(f"they are not all {name}s")

    def _field_factor(self) -> Fraction:
        """The field that this atom's relative motion feels, over the applied one."""
        Z, mass = self._inputs.get("Z", 1), self._inputs.get("mass", 1)
        return Fraction(self._inputs.get("field_factor", mass + Z * (1 - mass)))

    def _applied_field(self, applied: Fraction) -> None:
        if "F" not in self._inputs:
            raise RecordError("the row has no input F")
        self._inputs["F_applied"], felt, factor = applied, self._inputs["F"], self._field_factor()
        # --binary32 and --binary64 round F and the scales, after the factor has been found.
        scales = [self._inputs[name] for name in ("Z", "mass", "field_factor") if name in self._inputs]
        slack = [
            Fraction(2, 2**binary.bits) * (1 + self._inputs.get("Z", 1))
            for binary in (rounding.FORMATS["single"], rounding.FORMATS["double"])
            if scales and all(binary.nearest(Fraction(x)) == x for x in (felt, *scales))
        ]
        if (applied and felt <= 0) or abs(felt - factor * applied) > max(slack, default=0) * applied:
            raise RecordError(f"for this atom, F is {rounding.shown(factor)} times the applied field")

    def about_routine(self, routine: Mapping[str, Any]) -> None:
        """What a routine's record says of its name, units and cut-off. It may leave any of them unstated."""
        number, quantity = self._notation.number, routine["quantity"]
        with self._judging("routine"):
            stated = {key: part for key, part in routine.items() if key not in ("ends", "pieces")}
            name = stated.pop("name", f"stark_ref_{quantity}")
            if not re.fullmatch(rf"[A-Za-z]\w*_{quantity}", str(name), re.ASCII):
                raise RecordError(f"its name must be an identifier that ends in _{quantity}")
            factor = number(stated.pop("field_factor", 1))
            if factor <= 0 or factor not in (1, self._field_factor()):
                raise RecordError(f"this atom has the field factor {rounding.shown(self._field_factor())}")
            of_input, of_result = (number(stated.pop(key)) for key in ("input_unit", "output_unit"))
            takes = ("W", of_input) if quantity == "z_v" else ("F", of_input / factor)
            for key, (of, size) in {"takes": takes, "gives": (quantity, of_result)}.items():
                if key in stated and self._notation.unit(of, str(stated.pop(key))) != (size, Fraction(1)):
                    raise RecordError(f"the unit that it {key} is not the one for which its error is bounded")
            if (cutoff := stated.pop("cutoff", None)) is not None:
                self._cutoff(cutoff, quantity, of_result)
            _require_known(stated, {"quantity", "format"})

    def _cutoff(self, cutoff: Any, quantity: str, size: Fraction) -> None:
        if quantity != "Gamma" or not isinstance(cutoff, dict):
            raise RecordError("only Gamma has a cut-off, which is a JSON object")
        if cutoff.get("takes_modulus") and self._inputs["n_v"] != self._inputs["n_u"]:
            raise RecordError("it takes |F|, but in the opposite field n_v and n_u change places")
        _require_known(cutoff, {"takes_modulus", "rate"})
        half = self._notation.number(cutoff.get("rate")) * size / 2
        pole = {name: x for name, x in self._inputs.items() if name not in ("F_low", "F_high")}
        claim = Claim("routine.cutoff.rate", "Gamma", half, half, size != 1)
        self.verdicts += judge_claims(pole | {"F": self._inputs["F_low"]}, [claim])


def _require_known(fields: Mapping[str, Any], known: Set[str]) -> None:
    for key, part in fields.items():
        if isinstance(part, dict | list) or not (key in known or key in _REMARKS):
            raise OutOfReachError(f"the verifier does not know its key {key!r:.40}")


def _is_same(scaled: Fraction, power: Fraction, true: Fraction | int) -> bool:
    """Whether scaled^power is `true`. The field of an intensity is a root, which is rounded to 15 digits."""
    if power.denominator == 1:
        return bool(scaled or power > 0) and scaled ** int(power) == true
    return abs(scaled - true**power.denominator) <= 2 * scaled / 10**14
