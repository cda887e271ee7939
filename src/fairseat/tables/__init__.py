"""Reading and writing tables.

`read` takes a path through four stages, each a folder: containers, formats, inference and values.
The first three see only a sample of the rows, and end in an `Interpretation`. `frames` joins in
after the formats, with a table that is in memory already.
"""
