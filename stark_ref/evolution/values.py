"""The declared values of time evolution, for many rows of exact inputs at once."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import chain

import numpy as np

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.enclosure import Enclosure
from stark_ref.arithmetic.estimate import Estimate
from stark_ref.evolution.api import Evolution, squared
from stark_ref.records import Inputs


def estimates(
    atom: Evolution, rows: Sequence[Inputs], names: Collection[str], tolerance: float
) -> list[dict[str, Enclosure]]:
    """The named values of each row of this atom. Points that are wanted at the same times share one sum."""
    by_place = defaultdict(list)
    for index, row in enumerate(rows):
        by_place[tuple(map(row.get, ("n", "plane", "x", "z")))].append(index)
    by_sum = defaultdict(list)
    for (n, plane, x, _), indices in by_place.items():
        by_sum[n, plane, x is None, tuple(rows[index]["t"] for index in indices)].append(indices)

    found: list[dict[str, Enclosure]] = [{} for _ in rows]
    for (*_, times), places in by_sum.items():
        for name, answer in _answers(atom, [rows[each[0]] for each in places], times, names, tolerance):
            if name in names:
                for index, value in zip(chain(*places), _enclosures(answer), strict=True):
                    found[index][name] = value
    return found


def _answers(
    atom: Evolution, places: list[Inputs], times: Sequence[object], names: Collection[str], tolerance: float
) -> Iterator[tuple[str, Estimate]]:
    t, n = np.array(times, dtype=object), places[0].get("n")
    if not {"re", "im", "probability"}.isdisjoint(names):
        if "x" in places[0]:
            amplitude = atom.psi([at["x"] for at in places], [at["z"] for at in places], t, n, tolerance)
        else:
            aim = atom.start.amplitude_tolerance(tolerance) if "probability" in names else tolerance
            amplitude = atom.survival(t, n, aim)
        yield "re", Estimate(amplitude.value.real, amplitude.parts)
        yield "im", Estimate(amplitude.value.imag, amplitude.parts)
        yield "probability", squared(amplitude, tolerance)
    for name, method in ("flux", atom.flux), ("beyond", atom.beyond):
        if name in names:
            yield name, method(places[0]["plane"], t, tolerance)


def _enclosures(answer: Estimate) -> Iterator[Enclosure]:
    parts = np.stack([part.ravel() for part in answer.parts.values()], axis=1).tolist()
    for value, sizes in zip(answer.value.ravel().tolist(), parts, strict=True):
        sources = {
            name: math.log2(size) if size else -math.inf
            for name, size in zip(answer.parts, sizes, strict=True)
        }
        yield Enclosure(Ball.of(value, 64, rad=sum(sizes)), sources, answer.status)
