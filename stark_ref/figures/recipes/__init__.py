"""The figures, by subject. Each is a `Recipe`, which the catalogue names."""
