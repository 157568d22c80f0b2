"""Hypothesis strategies that draw the inputs of states and resonances, as dicts of floats and integers."""

from functools import cache
from random import Random
from types import ModuleType
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from stark_ref.checking.hunting.aims import ANYWHERE, first_probes
from stark_ref.checking.hunting.region import Region
from stark_ref.errors import needs_extra

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

Strategy: TypeAlias = "SearchStrategy[dict[str, Any]]"
Range: TypeAlias = str | int | float | None

_HARD_CASES = 300
_SMALLEST = 1e-30


def states(F: Range = None, W: Range = None, n: Range = None, m: Range = None) -> Strategy:
    """Any state in these ranges, by default the paper's. They are written as for `hunt`, and may have units.

    A draw has the key `m` only if its range is given.

    >>> from hypothesis import find
    >>> find(states(n="2:9"), lambda state: state["W"] > 0.5)["n"]
    2
    """
    return _anywhere(Region.parse("state", F=F, W=W, n=n, m=m))


def hard_states(F: Range = None, W: Range = None, n: Range = None, m: Range = None) -> Strategy:
    """What `hunt` aims at: resonances, W near 0, the top of the barrier, large z_u and the ranges' edges.

    >>> from hypothesis import find
    >>> find(hard_states(F="0.025", W="-0.51:-0.5", n="0"), lambda state: abs(state["W"] + 0.5014293) < 1e-7)
    {'F': 0.025, 'W': -0.501429..., 'n': 0}
    """
    return _hard_cases("state", F=F, W=W, n=n, m=m)


def resonances(F: Range = None, n_v: Range = None, n_u: Range = None, m: Range = None) -> Strategy:
    """Any resonance in these ranges, by default those of `hunt --kind resonance`.

    >>> from hypothesis import find
    >>> find(resonances(F="0.05", n_u="0"), lambda resonance: resonance["m"] > 0)
    {'F': 0.05, 'n_v': 0, 'n_u': 0, 'm': 1}
    """
    return _anywhere(Region.parse("resonance", F=F, n_v=n_v, n_u=n_u, m=m))


def hard_resonances(F: Range = None, n_v: Range = None, n_u: Range = None, m: Range = None) -> Strategy:
    """Widths that underflow, the top of the barrier and beyond, a shell's extreme states, and the edges.

    >>> from hypothesis import find
    >>> find(hard_resonances(n_v=0, n_u=0, m=0), lambda resonance: 0.0008 < resonance["F"] < 0.001)["F"]
    0.000...
    """
    return _hard_cases("resonance", F=F, n_v=n_v, n_u=n_u, m=m)


def _anywhere(region: Region) -> Strategy:
    st = _strategies()

    def drawn(draw: Any) -> dict[str, Any]:
        inputs = {}
        for name in region.labels:
            inputs[name] = draw(st.one_of([st.integers(*map(int, span)) for span in region.axes[name].spans]))
        for name in region.reals:
            axis = region.axis(name, inputs)
            x = draw(st.one_of([st.floats(*map(float, span)) for span in axis.spans]))
            # Hypothesis is fond of 1e-300, which tests nothing that 0 does not.
            inputs[name] = 0.0 if abs(x) < _SMALLEST and 0 in axis else x
        return {name: inputs[name] for name in region.axes}

    return cast(Strategy, st.composite(drawn)())


@cache
def _hard_cases(kind: str, **ranges: Range) -> Strategy:
    region = Region.parse(kind, **ranges)
    probes = [probe for probe, aim in first_probes(region, Random(0), _HARD_CASES).items() if aim != ANYWHERE]
    probes.sort(key=lambda probe: probe.complexity)
    cases = [{name: float(x) if name in region.reals else x for name, x in probe.items} for probe in probes]
    return cast(Strategy, _strategies().sampled_from(cases).map(dict))


def _strategies() -> ModuleType:
    with needs_extra("test"):
        from hypothesis import strategies
    return strategies
