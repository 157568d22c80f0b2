"""What a pulse leaves behind. Each shape is a kind of its own, since the inputs tell a record's kind."""

from collections.abc import Sequence
from fractions import Fraction

from stark_ref.arithmetic.enclosure import Enclosure
from stark_ref.errors import NotProvedError
from stark_ref.pulses.request import LEAST_TOLERANCE, PARAMETERS, SHAPES, file_name, tolerance_of
from stark_ref.quantities.declaring import Input, Kind, Value
from stark_ref.quantities.inputs import CHARGE, INITIAL, MASS, F, choice
from stark_ref.quantities.spectra import FIELD_FACTOR
from stark_ref.records import Inputs, real_parts
from stark_ref.running.budget import Budget

SHAPE = Input(
    "shape",
    "the shape of a pulse: sin2, gaussian, ramp or file",
    spelling=choice("the shape", *SHAPES),
    convention="a pulse has a field F(t) for 0 <= t <= T, and s = t - T/2. sin2: the derivative of "
    "(F/omega) cos(pi s/T)^2 sin(omega s + phase), T = 2 pi cycles/omega; gaussian: that of "
    "(F/omega) exp(-2 ln2 s^2/fwhm^2) sin(omega s + phase), T = 7 fwhm; ramp: F sin(pi t/(2 rise))^2, "
    "then F for hold, then the like fall; file: straight lines between its samples",
)
FINAL = Input("final", "the orbital after a pulse; by default the initial one", spelling=INITIAL.spelling)
SHELLS = Input("shells", "the highest shell that counts as bound after a pulse", is_integer=True, minimum=1)
_ALIASES = {"omega": ("photon_energy",), "phase": ("cep",)}
_OF_SHAPES = {
    name: Input(
        name,
        x.meaning,
        dimension=x.dimension,
        aliases=_ALIASES.get(name, ()),
        default=None if x.default is None else Fraction(x.default),
    )
    for name, x in PARAMETERS.items()
} | {"F": F, "field_file": Input("field_file", "the file of a pulse's times and fields", spelling=file_name)}

_VALUES = (
    Value("amplitude", "⟨final | Ψ(T)⟩", None, inputs=(FINAL,), is_complex=True),
    Value(
        "population",
        "the squared modulus of the amplitude",
        None,
        inputs=(FINAL,),
        convention="|amplitude|^2, where a pulse's amplitude is <final|Psi(T)> and Psi(0) = initial",
    ),
    Value(
        "ionised",
        "1 less the populations of the shells up to `shells`",
        None,
        aliases=("ionized",),
        inputs=(SHELLS,),
        convention="1 less the populations of all field-free states with N <= shells",
    ),
)


def _enclose(
    rows: Sequence[Inputs], names: Sequence[str], tolerance: float, budget: Budget
) -> list[dict[str, Enclosure]]:
    """Proved values, or estimates where the pulse is past the proof's reach."""
    from stark_ref.pulses.api import PulseSolver

    def values(inputs: Inputs) -> dict[str, Enclosure]:
        aim = tolerance_of(max(tolerance, LEAST_TOLERANCE))
        try:
            return real_parts(PulseSolver(aim, False, budget).values(inputs, names))
        except NotProvedError:
            return real_parts(PulseSolver(aim, True, budget).values(inputs, names))

    return list(map(values, rows))


def _kind(shape: str, meaning: str, *more: Input) -> Kind:
    required = tuple(_OF_SHAPES[name] for name in SHAPES[shape] if name != "phase")
    optional = (SHAPE, *more, INITIAL, CHARGE, MASS)
    return Kind(f"{shape} pulse", meaning, required, optional, _VALUES, made_by="pulse", enclose=_enclose)


KINDS = (
    _kind("sin2", "the state after a sin2 pulse", _OF_SHAPES["phase"]),
    _kind("gaussian", "the state after a Gaussian pulse", _OF_SHAPES["phase"]),
    _kind("ramp", "the state after a ramp"),
    _kind("file", "the state after a sampled pulse", FIELD_FACTOR),
)
