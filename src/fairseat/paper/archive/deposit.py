"""Putting a bundle into a Zenodo draft, and publishing it only if all is as we sent it."""

import hashlib
import logging
from pathlib import Path
from typing import Any
from urllib.parse import quote

from fairseat.errors import InputError, TransferError
from fairseat.paper import web
from fairseat.paper.archive import metadata, records
from fairseat.paper.archive.client import Client, Refused, Unanswered
from fairseat.paper.archive.deposits_file import DepositsFile
from fairseat.paper.archive.records import DEPOSITIONS, RECORDS

logger = logging.getLogger(__name__)

UPLOAD_ATTEMPTS = 3
PUBLICATION_CHECKS = 8  # with doubling pauses, four minutes


def deposit(bundle: Path, zenodo: dict[str, Any], token: str, deposits_path: Path) -> str:
    """Upload, and say where it is. `deposits_path` is the file that keeps the record's number."""
    if not zenodo["creators"]:
        raise InputError(
            'a Zenodo record needs creators: set zenodo.creators to [{name: "Family, Given"}]'
        )
    client = Client(zenodo["server"], token)
    deposits = DepositsFile(deposits_path, client.base, zenodo["record"])
    try:
        return _deposit(client, bundle, zenodo, deposits)
    except (KeyError, TypeError, AttributeError) as error:
        raise TransferError(f"Zenodo's answer is not as documented ({error!r})") from None


def _deposit(client: Client, bundle: Path, zenodo: dict[str, Any], deposits: DepositsFile) -> str:
    checksum = f"md5:{hashlib.md5(bundle.read_bytes(), usedforsecurity=False).hexdigest()}"
    number, published = records.find(client, deposits, zenodo["record"])
    newest = int(published["id"]) if published else None
    # The bundle holds the title, description and creators, so its checksum covers them too.
    if published and records.checksum_in(published, bundle.name) == checksum:
        deposits.keep(number or int(published["id"]), int(published["parent"]["id"]), newest)
        return f"Already published: {client.base}/records/{published['id']}"

    number = number or records.start_draft(client, deposits, published, bundle.name)
    address = f"{RECORDS}/{number}/draft"
    draft = client.call("GET", address)
    records.require_ours(draft, bundle.name)
    concept = int(draft["parent"]["id"])
    deposits.keep(number, concept, newest)
    links = client.call("GET", f"{DEPOSITIONS}/{number}")["links"]
    if records.checksum_in(draft, bundle.name) != checksum:
        _upload(client, f"{links['bucket']}/{quote(bundle.name)}", bundle, checksum)
        draft = client.call("GET", address)  # It may have been edited during a long upload.

    sent = metadata.updated(draft, zenodo)
    saved = client.call("PUT", address, sent)
    if losses := metadata.losses(sent, saved):
        raise TransferError(
            f"Zenodo did not keep all of the metadata ({'; '.join(losses)}). Nothing was "
            f"published. Correct it under `zenodo` in the config, or at {links['html']}"
        )
    records.require_ours(saved, bundle.name)
    if records.checksum_in(saved, bundle.name) != checksum:
        raise TransferError(f"the draft's {bundle.name} is not the one that was sent; run again")
    if not zenodo["publish"]:
        return f"Draft, not published: {links['html']}"
    _publish(client, f"{DEPOSITIONS}/{number}")
    deposits.keep(number, concept, number)
    return f"Published: {client.base}/records/{number}"


def _upload(client: Client, address: str, bundle: Path, checksum: str) -> None:
    for attempt in range(1, UPLOAD_ATTEMPTS + 1):
        try:
            if client.call("PUT", address, file=bundle)["checksum"] == checksum:
                return
            logger.warning("Zenodo's checksum of %s differs from ours", bundle.name)
        except Refused as refusal:
            # Zenodo reports a transfer that broke off as a bad request.
            if "try again" not in str(refusal) or attempt == UPLOAD_ATTEMPTS:
                raise
            logger.warning("%s", refusal)
    client.call("DELETE", address)
    raise TransferError(
        f"Zenodo's checksum of {bundle.name} was still wrong at upload {UPLOAD_ATTEMPTS}. The file "
        "was taken out of the draft, and nothing was published"
    )


def _publish(client: Client, address: str) -> None:
    try:
        client.call("POST", f"{address}/actions/publish")
    except Unanswered as error:
        logger.warning("%s; waiting to see whether it publishes all the same", error)
        for check in range(1, PUBLICATION_CHECKS + 1):
            web.wait_before_retry(check)
            if client.call("GET", address)["submitted"]:
                return
        raise TransferError(
            f"{error}. The draft is not published yet, but Zenodo may still be at it. Run again "
            "later: the same bundle is never published twice"
        ) from None
