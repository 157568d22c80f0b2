"""What a program computes if its equation has the wrong sign of F. These values only name a slip."""

from collections.abc import Iterable
from fractions import Fraction

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.functions import sqrt
from stark_ref.checking.reference import Values, proved_values
from stark_ref.checking.rows import COEFFICIENTS, POINT_VALUES, Inputs, inputs_of
from stark_ref.running.budget import Budget
from stark_ref.series.coefficients import c_k, m_k
from stark_ref.series.master import master

_DIGITS = 30


def with_other_sign(inputs: Inputs, quantities: Iterable[str], budget: Budget) -> Values:
    """The series' stages with -F for F, and z_v with its first-order shift reversed."""
    state = proved_values(inputs, ("z_v", "v0", "u0"), _DIGITS, budget)
    F, W, n, mu = Fraction(inputs["F"]), Fraction(inputs["W"]), inputs["n"], abs(int(inputs["m"]))
    values = {}
    for quantity in quantities:
        if quantity in ("z_v", "z_u") and W < 0:
            mean_v_squared = (6 * n * (n + mu + 1) + (mu + 1) * (mu + 2)) / (-2 * W)
            z_v = state["z_v"] - F / 2 * mean_v_squared
            values[quantity] = z_v if quantity == "z_v" else 1 - z_v
        elif quantity in POINT_VALUES + COEFFICIENTS:
            needed = inputs_of(quantity, inputs)
            side = "v" if "v" in needed else "u"
            z, field = (state["z_v"], -F) if side == "v" else (1 - state["z_v"], F)
            x, z = Fraction(needed[side]), z.centre()
            M, dM = master(W=W, z=z, F=field, x=x, m=mu, digits=_DIGITS, budget=budget)
            if quantity in ("M", "dM"):
                values[quantity] = M if quantity == "M" else dM
            elif quantity in COEFFICIENTS:
                arguments = (W, z, field, needed["k"] + 1, mu)
                series = m_k(x, M, dM, *arguments, budget=budget) if x else c_k(*arguments, budget=budget)
                values[quantity] = series[-1].centre()
            elif quantity in POINT_VALUES and x:
                amplitude = state[f"{side}0"] * sqrt(Ball.of(x, M.prec)) ** mu
                values[quantity] = amplitude * (dM + mu * M / (2 * x) if quantity.startswith("d") else M)
    return values
