"""A trace as one JSON record."""

from typing import Any

from stark_ref.arithmetic.ball import Ball
from stark_ref.arithmetic.complex_ball import ComplexBall
from stark_ref.arithmetic.enclosure import proved
from stark_ref.arithmetic.exact import rational_text
from stark_ref.checking.documents import json_number
from stark_ref.checking.tracing.error_budget import Errors, advice
from stark_ref.checking.tracing.trace import Trace
from stark_ref.paper.record import PatchEnd
from stark_ref.records import spelled_inputs


def json_record(trace: Trace) -> dict[str, Any]:
    """`values` are the enclosures that the settings earn. Every list is whole."""
    steps, proved = trace.steps, trace.state.record()

    def plain(number: Any) -> str:
        return f"{Ball.of(number, 64):.{trace.digits}g}"

    def point(each: PatchEnd) -> dict[str, Any]:
        computed = dict(zip(("M", "dM"), map(plain, each.computed), strict=True))
        return {
            "x": rational_text(each.x),
            "M": each.M.record(),
            "dM": each.dM.record(),
            "computed": computed,
        }

    return {
        "inputs": proved["inputs"],
        "values": {name: value.record() for name, value in steps.values.items()},
        "shares": {name: value.shares for name, value in steps.values.items()},
        "failures": steps.failures,
        "computed": {name: plain(value) for name, value in steps.estimates.items()},
        "proved": proved["values"],
        "errors": {name: json_number(trace.error(name)) for name in proved["values"]},
        "settings": spelled_inputs(steps.settings),
        "steps": {
            "brackets": [[rational_text(end) for end in bracket] for bracket in steps.brackets],
            "z": rational_text(steps.z),
            "c_v": [c.record() for c in steps.c_v],
            "c_u": [c.record() for c in steps.c_u],
            "v_points": [point(each) for each in steps.v_points],
            "u_points": [point(each) for each in steps.u_points],
            "h": [_complex(h) for h in steps.h],
            "joins": [
                point(join.inner) | {"carrier": _complex(join.carrier), "envelope": _complex(join.envelope)}
                for join in steps.joins
            ],
        },
        "budget": {
            cost.cause: {
                "settings": cost.settings,
                "errors": _numbers(cost.errors),
                "with": {options: _numbers(errors) for options, errors in cost.changes.items()},
            }
            for cost in trace.budget
        },
        "advice": advice(trace.budget, trace.digits),
    }


def _complex(ball: ComplexBall) -> dict[str, Any]:
    return {"re": proved(ball.real).record(), "im": proved(ball.imag).record()}


def _numbers(errors: Errors) -> dict[str, float | None]:
    return {name: json_number(error) for name, error in errors.items()}
