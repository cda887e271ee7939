"""The ledger in a schema of a PostgreSQL database, for sites that serve from many hosts."""
