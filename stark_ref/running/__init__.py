"""Budgets, executors, progress and output files."""
