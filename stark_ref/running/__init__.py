"""Budgets, executors and progress."""
