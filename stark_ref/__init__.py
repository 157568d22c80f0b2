"""Hydrogen in an electric field, with every digit proved."""

import lazy_loader

# __init__.pyi lists the names. Each is imported on first use, so a command loads only what it needs.
__getattr__, _, _names = lazy_loader.attach_stub(__name__, __file__)
# `import *` and `help` touch every listed name, and must work without numpy.
__all__ = [name for name in _names if name not in ("Evolution", "detector_image", "spectrum_curve")]
__dir__ = __all__.copy
