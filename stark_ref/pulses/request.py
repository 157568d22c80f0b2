"""From the options of `pulse` to the inputs of its records, and from those to a shape."""

import hashlib
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise, product
from math import prod
from typing import Any, NamedTuple

from gmpy2 import mpq

from stark_ref.arithmetic.exact import Rational, exact, integer
from stark_ref.arithmetic.ranges import Points, numbers
from stark_ref.atom import Atom
from stark_ref.errors import InputError
from stark_ref.pulses import shapes
from stark_ref.pulses.samples import read_samples
from stark_ref.records import Record, spelled_inputs
from stark_ref.spectra.orbitals import LARGEST_SHELL, orbital
from stark_ref.units import FIELD, PHOTON_ENERGY, TIME, Dimension

TOLERANCE, LEAST_TOLERANCE = 1e-8, 1e-10
_LOOSEST_TOLERANCE = 1e-3  # a larger one would save no time
_LARGEST = 10**9  # of any number in hydrogen's units, and of its reciprocal


class Parameter(NamedTuple):
    option: str
    meaning: str
    dimension: Dimension | None = None
    default: int | None = None


PARAMETERS = {
    "F": Parameter("-F", "the peak field", FIELD),
    "omega": Parameter("--photon-energy", "the photon energy of a wave", PHOTON_ENERGY),
    "cycles": Parameter("--cycles", "the number of cycles under a sin2 envelope"),
    "fwhm": Parameter("--fwhm", "the full width at half maximum of a Gaussian's intensity", TIME),
    "phase": Parameter("--phase", "the phase of a wave at the middle of its envelope, in radians", None, 0),
    "rise": Parameter("--rise", "the time in which a ramp rises", TIME, 0),
    "hold": Parameter("--hold", "the time for which a ramp stays at its peak", TIME, 0),
    "fall": Parameter("--fall", "the time in which a ramp falls", TIME, 0),
}
SHAPES = {
    "sin2": ("F", "omega", "cycles", "phase"),
    "gaussian": ("F", "omega", "fwhm", "phase"),
    "ramp": ("F", "rise", "hold", "fall"),
    "file": ("field_file",),
}
"""The inputs of each shape."""
_BUILDERS: dict[str, Callable[..., shapes.Shape]] = {
    "sin2": shapes.sin2,
    "gaussian": shapes.gaussian,
    "ramp": shapes.ramp,
}


def shape_name(inputs: Mapping[str, Any]) -> str:
    """The shape that is named, or else the first that has the inputs given."""
    given = [name for name in (*PARAMETERS, "field_file") if inputs.get(name) is not None]
    fitting = (name for name, own in SHAPES.items() if set(given) <= set(own))
    if (name := str(inputs.get("shape") or next(fitting, "sin2")).strip().lower()) not in SHAPES:
        raise InputError(f"the shape must be sin2, gaussian or ramp, not {name!r:.40}")
    options = {each: x.option for each, x in PARAMETERS.items()} | {"field_file": "--field-file"}
    own = f"the shape {name} takes {', '.join(options[each] for each in SHAPES[name])}"
    if foreign := [each for each in given if each not in SHAPES[name]]:
        raise InputError(f"{own}, and not {options[foreign[0]]}")
    for each in SHAPES[name]:
        if each not in given and (each not in PARAMETERS or PARAMETERS[each].default is None):
            raise InputError(f"{own}; {options[each]} is missing")
    return name


def file_name(text: str) -> str:
    """Spelt so that no spreadsheet takes it for a formula."""
    return text if text[:1].isalnum() or text[:1] in "./_" else f"./{text}"


