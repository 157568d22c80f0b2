"""Former names."""

from stark_ref.quantities import INPUTS, exact_inputs
from stark_ref.records import Inputs, Interval, Row

INTEGER_INPUTS = frozenset(name for name, each in INPUTS.items() if each.is_integer)
__all__ = ["INTEGER_INPUTS", "Inputs", "Interval", "Row", "exact_inputs"]
