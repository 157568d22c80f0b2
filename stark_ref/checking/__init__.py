"""Judging other programs against proved values."""
