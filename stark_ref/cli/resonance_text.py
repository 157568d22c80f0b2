"""What `stark-ref resonance` prints."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from stark_ref import units
from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.enclosure import Enclosure
from stark_ref.arithmetic.exact import Rational, exact, rational_text
from stark_ref.arithmetic.printing import interval_text
from stark_ref.arithmetic.refinement import bits_for
from stark_ref.checking.claims import UNDECIDED, Ruling, mistaken_for, true_value
from stark_ref.quantities import dimension_of, kind_of, read_row
from stark_ref.quantities.resonances import RESONANCE
from stark_ref.records import Record
from stark_ref.resonances.comparison import USUAL_ORDER, WeakFieldFormulas
from stark_ref.resonances.result import Resonance
from stark_ref.tables.columns import APPLIED, LABORATORY_DIGITS, Column

UnitsByDimension = Mapping[units.Dimension, Sequence[units.Unit]]

TABLE_NOTE = "Each value is rounded from its interval, which --long and --json show; 0±r is only a bound."
_LONGEST_FRACTION = 24
_STAGE_NAMES = {"midpoint": "half height", "lorentzian": "Lorentzian fit", "phase_step": "step in δ"}


def energy_units(chosen: UnitsByDimension) -> list[units.Unit]:
    """Those in which one state is shown, after hartree."""
    usual = map(units.ENERGY.unit, ("eV", "cm-1", "GHz"))
    return [unit for unit in chosen.get(units.ENERGY, usual) if unit.size != 1]


def columns(
    atom: units.Atom,
    field_unit: units.Unit | None,
    chosen: UnitsByDimension,
    also: Sequence[str],
    has_points: bool,
) -> list[Column]:
    """The table of several states. Where F has a laboratory unit, energies are in eV by default."""
    usual = {
        units.FIELD: [field_unit or units.ATOMIC],
        units.ENERGY: [units.ENERGY.unit("eV" if field_unit not in (None, units.ATOMIC) else "hartree")],
        units.RATE: [units.RATE.unit("1/s")],
        units.TIME: [units.TIME.unit("s")],
    }
    names = [APPLIED] if atom.field_factor != 1 else []
    names += ["F", "n_v", "n_u", "m", *atom.inputs]
    if has_points:
        names += ["x", "z"]
    names += ["S_R", "shift", "Gamma", "rate", "lifetime"]
    for name in also:
        names += [part for part in RESONANCE.columns if part in (name, f"{name}_re", f"{name}_im")]
    if has_points:
        names += kind_of(["F", "n_v", "n_u", "x", "z"]).columns
    shown: dict[Any, Sequence[units.Unit]] = {**usual, **chosen}
    return [
        Column(name, unit)
        for name in dict.fromkeys(names)
        for unit in shown.get(dimension_of(name), [units.ATOMIC])
    ]


def resonance_lines(
    result: Resonance, record: Record, shown_units: Sequence[units.Unit], digits: int
) -> Iterator[str]:
    """One state in full. Its record has the applied field, and the values of --also."""
    yield _heading(result)
    if APPLIED in record:
        yield _row("applied field", _field(exact(record[APPLIED])))
    if result.level is not None:
        yield _row("level", f"{rational_text(result.level)} hartree, exactly")
    yield _row("S_R", f"{_interval(result.S_R, digits)} hartree")
    if result.S_I.absolute and result.level is None:
        yield _row("S_I = -Γ/2", f"{_interval(result.S_I, digits)} hartree (absolute)")
        yield _row(
            "Gamma (Γ)", f"< {_above(result.Gamma)} hartree: a bound, as the width is too small to resolve"
        )
        yield _row("", "within the budget; raise --max-seconds to try for it")
    else:
        yield _row("S_I = -Γ/2", f"{_interval(result.S_I, digits)} hartree")
        yield _row("Gamma (Γ)", f"{_interval(result.Gamma, digits)} hartree")
    yield from _time_lines(result, digits)
    if result.z_v is not None:
        yield _row("Re z_v", f"{_interval(result.z_v.real, digits)} (no unit)")
        yield _row("Im z_v", f"{_interval(result.z_v.imag, digits)} (no unit)")
    for name, value in read_row(record).values.items():
        if name not in result.values:
            yield _row(name, f"{_interval(value.ball(), digits)} a.u.")
    for unit in shown_units:
        shown = (
            f"{name} {_converted(x, 1 / unit.size, digits)} {unit.name}" for name, x in result.values.items()
        )
        yield _row(f"in {unit.name}", ", ".join(shown))
    yield from _stage_lines(result, digits)


def notes(method: str, atom: units.Atom) -> Iterator[str]:
    """What holds for every result above."""
    if method == "pole":
        yield "Proved: a pole (S, z_v) lies in these intervals."
        yield "Exactly one pole of this |m| lies in the narrower enclosure that --json gives."
        yield "The labels are followed from zero field; that is not proved."
    else:
        yield "Estimated, not proved: from the peak of u0² at real energies, by a polynomial fit of 1/u0²."
    hamiltonian = "-∇²/(2 mass) - Z/r - F z" if atom.inputs else "-∇²/2 - 1/r - F z"
    yield f"H = {hamiltonian}: the field pulls the electron to +z, and n_u > n_v is the downhill state."
    if atom.mass == 1:
        yield "The nucleus is taken as infinitely heavy; --nucleus gives it its mass."
    if atom.field_factor != 1:
        factor = _number(atom.field_factor)
        yield f"F is the field felt by the relative motion: the applied one times {factor}."
    yield f"Laboratory units from {units.CODATA}, whose own uncertainty is not included."


def comparison_lines(comparison: WeakFieldFormulas, digits: int) -> Iterator[str]:
    yield "  perturbation theory for S_R, and its error:"
    for order, (energy, error) in enumerate(comparison.energies):
        text = f"{energy:.{min(digits, 20)}g} hartree, {_error(error)} hartree"
        if order == comparison.best_order:
            note = "the highest order tried" if comparison.is_still_improving else "the best order"
            yield _row(f"  order {order}", f"{text} ({note if error.sign() else 'as good as S_R can show'})")
        elif order <= USUAL_ORDER:
            yield _row(f"  order {order}", text)
    yield "  Damburg-Kolosov width, and its relative error:"
    if comparison.width is None:
        yield _row("  Γ", "not given, as S_R ≥ 0 or F < 1e-100")
    else:
        error_text = "not known" if comparison.width_error is None else _error(comparison.width_error)
        yield _row("  Γ", f"{comparison.width:.6g} hartree, {error_text}")


def comparison_record(comparison: WeakFieldFormulas, digits: int) -> dict[str, Any]:
    width, width_error = comparison.width, comparison.width_error
    return {
        "perturbation": [
            {"order": order, "S_R": f"{energy:.{digits}g}", "error": _error(error)}
            for order, (energy, error) in enumerate(comparison.energies)
        ],
        "best_order": comparison.best_order,
        "damburg_kolosov": {
            "Gamma": None if width is None else f"{width:.12g}",
            "relative_error": None if width_error is None else _error(width_error),
        },
    }


def ruling_lines(ruling: Ruling, result: Resonance) -> Iterator[str]:
    claim, length = ruling.claim, len(ruling.claim.digits)
    head = f"Claim {claim.name} = {claim.text} {claim.unit}"
    if ruling.holds is None:
        yield f"{head}: undecided, as {UNDECIDED}."
        return
    if ruling.holds:
        how = f"in all {length} significant digits" if claim.uncertainty is None else "within its uncertainty"
        yield f"{head}: right, {how}."
        return
    yield f"{head}: wrong. {_fault(ruling)}."
    value = true_value(claim, result)
    if value is not None and value.sign():
        yield f"  The true value is {value:.{length + 3}g} {claim.unit}."
    if other := mistaken_for(claim, result):
        yield f"  The claim does match {other}. Name what is claimed, as in Gamma=VALUE; S_I is -Gamma/2."


def _fault(ruling: Ruling) -> str:
    if ruling.reason == "uncertainty":
        return "The true value lies outside its uncertainty"
    digits = ruling.claim.digits
    if ruling.reason == "digit":
        found, true = digits[ruling.right], ruling.expected
        why = f"the first wrong one is digit {ruling.right + 1}: it is {found}, and should be {true}"
    else:
        why = "the sign is wrong" if ruling.reason == "sign" else "the order of magnitude is wrong"
    return f"{ruling.right} of its {len(digits)} significant digits are right; {why}"


def ruling_record(ruling: Ruling) -> dict[str, Any]:
    claim = ruling.claim
    has_wrong_digit = ruling.holds is False and ruling.right < len(claim.digits)
    return {
        "name": claim.name,
        "claim": claim.text,
        "unit": claim.unit,
        "holds": ruling.holds,
        "digits": len(claim.digits),
        "right_digits": ruling.right,
        "first_wrong_digit": ruling.right + 1 if has_wrong_digit else None,
    } | ({} if claim.uncertainty is None else {"uncertainty": claim.uncertainty})


def _heading(result: Resonance) -> str:
    heading = f"{result.labels}, N = {result.labels.N}, F = {_field(exact(result.F))}"
    if result.atom.charge != 1:
        heading += f", Z = {_number(result.atom.charge)}"
    if result.atom.mass != 1:
        heading += f", reduced mass = {_number(result.atom.mass)} electron masses"
    return heading


def _field(F: Rational) -> str:
    return f"{_number(F)} a.u. = {Ball.of(F / exact(units.field('1 V/cm')), 64):.10g} V/cm"


def _time_lines(result: Resonance, digits: int) -> Iterator[str]:
    yield _row("static rate", f"{_converted(result.Gamma, 1 / units.SECONDS, digits)} 1/s")
    if result.lifetime is not None:
        seconds = _converted(result.lifetime, units.SECONDS, digits)
        yield _row("lifetime", f"{_interval(result.lifetime, digits)} a.u. = {seconds} s")
    elif result.level is not None:
        yield _row("lifetime", "infinite")
    else:
        yield _row("lifetime", f"> {units.SECONDS / result.Gamma.magnitude() * Fraction(9, 10):.2g} s")


def _stage_lines(result: Resonance, digits: int) -> Iterator[str]:
    if not result.stages:
        return
    yield f"  before the bias is removed (the fits take {result.details['points']} points):"
    for name, (S_R, S_I) in result.stages.items():
        shown = f"S_R {_interval(S_R, digits)} hartree, S_I {_interval(S_I, digits)} hartree"
        yield _row(f"  {_STAGE_NAMES[name]}", shown)
    rise = result.details["phase_rise"]
    yield _row("  δ", f"rises by {rise} rad between the half heights; a step of π gives π/2 there")


def _row(name: str, text: str) -> str:
    return f"  {name:<17}{text}"


def _interval(ball: Ball, digits: int) -> str:
    # The proof that a pole is alone can need dozens of digits that nobody asked for.
    if ball.err and ball.sign():
        ball = ball.widened(ball.scaled(-bits_for(digits) - 4))
    mid, rad = interval_text(ball)
    return mid if rad == "0" else f"{mid} ± {rad}"


def _converted(value: Enclosure, factor: Fraction, digits: int) -> str:
    ball = value * factor
    if value.absolute:
        return f"0 ± {_above(ball)}" if ball.err else "0"
    known = int((ball.log2() - ball.log2_radius()) * 0.3) if ball.err else digits
    return f"{ball:.{max(1, min(digits if digits > 2 else 3, known, LABORATORY_DIGITS))}g}"


def _above(ball: Ball) -> str:
    """Two digits of an upper bound on the absolute value."""
    return f"{ball.magnitude() * Fraction(11, 10):.2g}"


def _error(error: Ball) -> str:
    return f"{error:+.2e}" if error.has_digits(1) else f"within ±{_above(error)}"


def _number(value: Rational | Fraction) -> str:
    text = rational_text(value)
    return text if len(text) <= _LONGEST_FRACTION else f"{Ball.of(value, 80):.15g}"
