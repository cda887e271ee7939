"""Scores and capacities, checked and ranked: the one way in from files and from Python."""
