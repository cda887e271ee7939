"""From granted seats to whole lists. docs/filling.md describes the fills."""
