"""What one label of a header says: one of our names, perhaps with a sign, a factor or a unit."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

from stark_ref.checking.numerals import parse_numeral, quoted
from stark_ref.checking.rows import DEGREES, HALF_TURNS, QUANTITIES
from stark_ref.errors import InputError
from stark_ref.quantities import COLUMNS, INPUTS, dimension_of
from stark_ref.units import ATOMIC, DIMENSIONS, ENERGY, RATE, Unit

PARTS = {"S": ("S_R", "S_I"), "residue": ("Z_re", "Z_im")} | {
    value.name: value.columns for value in COLUMNS.values() if value.is_complex
}
"""The names of complex values, with those of their two parts."""

NAMES = tuple(dict.fromkeys((*INPUTS, *QUANTITIES, *PARTS)))

_ATOMIC = re.compile(r"(?i)a\.? ?u\.?|at(?:omic|\.) ?units?|atomic|hartrees?|ha|e_?h|rad(?:ians?)?|[-–—1]?")
_MULTIPLE = re.compile(r"[x×]?\s*(?:10\^|1e)\{?([+-]?\d{1,3})\b[\s*}]*(.*)", re.IGNORECASE)
_TIMES = re.compile(r"[x×] ?1[\d^e{}+-]*")
_ANGLES = dict.fromkeys(("deg", "degree", "degrees", "°"), DEGREES) | dict.fromkeys(("pi", "π"), HALF_TURNS)
_NUMBERING = re.compile(r"^(?:\d{1,3}[:.)]|[(\[]\d{1,3}[)\]])\s*(?=\D)")  # 1:F, (1) F
_BRACKETS = re.compile(r"(.+?)[\s/,]*[(\[]([^(\[]*)[)\]]")  # F (V/m), F/[V/m]
_DOTTED = re.compile(r"(\w+)\.\.(.+)\.")  # F..V.m., which R makes of F (V/m)
_FACTOR = re.compile(r"([+-]?)\s*(?:([1-9]\d?)\s*\*?\s*)?(.+?)(?:\s*/\s*([1-9]\d?))?")  # -2*S_I, Gamma/2
_PRIMED = re.compile(r"(.+?)(?:'|[\s_]?prime)", re.IGNORECASE)
# Re(S), imag S, S.re
_PART = re.compile(r"(re|im)(?:al|ag)?[\s_]*[(\[]?(\w+?)[)\]]?|(\w+?)[\s_.]+(re|im)(?:al|ag)?", re.IGNORECASE)
_MARKED = re.compile(r"[\W\d]*([^\W\d][^\W²³]*)(?:[\W\d²³]*|\W*[(\[/].*| x ?1.*)")  # a word among other signs
_LOGARITHM = re.compile(r"-?(?:log(?:_?10|2)?|ln|lg)[\s_]*\(?(.+?)\)?", re.IGNORECASE)
_LIKE_AN_INPUT = re.compile(r"n(?:xi|eta|[ξηρa-z\d])|l|ell|y|state|level|nucleus|linewidth|within")
_RESPELT = str.maketrans("−′’（）", "-''()")
_LONGEST = 80

PLAIN, DECORATED, BY_UNIT, OBSCURE = range(4)


@dataclass(frozen=True)
class ColumnLabel:
    """`names` has two where only letter case tells them apart. Of two like columns, the plainer is first."""

    names: tuple[str, ...]
    stem: str
    rank: int = PLAIN
    unit: str | None = None
    factor: Fraction = Fraction(1)  # the column holds this multiple of the quantity
    obscurity: str = ""  # what is wrong with an OBSCURE label

    @property
    def by_case(self) -> str:
        return self.stem if self.stem in self.names else self.names[0]

    @property
    def is_value(self) -> bool:
        return self.by_case not in INPUTS

    @property
    def is_text(self) -> bool:
        return self.names[0] in INPUTS and INPUTS[self.names[0]].spelling is not None

    @property
    def has_other_case(self) -> bool:
        """Whether it is spelled as ours but for its letter case, which then tells nothing."""
        ours = [name.replace("_", "") for name in self.names]
        return self.stem not in ours and self.stem.lower() == ours[0].lower()


def folded(text: str) -> str:
    return re.sub(r"[\s_$\\{}]|(?<=\w)-(?=[^\W\d])|/(?=[dD])", "", text).lower()


def folded_stem(text: str) -> str:
    return folded(split_unit(text)[0])


def is_like_an_input(text: str) -> bool:
    """Whether a label, though none of ours, may change what the values mean."""
    return _LIKE_AN_INPUT.fullmatch(folded_stem(text)) is not None


def _names_by_spelling() -> dict[str, tuple[str, ...]]:
    names: dict[str, tuple[str, ...]] = defaultdict(tuple)
    for name in NAMES:
        declared = INPUTS.get(name) or COLUMNS.get(name) or COLUMNS.get(f"{name}_re")
        for spelling in dict.fromkeys(map(folded, (name, *(declared.aliases if declared else ())))):
            names[spelling] += (name,)
    slopes = {f"d{name}d{x}".lower(): (f"d{name}",) for name in "VUM" for x in "vux"}
    return {**names, **slopes, **dict.fromkeys(("|m|", "abs(m)", "absm", "mabs", "ml"), ("m",))}


_SPELLINGS = _names_by_spelling()
_WORDS = {
    **dict.fromkeys(("field", "fieldstrength", "electricfield"), "F"),
    **dict.fromkeys(("width", "[capitalgamma]"), "Gamma"),
    **dict.fromkeys(("ionisationrate", "ionizationrate"), "rate"),
    "[delta]": "delta",
    "er": "S_R",
    "photonenergy": "omega",
    "crosssection": "sigma",
}
# These words name a column only with a unit that leaves no doubt, as in E (V/m) or I (W/cm2).
_BY_UNIT = {
    **dict.fromkeys(("e", "e0", "f0", "i", "intensity"), "F"),
    **dict.fromkeys(("wavelength", "lambda", "λ"), "omega"),
}
_TELLING_UNIT = re.compile("[VW].*m|V/|[nuµμ]m")


@lru_cache(maxsize=4096)
def read_label(text: str) -> ColumnLabel | None:
    """None for a label that is none of ours.

    >>> read_label("V'").names, read_label("-Gamma/2 [eV]").factor, read_label("F_kV_per_cm").unit
    (('dV',), Fraction(-1, 2), 'kV/cm')
    """
    text = re.sub(r"^'(.+)'$", r"\1", text.strip('" ')).translate(_RESPELT)
    text = _NUMBERING.sub("", text)
    if dotted := _DOTTED.fullmatch(text):
        text = f"{dotted[1]} ({dotted[2] if _ATOMIC.fullmatch(dotted[2]) else dotted[2].replace('.', '/')})"
    if not text or len(text) > _LONGEST:
        return None
    return _with_factor(text) or _with_unit(text) or _obscure(text)


def _with_unit(text: str) -> ColumnLabel | None:
    """A name with a unit, or with its argument."""
    for stem, unit in _stems_and_units(text):
        name = _BY_UNIT.get(folded(stem))
        if name and _TELLING_UNIT.search(unit) and find_unit(name, unit):
            return ColumnLabel((name,), stem, BY_UNIT, unit)
        if (label := _with_factor(stem)) is None:
            continue
        if any(find_unit(name, unit) for name in label.names):
            is_plain = _ATOMIC.fullmatch(unit) and not text.startswith(f"{stem}_")
            return replace(label, unit=unit, rank=label.rank if is_plain else DECORATED)
        if all(name.strip() in INPUTS for name in unit.split(",")) and stem + "(" in text:  # as in V(v)
            return replace(label, names=label.names[-1:])
    return None


def _obscure(text: str) -> ColumnLabel | None:
    """One of our names among other marks. Such a column cannot be judged."""
    marked, logarithm = _MARKED.fullmatch(text), _LOGARITHM.fullmatch(text)
    if text.lower() in ("mu", "μ", "µ"):
        label: ColumnLabel | None = ColumnLabel(("m",), "m")
        obscurity = "may be |m| or the reduced mass"
    elif logarithm and (label := read_label(logarithm[1])):
        obscurity = "is a logarithm, not the number itself"
    else:
        label = _with_factor(split_unit(text)[0]) or (_named(marked[1]) if marked else None)
        obscurity = "has a mark or a unit that is not understood"
    return label and replace(label, rank=OBSCURE, obscurity=obscurity)


def split_unit(text: str) -> tuple[str, str | None]:
    """Any label without the brackets at its end, and what they hold."""
    match = _BRACKETS.fullmatch(text[: 2 * _LONGEST])
    return (match[1], match[2].strip()) if match else (text, None)


def _stems_and_units(text: str) -> Iterator[tuple[str, str]]:
    stem, unit = split_unit(text)
    if unit is not None:
        yield stem, unit
    for gap in re.finditer(r"\s+in\s+|\s*[/,]\s*|[\s_]+", text):
        unit = re.sub(r"(?:^|[\s_])per[\s_]|_(?=c?m$)", "/", text[gap.end() :])
        # u0_1 is a second u0, and delta_rad the radius in an export. Γ × 10^3 may mean 1000 Γ.
        if unit[:2].strip("1-") and (unit != "rad" or gap[0] != "_") and not _TIMES.fullmatch(unit):
            yield text[: gap.start()], unit


def _with_factor(text: str) -> ColumnLabel | None:
    if label := _named(text):
        return label
    match = _FACTOR.fullmatch(text)
    if not match or not (label := _named(match[3])):
        return None
    factor = Fraction(int(match[1] + (match[2] or "1")), int(match[4] or 1))
    return replace(label, factor=factor, rank=DECORATED)


def _named(text: str) -> ColumnLabel | None:
    spelling = folded(text)
    if spelling in _SPELLINGS:
        return ColumnLabel(_SPELLINGS[spelling], re.sub(r"[\s_$]", "", text))
    if spelling in _WORDS:
        return ColumnLabel((_WORDS[spelling],), text, DECORATED)
    if (respelt := re.fullmatch(r"(\w+)_(?:mid|hex)", text)) and respelt[1] in COLUMNS:
        return ColumnLabel((respelt[1],), text, DECORATED)
    if (primed := _PRIMED.fullmatch(text)) and (slope := _SPELLINGS.get(f"d{folded(primed[1])}")):
        return ColumnLabel(slope, text)
    if (part := _PART.fullmatch(text)) and text != "res":
        whole = folded(part[2] or part[3])
        for name, parts in PARTS.items():
            if whole == folded(name) or (name == "S" and whole in ("e", "w")):
                return ColumnLabel((parts[(part[1] or part[4]).lower() == "im"],), text, DECORATED)
    return None


def find_unit(name: str, text: str) -> Unit | None:
    """The unit in which a column of this name may be, in any letter case that leaves no doubt."""
    text = text.strip()
    if _ATOMIC.fullmatch(text):
        return ATOMIC
    if (multiple := _MULTIPLE.fullmatch(text)) and (unit := find_unit(name, multiple[2])):
        size = parse_numeral(f"1e{multiple[1]}").value or 1
        return replace(unit, name=unit.name if unit in _ANGLES.values() else text, size=unit.size * size)
    if name in COLUMNS and COLUMNS[name].is_angle:
        return _ANGLES.get(text.lower())
    if (dimension := dimension_of(PARTS.get(name, [name])[0])) is None:
        return None
    if dimension is RATE and text.lower() == "hz":
        return RATE.find("1/s")
    text = re.sub(r"[{}]", "", text)
    for each in (dimension, RATE) if dimension is ENERGY else (dimension,):  # With ħ = 1, a width is a rate.
        alike = [unit for key, unit in each.units.items() if key.upper() == text and text[0] != "M"]
        if unit := each.find(text) or next(iter(alike), None):
            return unit
    return None


def is_unit(text: str) -> bool:
    return bool(text) and bool(find_unit("delta", text) or any(each.find(text) for each in DIMENSIONS))


def means_atomic(unit: str) -> bool:
    return find_unit("n", unit) is not None  # A pure number has no other unit.


def value_label(text: str) -> tuple[str, ColumnLabel]:
    """Our spelling of a value that the user names, in any letter case, and all that the text says of it."""
    label = read_label(text)
    if label and label.rank != OBSCURE:
        for name in label.names:
            if name in QUANTITIES or name in PARTS:
                return name, label
    raise InputError(f"{quoted(text)} is no quantity; choose from {', '.join(QUANTITIES)}")
