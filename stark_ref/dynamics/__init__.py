"""The 1s state after the field is switched on: spectral amplitudes, residues and time evolution."""
