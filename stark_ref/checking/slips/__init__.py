"""Systematic slips: one mistake that explains most of a quantity's failures. No verdict rests on one."""
