"""Exact inputs, balls, Airy functions and printing. Nothing here knows any physics."""
