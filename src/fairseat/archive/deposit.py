"""Putting a bundle into a Zenodo draft, and keeping to the same record from then on."""

import hashlib
import json
import logging
from pathlib import Path
from typing import Any
from urllib.parse import quote

from fairseat.archive.bundle import zenodo_metadata
from fairseat.archive.client import Client, Refused, Unanswered
from fairseat.errors import InputError, TransferError

logger = logging.getLogger(__name__)

DEPOSITIONS = "/api/deposit/depositions"
UPLOAD_ATTEMPTS = 3


def deposit(bundle: Path, zenodo: dict[str, Any], token: str, memory: Path) -> str:
    """Upload, and say where it is. `memory` holds the deposition's id for each server."""
    if not zenodo["creators"]:
        raise InputError(
            'a Zenodo record needs creators: set zenodo.creators to [{name: "Family, Given"}]'
        )
    client = Client(zenodo["server"], token)
    key = f"{client.base} {zenodo['record'] or ''}".strip()
    remembered = _recall(memory)
    try:
        draft = _open_draft(client, remembered.get(key), zenodo["record"])
        # At once, so that a failure from here on leaves no second draft behind.
        memory.write_text(json.dumps(remembered | {key: draft["id"]}, indent=1) + "\n")
        address = f"{DEPOSITIONS}/{draft['id']}"
        client.call("PUT", address, {"metadata": zenodo_metadata(zenodo)})
        _upload(client, draft, bundle)
        if not zenodo["publish"]:
            page = draft["links"].get("html", f"{client.base}/deposit/{draft['id']}")
            return f"Draft, not published: {page}"
        _publish(client, address)
    except (KeyError, TypeError) as error:
        raise TransferError(f"Zenodo's answer is not as documented ({error!r})") from None
    return f"Published: {client.base}/records/{draft['id']}"


def _recall(memory: Path) -> dict[str, int]:
    try:
        return dict(json.loads(memory.read_bytes())) if memory.exists() else {}
    except (ValueError, TypeError) as error:
        raise InputError(
            f"{memory} is damaged ({error}); delete it and set zenodo.record"
        ) from None


def _open_draft(client: Client, remembered: int | None, configured: int | None) -> dict[str, Any]:
    for known in filter(None, (remembered, configured)):
        try:
            record = client.call("GET", f"{DEPOSITIONS}/{known}")
        except Refused as refusal:
            if refusal.status not in (404, 410) or known == configured:
                raise
            logger.warning("Zenodo's draft %s has been deleted; starting another", known)
            continue
        if not record.get("submitted"):
            return record
        version = client.call("POST", f"{DEPOSITIONS}/{known}/actions/newversion")
        return client.call("GET", version["links"]["latest_draft"])
    try:
        return client.call("POST", DEPOSITIONS, {})
    except Unanswered as error:
        raise TransferError(
            f"{error}. A draft may exist all the same: look at {client.base}/me/uploads, and if "
            "it does, set zenodo.record to its number. Then run again"
        ) from None


def _upload(client: Client, draft: dict[str, Any], bundle: Path) -> None:
    checksum = hashlib.md5(bundle.read_bytes(), usedforsecurity=False).hexdigest()

    def stored() -> str | None:
        files = client.call("GET", f"{DEPOSITIONS}/{draft['id']}/files")
        sums = {file["filename"]: file["checksum"].removeprefix("md5:") for file in files}
        return sums.get(bundle.name)

    if stored() == checksum:
        return
    address = f"{draft['links']['bucket']}/{quote(bundle.name)}"
    for _ in range(UPLOAD_ATTEMPTS):
        reported = client.call("PUT", address, file=bundle)["checksum"]
        if reported == f"md5:{checksum}" and stored() == checksum:
            return
        logger.warning("Zenodo's checksum of %s differs from ours", bundle.name)
    client.call("DELETE", address)
    raise TransferError(
        f"Zenodo's checksum of {bundle.name} was wrong {UPLOAD_ATTEMPTS} times. The file was taken "
        "out of the draft, and nothing was published"
    )


def _publish(client: Client, address: str) -> None:
    try:
        client.call("POST", f"{address}/actions/publish")
    except Unanswered:
        if not client.call("GET", address).get("submitted"):
            raise
