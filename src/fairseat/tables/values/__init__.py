"""The last stage: the whole table, read as interpreted, checked and reported."""
