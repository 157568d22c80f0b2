"""The paper's algorithm in plain floating point, with its symbols and the numbers of its equations.

Read `steps.py` beside the paper's "Summary of the algorithm", then `series.py`, `bound.py` and `outer.py`.
The paper takes m = 0; here μ = |m| may be any. Nothing here bounds an error, or imports the rest of
stark-ref. `mp` is always an mpmath context of the run's own, never the global one.
"""
