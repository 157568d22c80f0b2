"""The certificate of a routine. Its one value is the routine's largest error on an interval."""

from stark_ref.quantities.declaring import Input, Kind, Value
from stark_ref.quantities.inputs import CHARGE, MASS, N_U, N_V, F, M, N
from stark_ref.units import ENERGY, FIELD, Dimension


def _ends(name: str, dimension: Dimension) -> tuple[Input, Input]:
    return (
        Input(f"{name}_low", f"the least {name} that a routine takes", dimension=dimension),
        Input(f"{name}_high", f"the greatest {name} that a routine takes", dimension=dimension),
    )


_ERRORS = (
    Value("relative_error", "the largest error of the record's routine, over the true value", None),
    Value("absolute_error", "the largest error of the record's routine", None),
)


def _kind(name: str, meaning: str, *required: Input) -> Kind:
    return Kind(name, meaning, required, (M, CHARGE, MASS), _ERRORS, made_by="approximate")


KINDS = (
    _kind("pole routine", "a routine for Γ or S_R", *_ends("F", FIELD), N_V, N_U),
    _kind("z_v routine", "a routine for z_v", F, *_ends("W", ENERGY), N),
)
