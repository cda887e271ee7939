"""Retries, timeouts and URLs, for the downloads and the Zenodo upload."""

import time
from collections.abc import Mapping
from urllib.parse import urlsplit

from fairseat import __version__

USER_AGENT = f"fairseat/{__version__}"
ATTEMPTS = 6
TIMEOUT_SECONDS = 120
LONGEST_WAIT = 120.0
TEMPORARY_STATUSES = frozenset({408, 429, 500, 502, 503, 504})
LOGIN_STATUSES = frozenset({401, 403})


def wait_before_retry(attempt: int, headers: Mapping[str, str] | None = None) -> None:
    """Twice as long as the last time, or longer if the server asks for that."""
    headers = headers or {}
    after, reset = headers.get("Retry-After", ""), headers.get("X-RateLimit-Reset", "")
    asked = 0.0
    if after.isdecimal():
        asked = float(after)
    elif reset.isdecimal() and headers.get("X-RateLimit-Remaining") == "0":
        asked = float(reset) - time.time()
    # A second more, as servers round down.
    time.sleep(min(max(2.0 ** (attempt - 1), asked + 1), LONGEST_WAIT))


def is_url(text: str) -> bool:
    return text.lower().startswith(("http://", "https://"))


def without_secrets(url: str) -> str:
    """Passwords and signatures travel before the host and in the query."""
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"
