"""An independent verifier on Arb. It imports nothing from the rest of stark_ref.

Section 14 of docs/proofs.md has its lemmas.
Arb's precision is shared between threads, so run it in processes.
"""

try:
    from stark_ref.verifier.judging import Verdict, judge
    from stark_ref.verifier.report import Verification
except ModuleNotFoundError as error:
    error.add_note("The verifier needs the 'verify' extra: pip install python-flint")
    raise

__all__ = ["Verdict", "Verification", "judge"]
