"""Choosing and counting one round, on arrays: for the ledger and for every simulation."""
