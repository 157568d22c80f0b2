"""Time evolution after the field is switched on, in doubles. Everything here is estimated."""

from stark_ref.errors import needs_extra

with needs_extra("dynamics"):
    import numpy  # noqa: F401
    import scipy  # noqa: F401
