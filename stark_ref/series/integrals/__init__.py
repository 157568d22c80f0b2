"""Integrals of the master function against a decaying exponential, with their bounds."""
