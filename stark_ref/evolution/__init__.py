"""Time evolution after the field is switched on, in doubles. Everything here is estimated."""

from stark_ref.errors import MissingExtraError

try:
    import numpy  # noqa: F401
    import scipy  # noqa: F401
except ImportError:
    raise MissingExtraError("dynamics") from None
