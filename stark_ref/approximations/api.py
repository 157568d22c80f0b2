"""`approximate`: choose the tolerance, model the value, and cut the model into a routine."""

from decimal import ROUND_CEILING, Context, Decimal
from functools import partial
from typing import Any

from gmpy2 import mpq

from stark_ref.approximations.panels import Span, cover
from stark_ref.approximations.pieces import Cutter, normal_range
from stark_ref.approximations.polynomials import BOUND_BITS
from stark_ref.approximations.request import Specification, parse_request
from stark_ref.approximations.result import Approximation
from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.binary import BINARY64, binary_exponent
from stark_ref.arithmetic.bounds import log2_size
from stark_ref.arithmetic.exact import Number, Rational, dyadic, exact
from stark_ref.atom import Atom
from stark_ref.errors import InputError
from stark_ref.running.budget import DEFAULT_BUDGET, Budget
from stark_ref.running.parallel import ordered_map

_MARGIN = mpq(21, 20)  # of the stated bound over the proved one, so that the verifier's own proof fits too
_LOOSEST = mpq(1, 100)  # a looser tolerance would save next to nothing
_MODEL_SHARE = mpq(1, 256)


def approximate(
    quantity: str,
    F: Any,
    W: Any = None,
    *,
    n_v: Number | None = None,
    n_u: Number | None = None,
    n: Number | None = None,
    m: Number | None = None,
    rtol: Number | None = None,
    atol: Number | None = None,
    format: str = "binary64",
    unit: str | None = None,
    charge: Number | None = None,
    mass: Number | None = None,
    nucleus: Number | None = None,
    cutoff: bool = False,
    name: str = "stark_ref",
    jobs: int | None = None,
    budget: Budget = DEFAULT_BUDGET,
) -> Approximation:
    """A floating-point routine for "Gamma" or "S_R" on an interval of F, or for "z_v" on one of W.

    An interval is text such as "0.01:1" or "5e9:5e11 V/m", or a pair. The error, rounding included, is
    proved to be at most `rtol` times the value, or at most `atol`, for every input in the interval.
    With `cutoff`, Γ is 0 from zero field up to the interval, and a state with n_v = n_u takes |F|.

    >>> rate = approximate("Gamma", F="0.1:0.11", rtol=1e-9, jobs=1)
    >>> f"{rate(0.1):.8f}", rate(0.2), rate.bound <= 1e-9
    ('0.01453811', nan, True)
    """
    labels = {"n": n, "n_v": n_v, "n_u": n_u, "m": m}
    atom = Atom.parse(charge, mass, nucleus)
    request = parse_request(quantity, F, W, labels, atom, format, unit, cutoff, name)
    given = {"rtol": rtol, "atol": atol}
    asked = {key: _positive(value, key) for key, value in given.items() if value is not None}
    subject, (of_input, of_value) = request.subject(budget), request.scales()
    span = _widened(Span(request.span.low / of_input, request.span.high / of_input))
    spans = subject.plan(span, Ball.of(dyadic(1, -request.format.bits), BOUND_BITS))
    # Γ and z_v are monotonic. S_R can have a hump.
    points = [span.at(mpq(j, 4)) for j in range(-4, 5, 1 if quantity == "S_R" else 8)]
    values = [subject.value(x).rational() * of_value for x in points]
    _check_range(request, values)
    is_relative, tolerance = _tolerance(request, asked, values)

    sizes = sorted(map(abs, values))
    share = min(tolerance / (1 if is_relative else sizes[-1]), _LOOSEST)
    radius = share * _MODEL_SHARE * (1 if quantity == "Gamma" else sizes[0 if is_relative else -1] / of_value)
    work = partial(cover, subject.panel, Ball.of(radius, BOUND_BITS))
    groups = ordered_map(work, spans, jobs=jobs, label="panels")
    panels = [each.rescaled(of_input, of_value) for group in groups for each in group]
    # At this degree the polynomial costs about as much as exp.
    degree = 2 * max(round(-log2_size(share) / 10), 1) + 1
    # The bound is rounded up to two digits, and must still be within the tolerance.
    aim = exact(_rounded_down(share * (1 if is_relative else sizes[-1]))) / _MARGIN
    cut = Cutter(panels, request.format, quantity == "Gamma", is_relative, aim, degree).cut(request.span)
    bound = _rounded_up(cut.bound.rational() * _MARGIN)
    options = [word for key, value in asked.items() for word in (f"--{key}", f"{_rounded_down(value):.2g}")]
    cut_off = None
    if cutoff:
        cut_off = _rounded_up(subject.value(request.span.low / of_input).upper().rational() * of_value)
    arguments = (*request.arguments(), *options)
    return Approximation(request, cut.pieces, cut.stride, is_relative, bound, arguments, cut_off)


def _positive(value: Number, name: str) -> Rational:
    """A tolerance, cut to the two digits that a bound is stated with. A float counts as it was typed."""
    tolerance = exact(str(value) if isinstance(value, float) else value, name)
    if tolerance <= 0:
        raise InputError(f"{name} must be positive")
    return exact(_rounded_down(tolerance))


def _widened(span: Span) -> Span:
    """A slightly longer interval, whose ends are short numbers. They make the series cheaper."""
    grain = dyadic(1, binary_exponent(min(span.high - span.low, abs(span.low) or mpq(1))) - 12)
    return Span(span.low // grain * grain, -(-span.high // grain) * grain)


def _check_range(request: Specification, values: list[Rational]) -> None:
    least_normal, half_largest = normal_range(request.format)
    if request.quantity == "Gamma" and values[0] < 16 * least_normal:
        raise request.too_weak()
    if not 16 * least_normal <= max(map(abs, values)) < half_largest / 8:
        raise InputError(f"in these units {request.quantity} is outside the range of {request.format.name}")


def _tolerance(
    request: Specification, asked: dict[str, Rational], values: list[Rational]
) -> tuple[bool, Rational]:
    """Whether the bound is to be relative, and the tolerance. Where both are given, either one will do."""
    largest, is_double = max(map(abs, values)), request.format == BINARY64
    usual = exact("1e-12" if is_double else "1e-5")
    asked = asked or {"rtol": usual, "atol": usual * largest}
    # Rounding alone comes near this share of the value, however short the pieces.
    floor = dyadic(16 if request.quantity == "Gamma" else 5, -request.format.bits)
    best = {"rtol": _rounded_up(floor), "atol": _rounded_up(floor * largest)}
    if min(values) <= 0 <= max(values):
        del best["rtol"]
    for key, least in best.items():
        if asked.get(key, 0) >= exact(least):
            return key == "rtol", asked[key]
    choices = " or ".join(f"--{key} {least:.1e}" for key, least in best.items())
    why = "" if "rtol" in best or "rtol" not in asked else f"{request.quantity} passes through 0, so "
    raise InputError(f"{why}{request.format.name} cannot reach this tolerance; the best is {choices}")


def _rounded_up(number: Rational) -> Decimal:
    """To two digits."""
    return Context(prec=2, rounding=ROUND_CEILING).divide(int(number.numerator), int(number.denominator))


def _rounded_down(number: Rational) -> Decimal:
    return _rounded_up(-number).copy_negate()
