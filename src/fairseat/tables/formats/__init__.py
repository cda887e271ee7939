"""The second stage: each format as a grid of columns, with a sample of its rows."""
