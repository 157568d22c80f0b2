"""The budget of one result. Work is predicted, never timed, so every machine refuses the same inputs."""

import math
from dataclasses import dataclass

from stark_ref.errors import BudgetError, InputError

_NEVER = 1e12  # no budget, even an infinite one, admits more seconds or megabytes


@dataclass(frozen=True)
class Budget:
    """The most time and memory that one result may be predicted to take, on one core of about 3 GHz.

    >>> Budget(seconds=3600).megabytes
    2000
    """

    seconds: float = 600
    megabytes: float = 2000

    def __post_init__(self) -> None:
        for name in ("seconds", "megabytes"):
            limit = getattr(self, name)
            if not isinstance(limit, int | float) or not limit > 0:
                raise InputError(f"the budget's {name} must be a positive number, not {limit!r}")

    def allow(self, work: str, seconds: float, megabytes: float = 0, *, is_floor: bool = False) -> None:
        """Raise BudgetError unless the predicted cost of `work`, or a floor on that cost, fits."""
        is_floor = is_floor or not math.isfinite(seconds + megabytes)
        work += " would take at least" if is_floor else " would take about"
        if not seconds <= min(self.seconds, _NEVER):
            raise BudgetError(_refusal(work, seconds, self.seconds, "s", "--max-seconds", "seconds"))
        if not megabytes <= min(self.megabytes, _NEVER):
            raise BudgetError(_refusal(work, megabytes, self.megabytes, "MB", "--max-memory", "megabytes"))


DEFAULT_BUDGET = Budget()


def _refusal(work: str, cost: float, limit: float, unit: str, option: str, field: str) -> str:
    amount = f"{cost:.2g}" if math.isfinite(cost) else "1e300"
    return (
        f"{work} {amount} {unit}, past the budget of {limit:g} {unit}; "
        f"raise it with {option} (in Python, budget=Budget({field}=...))"
    )
