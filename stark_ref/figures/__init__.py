"""Pictures: the figures of the paper, and maps of errors."""
