"""An independent verifier on Arb. It imports nothing from the rest of stark_ref; see docs/verifier.md.

Arb's precision is shared between threads, so run it in processes.
"""

from stark_ref.verifier.judging import Verdict, judge

__all__ = ["Verdict", "judge"]
