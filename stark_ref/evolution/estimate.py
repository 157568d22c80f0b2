"""The answer to a question about time evolution."""

from dataclasses import dataclass

import numpy as np

from stark_ref.evolution.arrays import Array


@dataclass(frozen=True, repr=False)
class Estimate:
    """Values, each thought to lie within `radius` of the truth. `parts` holds the radius by source of error.

    >>> Estimate(np.array(0.5j), {"quadrature": np.array(2e-7)}, tolerance=1e-6)
    Estimate(0+0.5j ± 2e-07)
    """

    value: Array
    parts: dict[str, Array]
    tolerance: float
    status = "estimated"

    @property
    def radius(self) -> Array:
        return np.asarray(sum(self.parts.values()))

    @property
    def tolerance_met(self) -> bool:
        return bool((self.radius <= self.tolerance).all())

    def __complex__(self) -> complex:
        return complex(self.value.item())

    def __repr__(self) -> str:
        shown = f"{complex(self):.12g}" if self.value.ndim == 0 else f"shape {self.value.shape}"
        missed = "" if self.tolerance_met else f", past the tolerance of {self.tolerance:g}"
        return f"Estimate({shown} ± {self.radius.max(initial=0):.2g}{missed})"
