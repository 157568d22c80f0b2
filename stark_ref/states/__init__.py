"""Eigenstates of real energy: z_v, v0, the join and the wave functions."""

from stark_ref.states.api import Eigenstate, eigenstate

__all__ = ["Eigenstate", "eigenstate"]
