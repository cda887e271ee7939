"""Playing many rounds in memory, for `simulate`, `compare` and the experiments."""
