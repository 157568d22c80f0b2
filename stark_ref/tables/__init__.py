"""The certificate format: building, reading and exporting tables."""
