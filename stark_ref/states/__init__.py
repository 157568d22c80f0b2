"""Eigenstates of real energy: z_v, v0, the join and the wave functions."""
