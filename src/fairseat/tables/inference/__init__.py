"""Working out, from a sample of the rows, a table's header, shape and roles."""
