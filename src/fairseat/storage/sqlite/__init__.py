"""The ledger on disk. SQLite makes each change all or nothing, and makes writers take turns."""
