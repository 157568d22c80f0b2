"""What a row is judged by: how far a value may lie from the true one, and what the printed inputs mean."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.binary import FORMATS
from stark_ref.arithmetic.exact import Number, exact, fraction
from stark_ref.atom import Atom
from stark_ref.checking.reading.hints import Hints, Pairs
from stark_ref.checking.reading.spellings import PARTS, value_label
from stark_ref.checking.rows import INPUT_MEANINGS, PrintedRow, quantity_of
from stark_ref.errors import InputError
from stark_ref.quantities import COLUMNS
from stark_ref.running.budget import DEFAULT_BUDGET, Budget

DEFAULT_RTOL, ESTIMATE_RTOL = Fraction(1, 10**12), Fraction(1, 10**6)
_OVERALL = ""

Limit = Number | Sequence[str] | Mapping[str, Number] | None  # as 1e-9, ["1e-9", "u0=1e-4"] or {"u0": 1e-4}


@dataclass(frozen=True)
class Tolerance:
    """A value passes within rtol |true|, or within `ulps` units in the last place.

    To either are added atol, and the share `of_largest` of the largest value at any point of the same state.
    """

    rtol: Fraction = Fraction(0)
    atol: Fraction = Fraction(0)
    ulps: Fraction | None = None
    of_largest: Fraction = Fraction(0)

    def texts(self) -> dict[str, str]:
        limits = {name: x for name, x in vars(self).items() if x or (name == "ulps" and x is not None)}
        return {name: f"{Ball.of(limit, 64):.6g}" for name, limit in limits.items()} or {"rtol": "0"}

    def __str__(self) -> str:
        return ", ".join(f"{name.replace('_', '-')} {text}" for name, text in self.texts().items())


@dataclass(frozen=True)
class Criteria:
    """`limits` holds each field of a Tolerance by quantity, or overall."""

    limits: Mapping[str, Mapping[str, Fraction]] = field(default_factory=dict)
    inputs_mean: str = "decimal"
    number_format: str = "binary64"
    condition: bool = False
    budget: Budget = DEFAULT_BUDGET

    def tolerance(self, key: str) -> Tolerance:
        """A quantity's own rtol or ulps replaces both overall ones. The default holds where none is given.

        >>> criteria, _ = parse_options(rtol=1e-9, ulps="z_v=4")
        >>> str(criteria.tolerance("z_v")), str(criteria.tolerance("u0")), str(Criteria().tolerance("u0"))
        ('ulps 4', 'rtol 1e-09', 'rtol 1e-12')
        """
        given: dict[str, Fraction] = {}
        for name in (_OVERALL, *reversed(_names_of(key))):
            own = self.limits.get(name, {})
            replaced = ("rtol", "ulps") if own.keys() & {"rtol", "ulps"} else ()
            given = {kind: limit for kind, limit in given.items() if kind not in replaced} | {**own}
        if given:
            return Tolerance(**given)
        if COLUMNS[quantity_of(key)].is_estimated:
            return Tolerance(ESTIMATE_RTOL)
        return Tolerance(ulps=Fraction(1)) if self.number_format == "binary32" else Tolerance(DEFAULT_RTOL)

    @property
    def needs_largest(self) -> bool:
        return any("of_largest" in own for own in self.limits.values())

    def require_columns(self, rows: Iterable[PrintedRow]) -> None:
        """A tolerance that no value takes is a mistake, such as a misspelt label."""
        names = {name for key in {key for row in rows for key in row.values} for name in _names_of(key)}
        if absent := [name for name in self.limits if name and name not in names]:
            raise InputError(f"a tolerance is given for {absent[0]}, but no such column is judged")


def _names_of(key: str) -> list[str]:
    """Those by which a tolerance may name a value, the closest first."""
    name = quantity_of(key)
    parts = {name, f"psi_{name}", f"amplitude_{name}"}  # Ψ(t) is declared as re and im.
    return [name, *sorted(parts - {name}), *(whole for whole in PARTS if not parts.isdisjoint(PARTS[whole]))]


def parse_options(
    *,
    condition: bool = False,
    inputs: str = "decimal",
    ulps_of: str | None = None,
    budget: Budget = DEFAULT_BUDGET,
    map: Pairs = (),
    set: Pairs = (),
    unit: Pairs = (),
    ignore: Sequence[str] = (),
    ignore_text: bool = False,
    charge: Number | None = None,
    mass: Number | None = None,
    nucleus: Number | None = None,
    **tolerances: Limit,
) -> tuple[Criteria, Hints]:
    """The options of `check` and `hunt`, as typed or as Python's numbers and dicts."""
    for name, choice, choices in (("inputs", inputs, INPUT_MEANINGS), ("ulps_of", ulps_of, FORMATS)):
        if choice is not None and choice not in choices:
            raise InputError(f"{name} must be one of {', '.join(choices)}, not {choice!r:.40}")
    limits: dict[str, dict[str, Fraction]] = {}
    for kind, given in tolerances.items():
        if kind not in [each.name for each in fields(Tolerance)]:
            raise TypeError(f"unexpected keyword argument {kind!r}")
        for name, number in _by_name(given):
            if (limit := fraction(exact(number, kind))) < 0:
                raise InputError(f"{kind} must not be negative")
            limits.setdefault(name and value_label(name)[0], {})[kind] = limit
    number_format = ulps_of or (inputs if inputs in FORMATS else "binary64")
    hints = replace(Hints.parse(map, set, unit, ignore), ignore_text=ignore_text)
    criteria = Criteria(limits, inputs, number_format, condition, budget)
    return criteria, replace(hints, atom=Atom.parse(charge, mass, nucleus))


def _by_name(given: Limit) -> Iterable[tuple[str, Number]]:
    if given is None or isinstance(given, Mapping):
        return (given or {}).items()
    if not isinstance(given, Sequence):
        return [(_OVERALL, given)]
    texts = [given] if isinstance(given, str) else map(str, given)
    return [item.rpartition("=")[::2] for text in texts for item in text.split(",")]
