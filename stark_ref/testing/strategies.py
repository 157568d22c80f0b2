"""Hypothesis strategies that draw the inputs of states, as dicts of floats and integers."""

from functools import cache
from random import Random
from types import ModuleType
from typing import TYPE_CHECKING, Any

from stark_ref.checking.hunting.aims import ANYWHERE, first_points
from stark_ref.checking.hunting.region import Region
from stark_ref.errors import MissingExtraError

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

_HARD_CASES = 300
_SMALLEST_W = 1e-30


def states(F: str = "0.01:0.05", W: str = "-0.6:0.6", n: str = "0:4") -> "SearchStrategy[dict[str, Any]]":
    """Any state in these ranges, by default the paper's; they are written as for `hunt`.

    >>> from hypothesis import find
    >>> find(states(n="2:9"), lambda state: state["W"] > 0.5)["n"]
    2
    """
    region, st = Region.parse(F, W, n), _strategies()
    energies = st.one_of([st.floats(float(low), float(high)) for low, high in region.W.spans])
    strategy: SearchStrategy[dict[str, Any]] = st.fixed_dictionaries(
        {
            "F": st.one_of([st.floats(float(low), float(high)) for low, high in region.F.spans]),
            # Hypothesis is fond of 1e-300, which tests nothing that 0 does not.
            "W": energies.map(lambda x: 0.0 if abs(x) < _SMALLEST_W and 0 in region.W else x),
            "n": st.one_of([st.integers(int(low), int(high)) for low, high in region.n.spans]),
        }
    )
    return strategy


def hard_states(
    F: str = "0.01:0.05", W: str = "-0.6:0.6", n: str = "0:4"
) -> "SearchStrategy[dict[str, Any]]":
    """What `hunt` aims at: resonances, W near 0, the top of the barrier, large z_u and the ranges' edges.

    >>> from hypothesis import find
    >>> find(hard_states(F="0.025", W="-0.51:-0.5", n="0"), lambda state: abs(state["W"] + 0.5014293) < 1e-7)
    {'F': 0.025, 'W': -0.501429..., 'n': 0}
    """
    st = _strategies()
    strategy: SearchStrategy[dict[str, Any]] = st.sampled_from(_hard_cases(Region.parse(F, W, n))).map(dict)
    return strategy


@cache
def _hard_cases(region: Region) -> list[dict[str, Any]]:
    points = [point for point, aim in first_points(region, Random(0), _HARD_CASES).items() if aim != ANYWHERE]
    points.sort(key=lambda point: point.complexity)
    return [{"F": float(F), "W": float(W), "n": n} for F, W, n in points]


def _strategies() -> ModuleType:
    try:
        from hypothesis import strategies
    except ImportError:
        raise MissingExtraError("test") from None
    return strategies
