"""Deciding for one user at a time, on arrays. docs/serving.md gives the reasoning."""
