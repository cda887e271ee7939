"""Calls to Zenodo's API: the token goes to that server alone, and into no message."""

import logging
from contextlib import nullcontext
from pathlib import Path
from typing import Any
from urllib.parse import urljoin, urlsplit

import requests

from fairseat.errors import InputError, TransferError
from fairseat.paper import web

logger = logging.getLogger(__name__)

SERVERS = {"sandbox": "https://sandbox.zenodo.org", "production": "https://zenodo.org"}
TOKEN_VARIABLE = "ZENODO_TOKEN"
LOOPBACK = ("localhost", "127.0.0.1", "::1")
RATE_LIMITED = 429
# Unless asked for this, Zenodo simplifies the records that it shows.
FULL_RECORD = "application/vnd.inveniordm.v1+json"


class Refused(TransferError):
    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


class Unanswered(TransferError):
    """The call may or may not have taken effect."""


class Client:
    def __init__(self, server: str, token: str) -> None:
        self.base = SERVERS.get(server, server).rstrip("/")
        self._token = token.strip()
        if not self._token:
            raise InputError(
                f"set {TOKEN_VARIABLE} to a token from {self.base}/account/settings/applications "
                "(the sandbox has its own)"
            )
        if not (self._token.isascii() and self._token.isprintable()):
            raise InputError(f"{TOKEN_VARIABLE} holds characters that no token has")
        address = urlsplit(self.base)
        if address.scheme != "https" and address.hostname not in LOOPBACK:
            raise InputError("zenodo.server must be https, or the token would travel in the clear")

    def call(
        self,
        method: str,
        url: str,
        json: Any = None,
        file: Path | None = None,
        repeat: bool = False,
    ) -> Any:
        """The reply's JSON.

        Unless it is safe to `repeat`, a POST is repeated only if the rate limit refused it.
        """
        url = self.base + url if url.startswith("/") else url
        what = f"{method} {urlsplit(url).path}"
        for attempt in range(1, web.ATTEMPTS + 1):
            status, headers = 0, None
            try:
                reply = self._send(method, url, json, file)
                if method == "GET" and reply.is_redirect:  # from a record to its newest version
                    reply = self._send(method, urljoin(url, reply.headers["Location"]), None, None)
                status, headers = reply.status_code, reply.headers
                if 200 <= status < 300:
                    return reply.json() if reply.content else None
                cause = self._hide(_explain(reply))
                if status not in web.TEMPORARY_STATUSES:
                    raise Refused(f"Zenodo refused {what}: {cause}", status)
            except requests.RequestException as error:
                cause = f"no usable answer ({type(error).__name__})"
            if attempt == web.ATTEMPTS or (
                method == "POST" and status != RATE_LIMITED and not repeat
            ):
                break
            logger.warning("Zenodo, %s: %s; trying again", what, cause)
            web.wait_before_retry(attempt, headers)
        raise Unanswered(f"Zenodo failed at {what}: {cause}")

    def _send(self, method: str, url: str, json: Any, file: Path | None) -> requests.Response:
        if urlsplit(url)[:2] != urlsplit(self.base)[:2]:
            raise TransferError(
                self._hide(f"Zenodo pointed to another server, {url}; not followed")
            )
        whole = urlsplit(url).path.startswith(f"{urlsplit(self.base).path}/api/records/")
        with file.open("rb") if file else nullcontext() as body:
            return requests.request(
                method,
                url,
                json=json,
                data=body,
                headers={"User-Agent": web.USER_AGENT, "Accept": FULL_RECORD if whole else "*/*"},
                auth=self._authorise,  # as `auth`, so that a .netrc cannot replace it
                timeout=web.TIMEOUT_SECONDS,
                allow_redirects=False,
            )

    def _authorise(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        request.headers["Authorization"] = f"Bearer {self._token}"
        return request

    def _hide(self, text: str) -> str:
        return text.replace(self._token, "<token>")


def _explain(reply: requests.Response) -> str:
    try:
        body = reply.json()
        fields = [
            f"{error['field']}: {error.get('message') or ' '.join(error['messages'])}"
            for error in body.get("errors", [])
        ]
        detail = "; ".join([body["message"], *fields])
    except (ValueError, KeyError, TypeError, AttributeError):
        detail = reply.reason
    hint = f". Check {TOKEN_VARIABLE} and its scopes"
    return f"{reply.status_code} {detail}{hint if reply.status_code in web.LOGIN_STATUSES else ''}"
