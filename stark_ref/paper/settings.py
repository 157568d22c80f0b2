"""The paper's hyper-parameters, as a user gives them. Keywords, options and headers follow this list."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from stark_ref.arithmetic.exact import Number, Rational, exact, integer
from stark_ref.errors import InputError


class Setting(NamedTuple):
    name: str  # the keyword in Python
    option: str
    meaning: str
    least: int | None  # of a whole number; None for a length, which may be any positive number
    in_paper: int | None  # what `--paper-settings` takes

    def parse(self, value: Number) -> int | Rational:
        if self.least is not None:
            return integer(value, self.name, self.least)
        length = exact(value, self.name)
        if length <= 0:
            raise InputError(f"{self.name} must be positive")
        return length


SETTINGS = (
    Setting("o_v", "--o-v", "order of V's series", 4, 100),
    Setting("p_v", "--p-v", "size of V's patches", None, 20),
    Setting("o_u", "--o-u", "order of U's series", 4, 25),
    Setting("p_u", "--p-u", "size of U's patches", None, 1),
    Setting("u_1", "--u1", "first join point", None, 2900),
    Setting("u_2", "--u2", "second join point", None, 2910),
    Setting("envelope_terms", "--envelope-terms", "terms of the envelope H", 1, 4),
    Setting("precision", "--precision", "working precision in bits", 16, None),
)
PAPER_SETTINGS = {setting.name: setting.in_paper for setting in SETTINGS if setting.in_paper}

Fixed = dict[str, Any]  # the settings that a user gave, by name: ints and exact lengths


def parse_settings(given: Mapping[str, Number]) -> Fixed:
    """The settings that are not None, as exact numbers."""
    known = {setting.name: setting for setting in SETTINGS}
    for name in given.keys() - known.keys():
        raise TypeError(f"unexpected keyword argument {name!r}; the paper's settings are {', '.join(known)}")
    fixed = {name: known[name].parse(given[name]) for name in known if given.get(name) is not None}
    if "u_1" in fixed and fixed["u_1"] == fixed.get("u_2"):
        raise InputError("the join points u_1 and u_2 must differ")
    return fixed
