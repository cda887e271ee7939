"""The places where a ledger can be kept. Each is a `ledger.store.Store`."""
