"""Defaults and choices that the command line shows without loading NumPy."""

FILLS = ("safe", "best", "paper", "none")
DEFAULT_FILL = "safe"
DEFAULT_STRATEGY = "d-fast"
DEFAULT_TOP_N = 5
