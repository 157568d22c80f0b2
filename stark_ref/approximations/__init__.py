"""Bounds on whole intervals, and the floating-point routines that are made from them."""
