"""The eigenvalue z_v of a real energy, and the fast method's norm and join."""
