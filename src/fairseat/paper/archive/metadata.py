"""What a Zenodo record says about the bundle, and whether Zenodo kept it."""

import html
import logging
import re
import unicodedata
from collections import Counter
from datetime import UTC, datetime
from typing import Any

from fairseat import __version__
from fairseat.errors import name_some

logger = logging.getLogger(__name__)

LICENCE = "mit"
PAPER = "2012.02292"


def deposit_metadata(zenodo: dict[str, Any]) -> dict[str, Any]:
    """In the form of Zenodo's deposit API, for whoever uploads the bundle in another way."""
    return {
        "upload_type": "software",
        "title": zenodo["title"],
        "description": zenodo["description"],
        "creators": [  # That API knows no organisations.
            {key: value for key, value in creator.items() if key != "type"}
            for creator in zenodo["creators"]
        ],
        "version": __version__,
        "license": LICENCE,
        "access_right": "open",
        "related_identifiers": [{"identifier": f"arXiv:{PAPER}", "relation": "references"}],
    }


def updated(draft: dict[str, Any], zenodo: dict[str, Any]) -> dict[str, Any]:
    """The body that sets our fields. Zenodo erases the metadata that a body does not repeat.

    Access and identifiers stay as they are if left out, and communities lie outside the record.
    """
    defaults: dict[str, Any] = {
        "resource_type": {"id": "software"},
        "rights": [{"id": LICENCE}],
        "publisher": "Zenodo",
        "publication_date": datetime.now(UTC).date().isoformat(),
    }
    metadata = defaults | {key: value for key, value in draft["metadata"].items() if value}
    metadata |= {
        "title": zenodo["title"],
        "description": zenodo["description"],
        "creators": [_creator(creator) for creator in zenodo["creators"]],
        "version": __version__,
    }
    related = metadata.get("related_identifiers", [])
    if not any(PAPER in entry.get("identifier", "") for entry in related):
        paper = {"identifier": f"arXiv:{PAPER}", "scheme": "arxiv"}
        metadata["related_identifiers"] = [
            *related,
            paper | {"relation_type": {"id": "references"}},
        ]
    return {
        "metadata": _bare_terms(metadata),
        "custom_fields": _bare_terms(draft.get("custom_fields", {})),
        "files": {"enabled": True, "default_preview": draft["files"].get("default_preview")},
    }


def losses(sent: dict[str, Any], saved: dict[str, Any]) -> list[str]:
    """What Zenodo objected to or left out, though it answered 200."""
    objections = [
        f"{error['field']}: {' '.join(map(str, error['messages']))}"
        for error in saved.get("errors", [])
        if error.get("severity", "error") == "error"  # a community's checks may also give advice
    ]
    # Compared word by word, as Zenodo tidies spaces, quotes and HTML.
    return objections or [
        f"{field}: lost {name_some(missing)}"
        for part in ("metadata", "custom_fields")
        for field, value in sent[part].items()
        if (missing := _words(value) - _words(saved.get(part, {}).get(field)))
    ]


def bare_orcid(creator: dict[str, str]) -> str:
    """As Zenodo stores it: in groups of four, without the address."""
    signs = re.sub(r"[\s-]", "", creator.get("orcid", "")).rstrip("/").rpartition("/")[2]
    return "-".join(re.findall(".{1,4}", signs.upper()))


def is_person(creator: dict[str, str]) -> bool:
    if "type" in creator:
        return creator["type"] == "person"
    return creator["name"].count(",") == 1 or bool(bare_orcid(creator))


def _creator(given: dict[str, str]) -> dict[str, Any]:
    name = given["name"]
    creator: dict[str, Any] = {"type": "organizational", "name": name}
    if is_person(given):
        names = map(str.strip, name.split(",") if name.count(",") == 1 else [name])
        creator = dict(zip(("family_name", "given_name"), names, strict=False), type="personal")
    elif "type" not in given:
        logger.warning(
            'The creator %r is taken for an organisation. For a person, write "Family, Given" or '
            "add `type: person`",
            name,
        )
    if orcid := bare_orcid(given):
        creator["identifiers"] = [{"scheme": "orcid", "identifier": orcid}]
    affiliations = [{"name": given["affiliation"]}] if given.get("affiliation") else []
    return {"person_or_org": creator, "affiliations": affiliations}


def _bare_terms(value: Any) -> Any:
    """Zenodo shows a licence, funder or subject with its title, but takes only the id back."""
    if isinstance(value, list):
        return [_bare_terms(item) for item in value]
    if not isinstance(value, dict):
        return value
    return {"id": value["id"]} if "id" in value else {k: _bare_terms(v) for k, v in value.items()}


def _words(value: Any) -> Counter[str]:
    if isinstance(value, dict | list):
        return sum(map(_words, value.values() if isinstance(value, dict) else value), Counter())
    text = unicodedata.normalize("NFKC", html.unescape(value)) if isinstance(value, str) else ""
    return Counter(re.findall(r"\w+", text.casefold()))
