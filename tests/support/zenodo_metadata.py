"""How Zenodo reads, cleans and shows metadata, as its source has it."""

import re
from copy import deepcopy

REQUIRED = ("title", "creators", "resource_type", "publication_date", "publisher")


def from_legacy(body):
    """The deposit API's metadata as a whole record: what the body lacks is empty, and open."""
    given = body.get("metadata", {})
    files = "public" if given.get("access_right", "open") == "open" else "restricted"
    metadata = {key: given[key] for key in ("title", "description", "version") if key in given}
    if given:
        metadata |= {
            "resource_type": {"id": given["upload_type"]},
            "creators": [_creator(creator) for creator in given["creators"]],
            "rights": [{"id": given.get("license", "cc-by-4.0")}],
            "publisher": "Zenodo",
            "publication_date": "2030-01-01",
        }
    return {"metadata": metadata, "access": {"record": "public", "files": files}}


def _creator(given):
    family, _, first = given["name"].partition(", ")
    ids = [{"scheme": "orcid", "identifier": given["orcid"]}] if "orcid" in given else []
    person = {"type": "personal", "family_name": family, "given_name": first, "identifiers": ids}
    return {"person_or_org": person}


def validate(metadata):
    """What is kept, and the errors. Unknown tags leave a description without any error."""
    kept, errors = deepcopy(metadata), []

    def error(field, message):
        errors.append({"field": f"metadata.{field}", "messages": [message]})

    for field in REQUIRED:
        if not kept.get(field):
            error(field, "Missing data for required field.")
    for field in ("title", "description"):
        if field in kept and len(kept[field]) < 3:
            error(field, "Shorter than minimum length 3.")
            del kept[field]
    if "description" in kept:
        text = re.sub(r"</?(?!(?:p|a|b|em|br)\b)[a-z]+[^>]*>", "", kept["description"])
        kept["description"] = re.sub(r"&(?!\w+;)", "&amp;", text).replace("< ", "&lt; ").strip()
    for at, creator in enumerate(kept.get("creators", [])):
        person = creator["person_or_org"]
        if not all(_is_orcid(entry["identifier"]) for entry in person.get("identifiers", [])):
            error(f"creators.{at}.person_or_org.identifiers.0.identifier", "Invalid ORCID.")
            del person["identifiers"]
        for entry in person.get("identifiers", []):
            entry["identifier"] = "-".join(
                re.findall("....", re.sub("[- ]", "", entry["identifier"]))
            )
        if not person.get({"personal": "family_name", "organizational": "name"}[person["type"]]):
            error(f"creators.{at}.person_or_org", "Name cannot be blank.")
        if person["type"] == "personal":
            person["name"] = ", ".join(filter(None, map(person.get, ("family_name", "given_name"))))
    if any("id" in right and len(right) > 1 for right in kept.get("rights", [])):
        error("rights", "Only an existing id or free text is accepted, but not both")
        del kept["rights"]
    return kept, errors


def _is_orcid(text):
    digits = [10 if sign == "X" else int(sign) for sign in re.findall(r"[\dX]", text)]
    return len(digits) == 16 and sum(d * 2 ** (15 - at) for at, d in enumerate(digits)) % 11 == 1


def expand(value):
    """A term from one of Zenodo's vocabularies is stored as its id, and shown with its title."""
    if isinstance(value, list):
        return [expand(item) for item in value]
    if not isinstance(value, dict):
        return value
    title = {"title": {"en": value["id"].upper()}} if "id" in value else {}
    return {key: expand(item) for key, item in value.items()} | title
