"""The inputs that several kinds of record share. Names in capitals stand for the lower-case symbols."""

from fractions import Fraction

from stark_ref.quantities.declaring import Input
from stark_ref.units import ENERGY, FIELD, LENGTH, TIME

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
CHARGE = Input("Z", "the charge of the nucleus", default=Fraction(1))
MASS = Input("mass", "the reduced mass, in electron masses", default=Fraction(1))
V = Input("v", "the parabolic coordinate r - z", "-v", LENGTH, minimum=0, default=Fraction(0))
U = Input("u", "the parabolic coordinate r + z", "-u", LENGTH, minimum=0)
K = Input("k", "the order of a term in a series", "-k", is_integer=True, minimum=0)
T = Input("t", "the time since the field was switched on", dimension=TIME, minimum=0)
X = Input("x", "the distance from the axis, in the plane y = 0", "-x", LENGTH)
Z = Input("z", "the distance along the field", "-z", LENGTH)

IN_ORDER = (F, W, N, N_V, N_U, M, CHARGE, MASS, V, U, K, T, X, Z)
"""As the columns of an export stand. Inputs that are declared elsewhere come after these."""
