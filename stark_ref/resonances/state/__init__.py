"""A resonance's own state: its wave function, and its integrals along the two rays. All is proved."""
