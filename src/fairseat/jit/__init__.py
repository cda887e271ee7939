"""Numeric loops that start as plain Python, and are compiled once the work is large."""
