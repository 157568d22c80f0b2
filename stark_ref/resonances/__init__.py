"""Stark resonances: proved poles, the peak route and perturbation theory."""
