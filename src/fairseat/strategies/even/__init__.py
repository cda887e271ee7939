"""`even`: whole lists, chosen so that satisfaction evens out. docs/even.md has the reasoning."""
