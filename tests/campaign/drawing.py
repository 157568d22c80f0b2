"""Random cases from the whole stated range, weighted toward hard places and few digits.

A case is a JSON object: `inputs`, `digits`, and perhaps `methods`, `points` (further inputs of the same
state) and `also` (further values). It depends on its kind, the seed and its index alone.
"""

from importlib import import_module
from pkgutil import iter_modules

from tests.campaign import kinds
from tests.campaign.dice import Dice

KINDS = {each.name: import_module(f"{kinds.__name__}.{each.name}") for each in iter_modules(kinds.__path__)}
_STATES_PER_OTHER = 4


def kind_at(index):
    """In a mixed run, four cases in five are states, and the other kinds take turns."""
    others = [name for name in KINDS if name != "state"]
    turn, place = divmod(index, _STATES_PER_OTHER + 1)
    return others[turn % len(others)] if place == _STATES_PER_OTHER else "state"


def draw(kind, seed, index):
    return KINDS[kind].draw(Dice(f"{seed}/{index}"))
