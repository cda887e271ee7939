"""Yelp's data set: getting it, streaming it, and picking cities from it."""
