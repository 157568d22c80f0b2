"""An independent verifier on Arb. It imports nothing from the rest of stark_ref; see docs/verifier.md.

Arb's precision is shared between threads, so run it in processes.
"""

try:
    from stark_ref.verifier.judging import Verdict, judge
except ModuleNotFoundError as error:
    error.add_note("The verifier needs the 'verify' extra: pip install python-flint")
    raise

__all__ = ["Verdict", "judge"]
