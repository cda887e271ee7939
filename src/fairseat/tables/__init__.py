"""Reading and writing tables.

`read` takes a path through four stages, each a folder: containers, formats, inference and values.
The first three see only a sample of the rows, and end in an `Interpretation`, by which the last
reads them all. `frames` does the same for a table in memory, which needs no container.
"""
