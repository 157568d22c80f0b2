"""The paper's five steps, in ball arithmetic. `steps.py` reads beside its "Summary of the algorithm"."""

from stark_ref.states.paper.method import run_steps

__all__ = ["run_steps"]
