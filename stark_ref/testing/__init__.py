"""Helpers for testing a Python implementation against proved values. See docs/checking.md."""

from stark_ref.testing.golden import golden_params, golden_rows
from stark_ref.testing.invariants import assert_c_k, assert_m_k, assert_reexpansion, assert_wronskian
from stark_ref.testing.matching import assert_matches
from stark_ref.testing.strategies import hard_resonances, hard_states, resonances, states

__all__ = [
    "assert_c_k",
    "assert_m_k",
    "assert_matches",
    "assert_reexpansion",
    "assert_wronskian",
    "golden_params",
    "golden_rows",
    "hard_resonances",
    "hard_states",
    "resonances",
    "states",
]
