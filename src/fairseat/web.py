"""What the Yelp download and the Zenodo upload share."""

import time
from collections.abc import Mapping
from urllib.parse import urlsplit

from fairseat import __version__

USER_AGENT = f"fairseat/{__version__}"
ATTEMPTS = 6
TIMEOUT_SECONDS = 120
LONGEST_WAIT = 120.0
PASSING_STATUSES = frozenset({408, 429, 500, 502, 503, 504})


def wait_before_retry(attempt: int, headers: Mapping[str, str] | None = None) -> None:
    """As long as the server asks, or else twice as long as the last time."""
    headers = headers or {}
    seconds = 2.0 ** (attempt - 1)
    if headers.get("Retry-After", "").isdecimal():
        seconds = float(headers["Retry-After"])
    elif headers.get("X-RateLimit-Remaining") == "0":
        reset = headers.get("X-RateLimit-Reset", "")
        seconds = int(reset) - time.time() if reset.isdecimal() else seconds
    time.sleep(min(max(seconds, 0.0), LONGEST_WAIT))


def is_url(text: str) -> bool:
    return text.lower().startswith(("http://", "https://"))


def without_secrets(url: str) -> str:
    """Passwords and signatures travel before the host and in the query."""
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"