@dataclass(frozen=True)
class Scan:
    """The pulses that some options ask for. The fields are the applied ones."""

    shape: str
    axes: dict[str, Points]
    fixed: Record  # the inputs that all records share
    ends: list[Record]  # what each record of one pulse is about
    atom: Atom
    tolerance: float

    @staticmethod
    def parse(
        initial: Any = None, final: Any = None, shells: Any = None, tolerance: Any = None, **options: Any
    ) -> "Scan":
        atom = Atom.parse(*(options.pop(name, None) for name in ("charge", "mass", "nucleus")))
        if (photon_energy := options.pop("photon_energy", None)) is not None:
            if options.get("omega") is not None:
                raise InputError("give photon_energy or omega, not both")
            options["omega"] = photon_energy
        if unknown := options.keys() - {*PARAMETERS, "shape", "field_file"}:
            raise InputError(f"a pulse has no option {min(unknown)!r}")
        shape, axes = shape_name(options), {}
        for name, (option, _, dimension, default) in PARAMETERS.items():
            if name in SHAPES[shape]:
                given = default if options.get(name) is None else options[name]
                axes[name] = dimension.points(given, option) if dimension else numbers(given, option)
        fixed = {"initial": str(orbital(initial or "1s")), **atom.inputs}
        if shape == "file":
            fixed["field_file"] = file_name(os.fspath(options["field_file"]))
            fixed |= spelled_inputs({"field_factor": atom.field_factor}) if atom.field_factor != 1 else {}
        finals = final if isinstance(final, list | tuple) else [final] * (final is not None)
        ends: list[Record] = [{"final": name} for name in dict.fromkeys(str(orbital(x)) for x in finals)]
        ends = ends or [{"final": fixed["initial"]}]
        if shells is not None:
            ends.append({"shells": shell_count(shells)})
        aim = TOLERANCE if tolerance is None else tolerance_of(tolerance)
        return Scan(shape, axes, fixed, ends, atom, aim)

    @property
    def count(self) -> int:
        return prod(map(len, self.axes.values()))

    def pulses(self, axes: Mapping[str, Any] | None = None) -> Iterator[Record]:
        """The inputs of each pulse, without its ends."""
        for point in product(*(axes or self.axes).values()):
            values = dict(zip(self.axes, point, strict=True))
            values |= {"F": self.atom.effective_field(values["F"])} if values else {}
            yield spelled_inputs({"shape": self.shape} | values | self.fixed)

    def corners(self) -> Iterator[Record]:
        """Those at the ends of each list and range, where a limit is passed first."""
        return self.pulses({name: sorted({min(x.ends), max(x.ends)}) for name, x in self.axes.items()})


def shell_count(shells: Any) -> int:
    if shells is None:
        raise InputError("ionised needs shells, the highest shell that counts as bound")
    if (count := integer(shells, "shells", 1)) > LARGEST_SHELL:
        raise InputError(f"shells is past the limit of {LARGEST_SHELL}")
    return count


def tolerance_of(given: Any) -> float:
    if not (tolerance := float(min(exact(given, "the tolerance"), mpq(1)))) >= LEAST_TOLERANCE:
        raise InputError(
            f"a pulse is computed in doubles, so its tolerance must be at least {LEAST_TOLERANCE:g}"
        )
    return min(tolerance, _LOOSEST_TOLERANCE)


def shape_of(inputs: Mapping[str, Any]) -> shapes.Shape:
    """The field of a record, scaled to hydrogen."""
    name, atom = shape_name(inputs), Atom.of({key: x for key, x in inputs.items() if x is not None})
    scales = {FIELD: atom.field_scale, PHOTON_ENERGY: atom.energy_scale, TIME: atom.time_scale, None: mpq(1)}
    if name == "file":
        samples = read_samples(inputs["field_file"])
        return _sampled(
            tuple((t / scales[TIME], atom.effective_field(F) / scales[FIELD]) for t, F in samples)
        )
    given = {
        each: exact(inputs.get(each) or 0, each) / scales[PARAMETERS[each].dimension] for each in SHAPES[name]
    }
    for each, x in given.items():
        _check_size(PARAMETERS[each].option, x, each in ("F", "phase"), PARAMETERS[each].default == 0)
    return _built(name, *given.values())


def digest_of(name: str) -> str:
    """Tells one content of a field file from another."""
    return hashlib.sha256(" ".join(f"{t} {F}" for t, F in read_samples(name)).encode()).hexdigest()


@lru_cache(maxsize=4)  # What is known of a pulse is kept by the identity of its shape.
def _built(name: str, *values: Rational) -> shapes.Shape:
    return _BUILDERS[name](*values)


@lru_cache(maxsize=1)
def _sampled(samples: tuple[tuple[Rational, Rational], ...]) -> shapes.Shape:
    for (before, _), (t, _) in pairwise(samples):
        _check_size("the time between two samples", t - before, False, False)
    _check_size("a sample of the field", max(abs(F) for _, F in samples), True, True)
    return shapes.sampled(samples)


def _check_size(name: str, x: Rational, is_signed: bool, may_vanish: bool) -> None:
    if not is_signed and (x < 0 or not (x or may_vanish)):
        raise InputError(f"{name} must {'not be negative' if may_vanish else 'be positive'}")
    if abs(x) > _LARGEST or (not is_signed and 0 < x * _LARGEST < 1):
        raise InputError(f"{name} is past the limit of {_LARGEST:.0e}, or its reciprocal, in atomic units")
