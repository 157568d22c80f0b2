"""What `evolve` prints. These values are only ever estimated, each to an absolute tolerance."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from stark_ref.arithmetic.enclosure import Enclosure
from stark_ref.errors import InputError
from stark_ref.quantities.declaring import Input, Kind, Value, always
from stark_ref.quantities.inputs import INITIAL, F, M, N, T, X, Z
from stark_ref.records import Inputs
from stark_ref.running.budget import Budget
from stark_ref.units import LENGTH, RATE

PLANE = Input("plane", "the z of a plane across the field", dimension=LENGTH)
CHANNEL = replace(N, default=None)  # without it, a value is the sum of all channels


def _enclose(
    rows: Sequence[Inputs], names: Sequence[str], tolerance: float, budget: Budget
) -> list[dict[str, Enclosure]]:
    """Rows of one field and initial state share their solved states."""
    from stark_ref.evolution.api import Evolution
    from stark_ref.evolution.values import estimates

    by_atom = defaultdict(list)
    found: dict[int, dict[str, Enclosure]] = {}
    for index, row in enumerate(rows):
        by_atom[row["F"], row.get("initial") or INITIAL.default].append(index)
    for (field, initial), indices in by_atom.items():
        atom, own = Evolution(field, budget=budget, initial=initial), [rows[index] for index in indices]
        if any(row.get("m") not in (None, atom.initial.m) for row in own):
            raise InputError(f"the field keeps m, which is {atom.initial.m} for {initial}")
        found |= dict(zip(indices, estimates(atom, own, names, tolerance), strict=True))
    return [found[index] for index in range(len(rows))]


def _parts(of_what: str) -> tuple[Value, Value]:
    return (
        Value("re", f"the real part of {of_what}", None, is_usual=always),
        Value("im", f"the imaginary part of {of_what}", None, is_usual=always),
    )


_PROBABILITY = Value(
    "probability",
    "the survival probability, which is the squared modulus of the amplitude",
    None,
    aliases=("survival", "survival_probability"),
    is_usual=lambda inputs: inputs.get("n") is None,
)
_FLUX = Value(
    "flux",
    "the probability that crosses the plane downhill, per time",
    None,
    RATE,
    ("current",),
    is_usual=always,
)
_BEYOND = Value(
    "beyond", "the probability that z is past the plane", None, aliases=("yield",), is_usual=always
)

SURVIVAL = Kind(
    "survival",
    "the survival amplitude",
    (F, T),
    (CHANNEL, replace(M, default=None), INITIAL),
    (*_parts("the survival amplitude"), _PROBABILITY),
    enclose=_enclose,
)
WAVE_PACKET = SURVIVAL.extended("wave packet", "Ψ(t) at a point", (X, Z), values=_parts("Ψ(t)"))
CROSSING = SURVIVAL.extended(
    "crossing",
    "what crosses a plane",
    (PLANE,),
    optional=SURVIVAL.optional[1:],
    values=(*SURVIVAL.values, _FLUX, _BEYOND),
)

KINDS = (SURVIVAL, WAVE_PACKET, CROSSING)
