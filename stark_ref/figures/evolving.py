"""What the two figures of the time evolution share."""

from typing import Any

from stark_ref.evolution.api import Evolution
from stark_ref.evolution.estimate import Estimate
from stark_ref.figures.data import Row
from stark_ref.figures.request import Request

COLUMNS = ("F", "n", "t", "x", "z", "re", "im", "radius")
SECONDS_PER_VALUE = 1e-4


def atom_of(request: Request) -> Evolution:
    return Evolution(request.field(), request.number("tolerance"), request.jobs, request.budget)


def rows_of(inputs: Any, estimate: Estimate) -> list[Row]:
    values = zip(inputs, estimate.value.ravel().tolist(), estimate.radius.ravel().tolist(), strict=True)
    return [(*given, value.real, value.imag, radius) for given, value, radius in values]


def shortfall(estimates: list[Estimate]) -> str | None:
    if all(estimate.tolerance_met for estimate in estimates):
        return None
    worst = max(estimate.radius.max() for estimate in estimates)
    aim = estimates[0].tolerance
    return f"the figure is drawn, but its error reaches {worst:.2g}, past the tolerance {aim:g}"
