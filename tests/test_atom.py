from decimal import Decimal
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

import stark_ref
from stark_ref import Ball, units
from stark_ref.arithmetic.printing import rounded_text
from stark_ref.atom import Atom


def test_the_scales_of_a_light_ion():
    """With Z = 3 and a nucleus of one electron mass: the mass is 1/2, and the field acts twice over."""
    ion = Atom.parse(charge=3, nucleus=1)
    scales = ion.energy_scale, ion.field_scale, ion.length_scale, ion.time_scale, ion.cross_section_scale
    assert list(map(str, scales)) == ["9/2", "27/4", "2/3", "2/9", "16/9"]
    assert ion.effective_field(Fraction(1)) == 2


def test_a_function_takes_a_nucleus_and_keeps_the_applied_field():
    record = stark_ref.resonance("1/10", charge=3, nucleus=1, digits=5).record()
    assert (record["inputs"]["F"], record["F_applied"]) == ("1/5", "1/10")
    assert record["values"] == stark_ref.resonance("1/5", charge=3, mass="1/2", digits=5).record()["values"]


@given(st.integers(1, 10**12), st.integers(-9, 9), st.sampled_from(["W/cm2", "TW/m2", "kV/cm", "au"]))
def test_an_input_is_shown_as_it_was_given(figures, power, unit):
    text = f"{figures}e{power}"
    assert Fraction(units.FIELD.unit(unit).input_text(units.field(text + unit))) == Fraction(text)


@given(st.fractions(-1000, 1000, max_denominator=10**6), st.integers(0, 12), st.integers(1, 15))
def test_a_rounded_value_is_within_its_last_place(mid, places, digits):
    rad = Fraction(3, 10**places)
    if "±" not in (text := rounded_text(Ball.of(mid, 90, rad=rad), digits)):
        assert abs(Fraction(text) - mid) + rad <= Fraction(10) ** Decimal(text).as_tuple().exponent
