"""Where a ledger is: in a file, or at a PostgreSQL URL. Nothing slow is imported here."""

import re
from typing import NamedTuple
from urllib.parse import unquote

from fairseat.errors import InputError

# `pathlib` drops the second slash, and SQLAlchemy's users add a driver.
SCHEME = r"postgres(?:ql)?(?:\+\w+)?:/{1,2}"
DEFAULT_SCHEMA = "fairseat"
LONGEST_SCHEMA = 63  # PostgreSQL cuts longer names short, so two could become one.


class Url(NamedTuple):
    for_libpq: str
    schema: str
    shown: str  # for messages: without the password


def is_url(address: object) -> bool:
    return bool(re.match(SCHEME, str(address), re.IGNORECASE))


def parse_url(address: object) -> Url:
    rest = re.sub(SCHEME, "", str(address), count=1, flags=re.IGNORECASE)
    login, at, rest = rest.rpartition("@")
    if re.search("[@/?]", login):  # libpq would take part of the password for a host, and echo it.
        raise InputError(
            "the ledger's URL is ambiguous. In a user's name or a password, write @ as %40, / as "
            "%2F and ? as %3F"
        )
    place, _, query = rest.partition("?")
    options = [option for option in query.split("&") if option]
    schemas = [unquote(one.partition("=")[2]) for one in options if one.startswith("schema=")]
    schema = schemas[-1] if schemas else DEFAULT_SCHEMA
    if not (0 < len(schema.encode()) <= LONGEST_SCHEMA and schema.isprintable()):
        raise InputError(f"the ledger's schema must have a name of 1 to {LONGEST_SCHEMA} bytes")
    others = "&".join(one for one in options if not one.startswith("schema="))
    shown = f"postgresql://{login.partition(':')[0]}{at}{place}?schema={schema}"
    return Url(f"postgresql://{login}{at}{place}{others and '?'}{others}", schema, shown)


def without_passwords(text: str) -> str:
    """For a message that may quote a URL that was given in the wrong place."""
    text = re.sub(rf"({SCHEME}[^:@\s]*:)\S*@", r"\1***@", text, flags=re.IGNORECASE)
    return re.sub(r"(?<=[?&]password=)[^&\s'\"]*", "***", text)
