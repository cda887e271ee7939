"""Looking into a store from outside."""

from pathlib import Path


def stored_bytes(ledger):
    """A file whole, or all that queries can find in a schema."""
    if ledger is None or isinstance(ledger, Path):
        return ledger.read_bytes() if ledger else b""
    import psycopg

    url, _, schema = ledger.partition("?schema=")
    with psycopg.connect(url) as connection:
        tables = ("headers", "pieces", "requests", "seats")
        rows = [row for table in tables for row in connection.execute(f"TABLE {schema}.{table}")]
    return b"".join(value for row in rows for value in row if isinstance(value, bytes))
