"""Zenodo's records, as its source has them, with faults on demand.

Written from zenodo-rdm (site/zenodo_rdm/legacy), invenio-rdm-records and invenio-drafts-resources.
Zenodo keeps one record and shows it in two ways: whole under /api/records, and simplified under
/api/deposit/depositions.
"""

import hashlib
import json
import re
from copy import deepcopy

from tests.support.zenodo_metadata import expand, from_legacy, validate

TOKEN = "MARKEDTOKEN123"
D, R = "/api/deposit/depositions", "/api/records"
WHOLE = "application/vnd.inveniordm.v1+json"
OPEN = {"record": "public", "files": "public"}


class Refusal(Exception):
    pass


class FakeZenodo:
    def __init__(self):
        self.records = {}
        self.faults = []  # (pattern of "METHOD path", kind); each strikes once
        self.numbers = 0
        self.deleted = set()  # numbers that stood for all versions of a record
        self.late = None  # a call that was answered with 504, and is still being worked on
        self.late_by = self.calls_until_late_ends = 0

    def __call__(self, request):
        self.url, call = request.server.url, f"{request.command} {request.path}"
        self.calls_until_late_ends -= 1
        if self.late and self.calls_until_late_ends < 0:
            self.answer(self.late)
            self.late = None
        fault = next((fault for fault in self.faults if re.search(fault[0], call)), None)
        kind = fault and self.faults.pop(self.faults.index(fault))[1]
        if callable(kind):  # what somebody does in the browser just then
            kind()
        if request.headers.get("Authorization") != f"Bearer {TOKEN}":
            message = f"bad {request.headers.get('Authorization')}"
            request.reply(401, {"status": 401, "message": message})
        elif kind == 429:
            request.reply(429, {"message": "slow down"}, {"Retry-After": 7})
        elif kind in (502, 504):
            if kind == 504:
                self.late, self.calls_until_late_ends = request, self.late_by
            request.reply(kind, b"<html>Gateway</html>")
        elif kind == "transfer failed":
            request.reply(400, {"message": "The file upload transfer failed, please try again."})
        elif kind != "reset":
            request.body += b"!" * (kind == "corrupt")
            answer = self.answer(request)
            if kind != "lost answer":
                request.reply(*answer)

    def answer(self, request):
        try:
            return self.route(request)
        except Refusal as refusal:
            status, message, *errors = refusal.args
            return status, {"status": status, "message": message, "errors": errors}

    def route(self, request):
        if (request.command, request.path) == ("POST", D):
            return 201, self.simple(self.create(**from_legacy(json.loads(request.body))))
        api, number, rest = re.fullmatch(r"(\D+)/(\d+)(.*)", request.path).groups()
        number = int(number)
        if number in self.deleted:
            raise Refusal(410, "The record has been deleted.")
        view = self.whole if api == R and request.headers["Accept"] == WHOLE else self.simple
        match request.command, api.rpartition("/")[2], rest:
            case "GET", "depositions", "":
                return 200, view(number)
            case "GET", "depositions", "/files":
                return 200, self.simple(number)["files"]
            case "PUT", "depositions", "":
                self.save(number, from_legacy(json.loads(request.body)))
                return 200, view(number)  # without the errors
            case "POST", "depositions", "/actions/publish":
                return 202, view(self.publish(number))
            case "POST", "depositions", "/actions/newversion":
                return 201, view(self.import_files(self.new_version(number)))
            case "GET", "records", "":
                self.find(number, published=True)
                return 200, view(number)
            case "GET", "records", "/versions/latest":
                own = number in self.records
                concept = self.find(number, published=True)["concept"] if own else number
                location = f"{self.url}{R}/{self.latest(concept)}"
                return 301, {"status": 301, "location": location}, {"Location": location}
            case "POST", "records", "/versions":
                return 201, view(self.new_version(number))
            case "GET", "records", "/draft":
                self.find(number, published=False)
                return 200, view(number)
            case "PUT", "records", "/draft":
                errors = self.save(number, json.loads(request.body))
                return 200, view(number) | ({"errors": errors} if errors else {})
            case _, "files", _ if self.find(number)["submitted"]:
                raise Refusal(403, "Permission denied.")
            case "PUT", "files", name:
                self.records[number]["files"][name[1:]] = request.body
                return 201, {"checksum": f"md5:{md5(request.body)}"}
            case "DELETE", "files", name:
                del self.records[number]["files"][name[1:]]
                return 204, b""
        raise Refusal(405, "The method is not allowed for the requested URL.")

    def find(self, number, published=None):
        record = self.records.get(number)
        if not record or published not in (None, record["submitted"]):
            raise Refusal(404, "The persistent identifier does not exist.")
        if record.get("withdrawn"):
            raise Refusal(410, "Record deleted")
        return record

    def versions(self, concept, published):
        wanted = (concept, published)
        return [n for n, r in self.records.items() if (r["concept"], r["submitted"]) == wanted]

    def latest(self, concept):
        if not self.versions(concept, published=True):
            raise Refusal(404, "Not found.")
        return self.versions(concept, published=True)[-1]

    def create(self, **fields):
        self.numbers += 1
        empty = {"files": {}, "metadata": {}, "custom_fields": {}, "access": OPEN, "review": None}
        own = {"concept": 1000 + self.numbers, "submitted": False}
        self.records[self.numbers] = deepcopy(empty | own | fields)
        return self.numbers

    def new_version(self, number):
        concept = self.find(number, published=True)["concept"]
        if drafts := self.versions(concept, published=False):
            return drafts[0]
        latest = self.records[self.latest(concept)]
        number = self.create(**latest | {"files": {}, "submitted": False})
        self.records[number]["metadata"].pop("version", None)
        return number

    def discard(self, number):
        """With just one published version, Zenodo also deletes the number of all versions."""
        concept = self.find(number, published=False)["concept"]
        del self.records[number]
        if len(self.versions(concept, published=True)) == 1:
            self.deleted.add(concept)

    def import_files(self, number):
        draft = self.records[number]
        if draft["files"]:
            error = {"field": "files.enabled", "messages": ["Please remove all files first."]}
            raise Refusal(400, "A validation error occurred.", error)
        draft["files"] = dict(self.records[self.latest(draft["concept"])]["files"])
        return number

    def save(self, number, data):
        """Replaces the metadata by what is valid in `data`, and returns the errors."""
        draft = self.find(number, published=False)
        draft["metadata"], errors = validate(data.get("metadata", {}))
        draft["custom_fields"] = data.get("custom_fields", {})
        draft["access"] = data.get("access", draft["access"])
        if not draft["files"]:
            errors.append({"field": "files.enabled", "messages": ["Missing uploaded files."]})
        return errors

    def publish(self, number):
        draft = self.find(number, published=False)
        if errors := self.save(number, draft):
            raise Refusal(400, "A validation error occurred.", *errors)
        if draft["review"]:
            raise Refusal(400, "You cannot publish a draft with an open review request.")
        draft["submitted"] = True
        return number

    def simple(self, number):
        record = self.find(number)
        links = {
            "bucket": f"{self.url}/api/files/{number}",
            "html": f"{self.url}/{'records' if record['submitted'] else 'deposit'}/{number}",
            "latest_draft": f"{self.url}{D}/{number}",
        }
        return {
            "id": number,
            "conceptrecid": str(record["concept"]),
            "submitted": record["submitted"],
            "files": [{"filename": k, "checksum": md5(v)} for k, v in record["files"].items()],
            "links": links,
        }

    def whole(self, number):
        record = self.find(number)
        reviews = {None: "draft", "created": "draft_with_review", "submitted": "in_review"}
        entries = {k: {"key": k, "checksum": f"md5:{md5(v)}"} for k, v in record["files"].items()}
        return {
            "id": str(number),
            "parent": {"id": str(record["concept"])},
            "is_published": record["submitted"],
            "status": "published" if record["submitted"] else reviews[record["review"]],
            "access": {"embargo": {"active": False, "reason": None}} | record["access"],
            "metadata": expand(record["metadata"]),
            "custom_fields": record["custom_fields"],
            "files": {"enabled": True, "entries": entries},
        }


def md5(data):
    return hashlib.md5(data).hexdigest()
