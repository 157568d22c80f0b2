"""The inputs that several kinds of record share. Names in capitals stand for the lower-case symbols."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from stark_ref.errors import InputError
from stark_ref.quantities.declaring import Input
from stark_ref.spectra.orbitals import OPERATORS, orbital
from stark_ref.units import ENERGY, FIELD, LENGTH, TIME


def choice(name: str, *choices: str) -> Callable[[str], str]:
    """The spelling of an input that is one of a few words."""

    def spelling(text: str) -> str:
        if (word := text.strip().lower()) not in choices:
            raise InputError(f"{name} must be {' or '.join(choices)}, not {text!r:.40}")
        return word

    return spelling


def default_m(inputs: Mapping[str, Any]) -> int:
    """The m of a Stark state where it is left out: that of the initial state, or else 0."""
    return orbital(inputs["initial"]).m if inputs.get("initial") else 0


F = Input("F", "the field", "-F", FIELD)
W = Input("W", "the energy", "-W", ENERGY)
N = Input("n", "the number of zeros of V", "-n", is_integer=True, minimum=0, default=0)
N_V = Input(
    "n_v", "a resonance's zeros of V", "--n-v", aliases=("n1",), is_integer=True, minimum=0, default=0
)
N_U = Input(
    "n_u", "a resonance's zeros of U", "--n-u", aliases=("n2",), is_integer=True, minimum=0, default=0
)
M = Input("m", "the magnetic number", "-m", is_integer=True, default=0)
CHARGE = Input("Z", "the charge of the nucleus", aliases=("charge",), default=Fraction(1))
MASS = Input("mass", "the reduced mass, in electron masses", aliases=("reduced_mass",), default=Fraction(1))
V = Input("v", "the parabolic coordinate r - z", "-v", LENGTH, minimum=0, default=Fraction(0))
U = Input("u", "the parabolic coordinate r + z", "-u", LENGTH, minimum=0)
K = Input("k", "the order of a term in a series", "-k", is_integer=True, minimum=0)
T = Input("t", "the time since the field was switched on", dimension=TIME, minimum=0)
X = Input("x", "the distance from the axis, in the plane y = 0", "-x", LENGTH)
Z = Input("z", "the distance along the field", "-z", LENGTH)
INITIAL = Input(
    "initial",
    "the initial state: 1s, 2p0, 2p+1, 3d-2, parabolic:N_V,N_U,M, slater:N,L,M,ZETA, or a sum of these",
    "--initial",
    aliases=("orbital",),
    spelling=lambda text: str(orbital(text)),
    default="1s",
    convention="takes the place of 1s; each orbital has norm 1, R > 0 near the origin and the "
    "Condon-Shortley sign; parabolic:n_v,n_u,m is positive near the origin",
)
OPERATOR = Input(
    "operator",
    "the coordinate, z or x, that multiplies the initial state",
    "--operator",
    spelling=choice("the operator", *OPERATORS),
)

IN_ORDER = (F, W, N, N_V, N_U, M, CHARGE, MASS, V, U, K, T, X, Z)
"""As the columns of an export stand. Inputs that are declared elsewhere come after these."""
