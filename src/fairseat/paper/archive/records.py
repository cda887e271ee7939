"""Finding the Zenodo record to continue, and making sure that it is ours to change."""

import logging
from typing import Any

from fairseat.errors import InputError, TransferError, name_some
from fairseat.paper.archive.client import Client, Refused, Unanswered
from fairseat.paper.archive.deposits_file import DepositsFile
from fairseat.paper.archive.metadata import LICENCE

logger = logging.getLogger(__name__)

# Two views of one record. The first takes a file in one call, but simplifies the metadata: it
# would lose a grant or a subject that was picked in the browser.
DEPOSITIONS, RECORDS = "/api/deposit/depositions", "/api/records"
MISSING, DELETED = 404, 410

Record = dict[str, Any]


def find(
    client: Client, deposits: DepositsFile, configured: int | None
) -> tuple[int | None, Record | None]:
    """The number of the draft to continue, and the newest published version. Changes nothing."""
    afresh = f"To start a new record with a DOI of its own, delete {deposits.path}"
    try:
        if found := _find_known(client, deposits, configured):
            return found
    except Refused as refusal:
        if refusal.status != DELETED:
            raise
        raise InputError(
            f"the record was deleted, or the draft of its second version was discarded ({refusal})."
            f" To continue it, set zenodo.record to the number of a published version: it ends "
            f"that version's address at {client.base}/me/uploads. {afresh}"
            f"{' and unset zenodo.record' if configured else ''}"
        ) from None

    if configured:
        raise InputError(f"zenodo.record: {client.base} has no record {configured}")
    if deposits.number and not deposits.concept:
        raise InputError(
            f"the draft {deposits.number} is gone from {client.base}. If it was a new version, "
            f"set zenodo.record to the number of a published one. {afresh}"
        )
    if deposits.number:
        logger.warning("Zenodo's draft %s has been deleted; starting another", deposits.number)
    elif earlier := deposits.configured_before():
        raise InputError(
            f"this folder has uploaded to a record before. To continue it, set zenodo.record to "
            f"{' or '.join(earlier)} again. {afresh}"
        )
    return None, None


def _find_known(
    client: Client, deposits: DepositsFile, configured: int | None
) -> tuple[int | None, Record | None] | None:
    for number in filter(None, (deposits.number, configured)):
        # The configured number may be that of all versions, which is tried below.
        absent = (MISSING,) if number == deposits.number else (MISSING, DELETED)
        if deposition := _get(client, f"{DEPOSITIONS}/{number}", absent):
            if deposition["submitted"]:
                return None, client.call("GET", f"{RECORDS}/{number}/versions/latest")
            return number, _newest(client, deposits, int(deposition["conceptrecid"]), DELETED)
    for concept in filter(None, (deposits.concept, configured)):
        if published := _newest(client, deposits, concept):
            return None, published
    return None


def _newest(client: Client, deposits: DepositsFile, concept: int, *absent: int) -> Record | None:
    """Asked for by a version's own number if one is known, as the concept's may be deleted."""
    number = deposits.published(concept) or concept
    return _get(client, f"{RECORDS}/{number}/versions/latest", (MISSING, *absent))


def start_draft(client: Client, deposits: DepositsFile, published: Record | None, name: str) -> int:
    """A draft of the next version, or else of a new record."""
    if published:
        require_ours(published, name)
        # Unlike `newversion`, this copies no files, and returns the draft if there is one already.
        return int(client.call("POST", f"{RECORDS}/{published['id']}/versions", repeat=True)["id"])
    try:
        created = client.call("POST", DEPOSITIONS, {})
    except Unanswered as error:
        raise TransferError(
            f"{error}. A draft may exist all the same: look at {client.base}/me/uploads, and if "
            "it does, set zenodo.record to its number. Then run again"
        ) from None
    # At once, so that a failure from here on leaves no second draft behind.
    deposits.keep(created["id"], int(created["conceptrecid"]))
    return created["id"]


def require_ours(record: Record, name: str) -> None:
    """Refuse a record unless it is open, under our licence, and has no file but the bundle."""
    access, files = record["access"], record["files"].get("entries", {})
    licences = [right.get("id", "its own") for right in record["metadata"].get("rights", [])]
    objections = {
        "it is restricted": access["record"] != "public",
        "its files are restricted": access["files"] != "public",
        "it is under embargo": access.get("embargo", {}).get("active"),
        f"it holds other files ({name_some(sorted(set(files) - {name}))})": set(files) - {name},
        "it was published without files": record["is_published"] and not files,
        f"its licence is {name_some(licences)}, not MIT": licences and LICENCE not in licences,
        "it awaits a community's review, which may publish it": record["status"] == "in_review",
    }
    if found := [objection for objection, applies in objections.items() if applies]:
        remedy = (
            "To continue it all the same, start a new version in the browser, open, under MIT and "
            "without files, and set zenodo.record to that draft's number"
            if record["is_published"]
            else "Change that in the browser, or set zenodo.record to another draft"
        )
        raise InputError(
            f"Zenodo's record {record['id']} is not one that fairseat may change or publish: "
            f"{', and '.join(found)}. {remedy}"
        )


def checksum_in(record: Record, name: str) -> str | None:
    return record["files"].get("entries", {}).get(name, {}).get("checksum")


def _get(client: Client, address: str, absent: tuple[int, ...]) -> Record | None:
    try:
        return client.call("GET", address)
    except Refused as refusal:
        if refusal.status not in absent:
            raise
        return None
