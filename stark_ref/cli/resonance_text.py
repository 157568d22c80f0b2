"""What `stark-ref resonance` prints of its records."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from stark_ref import units
from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.enclosure import Enclosure
from stark_ref.arithmetic.exact import Rational, exact, rational_text
from stark_ref.arithmetic.printing import interval_text, rounded_text, upper_bound_text
from stark_ref.arithmetic.refinement import bits_for
from stark_ref.atom import APPLIED, Atom
from stark_ref.cli.writing import record_lines
from stark_ref.quantities import dimension_of, kind_of, read_row
from stark_ref.quantities.resonances import POINT, RESONANCE
from stark_ref.records import Inputs, Record, read_interval
from stark_ref.resonances.comparison import HIGHEST_ORDER, USUAL_ORDER
from stark_ref.resonances.labels import Labels
from stark_ref.tables.columns import LABORATORY_DIGITS, Column, input_columns, typed_units

TABLE_NOTE = "Each value is rounded from its interval, which --long and --json show; 0±r is only a bound."
_LONGEST_FRACTION = 24
_STAGE_NAMES = {"midpoint": "half height", "lorentzian": "Lorentzian fit", "phase_step": "step in δ"}
_FOLLOWED = "The labels are followed from zero field; that is not proved."
_METHOD_NOTES = {
    "pole": (
        "Proved: a pole (S, z_v) lies in these intervals.",
        "Exactly one pole of this |m| lies in the narrower enclosure that --json gives.",
        _FOLLOWED,
    ),
    "peak": ("Estimated, not proved: from the peak of u0² at real energies, by a polynomial fit of 1/u0².",),
    "paper": (
        "Proved: a pole lies in these intervals, whose midpoints come from the paper's peak of u0².",
        _FOLLOWED,
    ),
}


class ResonanceText:
    """How states are shown: with the units in which the inputs were `typed`, and those that were `chosen`."""

    def __init__(self, unit_names: Sequence[str], options: Mapping[str, Any]) -> None:
        self.chosen = units.by_dimension(unit_names)
        if of_window := units.ENERGY.unit_given(options["window"]):
            self.chosen.setdefault(units.ENERGY, [of_window])
        self.atom = Atom.parse(options["charge"], options["mass"], options["nucleus"])
        self.typed = typed_units(options)
        self.field_unit = self.typed.get("F", units.ATOMIC)
        self.digits: int = options["digits"]

    def columns(self, also: Sequence[str], has_points: bool, is_text: bool) -> list[Column]:
        """The table of several states. Where F has a laboratory unit, energies are in eV by default."""
        shown: dict[Any, Sequence[units.Unit]] = {
            units.FIELD: [self.field_unit],
            units.ENERGY: [units.ENERGY.unit("hartree" if self.field_unit == units.ATOMIC else "eV")],
            units.RATE: [units.RATE.unit("1/s")],
            units.TIME: [units.TIME.unit("s")],
            **self.chosen,
        }
        names = ["F", "n_v", "n_u", "m", *self.atom.inputs, *(["x", "z"] if has_points else [])]
        names = [each.name for each in input_columns(names, {}, self.atom)] + [
            "S_R",
            "shift",
            "Gamma",
            "rate",
        ]
        # In a file, further values come last, so that the usual ones keep their places.
        names += ["cycle_rate", "lifetime"] if is_text and "cycle_rate" in also else ["lifetime"]
        names += [part for x in also for part in RESONANCE.columns if part in (x, f"{x}_re", f"{x}_im")]
        names += POINT.columns if has_points else []
        return [
            Column(name, unit)
            for name in dict.fromkeys(names)
            for unit in shown.get(dimension_of(name), [units.ATOMIC])
        ]

    def in_full(self, record: Record) -> Iterator[str]:
        if "error" in record or kind_of(record["inputs"]) is not RESONANCE:
            yield from record_lines(record, self.digits, self.typed)
            return
        row = read_row(record)
        values = {name: value.ball() for name, value in row.values.items()}
        pole = {name: values.pop(name) for name in ("S_R", "S_I", "Gamma")}
        yield self._heading(row.inputs)
        if APPLIED in record:
            yield _row("applied field", self._field(exact(record[APPLIED])))
        if "level" in record:
            yield _row("level", f"{record['level']} hartree, exactly")
        yield from self._pole_lines(record, values.pop("cycle_rate", None), **pole)
        for part, value in record.get("z_v", {}).items():
            yield _row(f"{part.title()} z_v", f"{self._interval(value)} (no unit)")
        for name, value in values.items():
            yield _row(name, f"{self._interval(value)} a.u.")
        for unit in self.chosen.get(units.ENERGY, map(units.ENERGY.unit, ("eV", "cm-1", "GHz"))):
            if unit.size != 1:
                shown = (
                    f"{name} {self._converted(x, 1 / unit.size)} {unit.name}" for name, x in pole.items()
                )
                yield _row(f"in {unit.name}", ", ".join(shown))
        if "stages" in record:
            yield from self._stage_lines(record["stages"], record["details"])
        if "compare" in record:
            yield from self._comparison_lines(record["compare"])

    def notes(self, method: str, is_light: bool) -> Iterator[str]:
        """What holds for every result above."""
        yield from _METHOD_NOTES[method]
        if is_light:
            yield "F is the peak field of linearly polarised light. The static rate is that at the peak;"
            yield "cycle_rate is its mean over a cycle, which is estimated, and holds only for slow light."
        hamiltonian = "-∇²/(2 mass) - Z/r - F z" if self.atom.inputs else "-∇²/2 - 1/r - F z"
        yield f"H = {hamiltonian}: the field pulls the electron to +z, and n_u > n_v is the downhill state."
        if self.atom.mass == 1:
            yield "The nucleus is taken as infinitely heavy; --nucleus gives it its mass."
        if (factor := self.atom.field_factor) != 1:
            yield f"F is the field felt by the relative motion: the applied one times {_number(factor)}."
        yield f"Laboratory units from {units.CODATA}, whose own uncertainty is not included."

    def _heading(self, inputs: Inputs) -> str:
        labels = Labels(inputs["n_v"], inputs["n_u"], inputs["m"])
        heading = f"{labels}, N = {labels.N}, F = {self._field(inputs['F'])}"
        if "Z" in inputs:
            heading += f", Z = {_number(inputs['Z'])}"
        if "mass" in inputs:
            heading += f", reduced mass = {_number(inputs['mass'])} electron masses"
        return heading

    def _field(self, F: Rational) -> str:
        shown, volts = [f"{_number(F)} a.u."], units.FIELD.unit("V/cm")
        if self.field_unit != volts:
            shown.append(f"{Ball.of(F / volts.size, 64):.10g} {volts.name}")
        if self.field_unit != units.ATOMIC:
            shown.append(f"{self.field_unit.input_text(F, 10)} {self.field_unit.name}")
        return " = ".join(shown)

    def _pole_lines(
        self, record: Record, mean: Enclosure | None, S_R: Ball, S_I: Enclosure, Gamma: Enclosure
    ) -> Iterator[str]:
        is_bound = S_I.absolute and "level" not in record
        yield _row("S_R", f"{self._interval(S_R)} hartree")
        yield _row("S_I = -Γ/2", f"{self._interval(S_I)} hartree{' (absolute)' if is_bound else ''}")
        if is_bound:
            bound = upper_bound_text(Gamma)
            yield _row("Gamma (Γ)", f"< {bound} hartree: a bound, as the width is too small to resolve")
            yield _row("", "within the budget; raise --max-seconds to try for it")
        else:
            yield _row("Gamma (Γ)", f"{self._interval(Gamma)} hartree")
        yield _row("static rate", f"{self._converted(Gamma, 1 / units.SECONDS)} 1/s")
        if mean is not None:
            per_second = self._converted(mean, 1 / units.SECONDS)
            yield _row("cycle_rate", f"{per_second} 1/s = {self._interval(mean)} a.u. (estimated)")
        if is_bound:
            yield _row("lifetime", f"> {units.SECONDS / Gamma.magnitude() * Fraction(9, 10):.2g} s")
        elif "level" in record:
            yield _row("lifetime", "infinite")
        else:
            lifetime = read_interval(record["lifetime"], "lifetime").ball()
            seconds = self._converted(lifetime, units.SECONDS)
            yield _row("lifetime", f"{self._interval(lifetime)} a.u. = {seconds} s")

    def _stage_lines(self, stages: Record, details: Record) -> Iterator[str]:
        yield f"  before the bias is removed (the fits take {details['points']} points):"
        for name, stage in stages.items():
            shown = (f"{part} {self._interval(value)} hartree" for part, value in stage.items())
            yield _row(f"  {_STAGE_NAMES[name]}", ", ".join(shown))
        rise = details["phase_rise"]
        yield _row("  δ", f"rises by {rise} rad between the half heights; a step of π gives π/2 there")

    def _comparison_lines(self, compared: Record) -> Iterator[str]:
        yield "  perturbation theory for S_R, and its error:"
        for order, term in enumerate(compared["perturbation"]):
            text = f"{Ball.of(term['S_R'], 96):.{min(self.digits, 20)}g} hartree, {term['error']} hartree"
            if order == compared["best_order"]:
                note = "the highest order tried" if order >= HIGHEST_ORDER - 1 else "the best order"
                text += f" ({'as good as S_R can show' if '±' in term['error'] else note})"
            if order <= USUAL_ORDER or order == compared["best_order"]:
                yield _row(f"  order {order}", text)
        yield "  Damburg-Kolosov width, and its relative error:"
        width, error = compared["damburg_kolosov"].values()
        found = f"{width} hartree, {error or 'not known'}"
        yield _row("  Γ", found if width else "not given, as S_R ≥ 0 or F < 1e-100")

    def _interval(self, value: Ball | Record) -> str:
        ball = value if isinstance(value, Ball) else read_interval(value, "a value").ball()
        # The proof that a pole is alone can need dozens of digits that nobody asked for.
        if ball.err and ball.sign():
            ball = ball.widened(ball.scaled(-bits_for(self.digits) - 4))
        mid, rad = interval_text(ball)
        return mid if rad == "0" else f"{mid} ± {rad}"

    def _converted(self, value: Enclosure, factor: Fraction) -> str:
        ball = value * factor
        if value.absolute and ball.err:
            return f"0 ± {upper_bound_text(ball)}"
        return rounded_text(ball, min(max(self.digits, 3), LABORATORY_DIGITS))


def _row(name: str, text: str) -> str:
    return f"  {name:<17}{text}"


def _number(value: Rational | Fraction) -> str:
    text = rational_text(value)
    return text if len(text) <= _LONGEST_FRACTION else f"{Ball.of(value, 80):.15g}"
