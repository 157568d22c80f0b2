"""The radius of each value that the steps computed (docs/proofs.md, section 8).

The proof trusts nothing that mpmath did. It encloses the true value, starting from the stored coefficients,
and the radius reaches from mpmath's number to that enclosure.
"""
