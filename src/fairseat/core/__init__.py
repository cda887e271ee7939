"""Wishes, rounds, counts and measures, on arrays. Nothing here knows of ids or files."""
