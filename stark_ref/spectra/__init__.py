"""Orbitals, their overlaps with the Stark states, residues and photoionisation spectra."""
