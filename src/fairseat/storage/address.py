"""Where a ledger is: in a file, or at a PostgreSQL URL. Nothing slow is imported here."""

import re
from typing import NamedTuple
from urllib.parse import unquote

from fairseat.errors import InputError

# `pathlib` drops the second slash, and SQLAlchemy's users add a driver.
SCHEME = r"postgres(?:ql)?(?:\+\w+)?:/{1,2}"
DEFAULT_SCHEMA = "fairseat"
LONGEST_SCHEMA = 63  # PostgreSQL cuts longer names short, so two could become one.

PASSWORD = r"(?:password|passwd|\bpwd)\s*=\s*"
SETTING = r"(?:host|hostaddr|server|data source|dbname|database|service)\s*="
# What people paste from a provider's page or another program's settings.
LIKE_A_DATABASE = re.compile(
    "|".join(
        [
            PASSWORD,
            r"[a-z][\w+.-]:/",  # Any URL, even behind a folder or a quote. C:/ is none.
            r"^\W*(?:jdbc|odbc|pgsql|postgres(?:ql)?):",
            rf"^\W*{SETTING}[^/\\]*$|^\W*{SETTING}.*[\s;]\w+\s*=|=.*[\s;]{SETTING}",
            r"^[^/\\:]{2,}:[^\\]*@",  # user:password@host
            r"^[a-z][\w.-]+:\d{4,5}(?:/|$)|^[\d.]{7,}:\d+(?:/|$)",  # host:port/database
            r"^[$%]\{?\w*(?:URL|URI|DSN)[}%]?$",  # a variable that no shell has filled in
        ]
    ),
    re.IGNORECASE,
)


class Url(NamedTuple):
    for_libpq: str
    schema: str
    shown: str  # for messages: without the password


def is_url(address: object) -> bool:
    return bool(re.match(SCHEME, str(address), re.IGNORECASE))


def require_file_name(address: str) -> None:
    """A mistyped address must not become a new local file, named after a password."""
    if LIKE_A_DATABASE.search(address) and not address.startswith(("./", ".\\")):
        raise InputError(
            "the ledger's address looks like a database's, but not like one that fairseat takes. "
            "Write it as postgresql://USER@HOST:PORT/DATABASE, with nothing before it. "
            "If it is a file's name, put ./ before it"
        )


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
    ports = re.findall(":([^,]*)", re.sub(r"\[.*?\]", "", place.partition("/")[0]))
    # Either may be a password that has slipped out of its place.
    if re.search(PASSWORD, unquote(shown), re.IGNORECASE) or not re.fullmatch(
        r"\d*", "".join(ports)
    ):
        raise InputError(
            "the ledger's URL is not of the form postgresql://USER:PASSWORD@HOST:PORT/DATABASE"
            "?OPTION=VALUE&OPTION=VALUE"
        )
    return Url(f"postgresql://{login}{at}{place}{others and '?'}{others}", schema, shown)


def without_passwords(text: str) -> str:
    """For a message that may quote a database's address that was given in the wrong place."""
    text = re.sub(r"(\w\w:[/\\]{1,2}[^:@\s]*:)\S*@", r"\1***@", text)
    value = r"""(?:'(?:\\.|[^'\\])*'|"[^"]*"|[^&\s]*)"""
    return re.sub(f"({PASSWORD}){value}", r"\1***", text, flags=re.IGNORECASE)
