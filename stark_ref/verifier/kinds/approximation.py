"""A routine for Γ(F), S_R(F) or z_v(W). Its one value is its largest error on its interval."""

import math
from collections.abc import Iterator
from functools import cache

from flint import acb, arb, ctx, fmpq

from stark_ref.verifier.balls import Ball, Ends, OutOfReachError, RecordError, TooWideError, ends
from stark_ref.verifier.curves import pole_curves, separation_models
from stark_ref.verifier.records import Claimed, Encloser, Inputs, Kind, number, positive, text, whole
from stark_ref.verifier.routines import Routine
from stark_ref.verifier.sampling import Model, real_part

_MOST_ZEROS, _MOST_PLACES = 60.0, 1200


def _models(inputs: Inputs, routine: Routine) -> Iterator[Model]:
    """Models that cover the interval, in the routine's units, to 1/64 of its last place."""
    Z, mass, mu = positive(inputs, "Z"), positive(inputs, "mass"), whole(inputs, "m")
    energy, field = mass * Z**2, mass**2 * Z**3
    is_pole = routine.quantity != "z_v"
    per_input = routine.input_unit / (field if is_pole else energy)
    per_value = (energy if is_pole else 1) / routine.output_unit

    def places(low: fmpq, high: fmpq) -> int:
        """The routine's own values only choose the precision, and cannot ask for an absurd one."""
        sizes = [abs(routine(float(end / per_input))) / per_value for end in (low, high)]
        zeros = max(-float(size.log()) / math.log(2) if size > 0 else 0 for size in sizes)
        most = _MOST_ZEROS
        if routine.quantity == "Gamma":  # about exp(-2/(3 F N³))
            most += 1 / float(low * (whole(inputs, "n_v") + whole(inputs, "n_u") + mu + 1) ** 3)
        return routine.bits + 8 + math.ceil(min(max(zeros, 0), most, _MOST_PLACES))

    low, high = routine.low * per_input, routine.high * per_input
    if is_pole:
        part = acb(0, 2) if routine.quantity == "Gamma" else 1  # Γ = Re(2i S)
        curves = pole_curves(low, high, whole(inputs, "n_v"), whole(inputs, "n_u"), mu, places)
        models = (Model(each.low, each.high, real_part(each.W * part), abs(part) * r) for each, r in curves)
    else:
        models = separation_models(low, high, positive(inputs, "F") / field, whole(inputs, "n"), mu, places)  # type: ignore[assignment]
    for model in models:
        start, end = model.low / per_input, model.high / per_input
        yield Model(start, end, model.polynomial * per_value, model.radius * per_value)


def _largest_error(inputs: Inputs, routine: Routine, is_relative: bool) -> Ends:
    """The upper end is infinite if a piece has no bound: it may overflow, say."""
    least = most = arb(0)
    with ctx.workprec(_MOST_PLACES + 256):
        for model in _models(inputs, routine):
            for index, part in routine.parts(model):
                with ctx.workprec(192):
                    least = max(least, routine.least_error(part, is_relative))
                    try:
                        most = most.max(routine.most_error(index, part, is_relative)).upper()
                    except TooWideError:
                        most = arb.pos_inf()
    unit = 1 if is_relative else routine.output_unit
    upper: Ball = ends(most)[1] * unit if most.is_finite() else arb.pos_inf()
    return ends(least)[0] * unit, upper


def _enclosers(inputs: Inputs, _: Claimed) -> dict[str, Encloser]:
    routine, variable = Routine(text(inputs, "routine", "{}")), "W" if "W_low" in inputs else "F"
    if routine.quantity not in (("z_v",) if variable == "W" else ("Gamma", "S_R")):
        raise RecordError(f"no routine for {routine.quantity!r:.40} takes {variable}")
    low, high = (number(inputs, f"{variable}_{end}") for end in ("low", "high"))
    if (low, high) != (routine.low * routine.input_unit, routine.high * routine.input_unit):
        raise RecordError("its interval is not the one that its routine covers")
    positive(inputs, "F" if variable == "W" else "F_low")

    @cache
    def error(is_relative: bool) -> Ends:
        try:
            return _largest_error(inputs, routine, is_relative)
        except (TooWideError, ZeroDivisionError) as obstacle:
            raise OutOfReachError(str(obstacle)) from None

    # More bits would not help, since most of the gap is rounding that may or may not happen.
    return {"relative_error": lambda bits: error(True), "absolute_error": lambda bits: error(False)}


_MAY_HAVE = {"m", "Z", "mass", "routine"}
KINDS = [
    Kind({"F_low", "F_high", "n_v", "n_u"}, _MAY_HAVE, _enclosers),
    Kind({"F", "W_low", "W_high", "n"}, _MAY_HAVE, _enclosers),
]
