"""As much of Zenodo's deposit API as the client uses, with faults on demand."""

import hashlib
import re

TOKEN = "MARKEDTOKEN123"
D = "/api/deposit/depositions"


class FakeZenodo:
    def __init__(self):
        self.records = {}
        self.faults = []  # (pattern of "METHOD path", kind); each strikes once

    def __call__(self, request):
        call = f"{request.command} {request.path}"
        fault = next((fault for fault in self.faults if re.search(fault[0], call)), None)
        kind = fault and self.faults.pop(self.faults.index(fault))[1]
        if request.headers.get("Authorization") != f"Bearer {TOKEN}":
            message = f"bad {request.headers.get('Authorization')}"
            request.reply(401, {"status": 401, "message": message})
        elif kind == 429:
            request.reply(429, {"message": "slow down"}, {"Retry-After": 7})
        elif kind == 502:
            request.reply(502, b"<html>Bad gateway</html>")
        elif kind != "reset":
            answer = self.act(request, request.body + b"!" * (kind == "corrupt"))
            if kind != "lost answer":
                request.reply(*answer)

    def act(self, request, body):
        if request.path == D:
            return 201, self.view(self.create({}), request)
        number, rest = re.fullmatch(r"\D+(\d+)(.*)", request.path).groups()
        number = int(number)
        if number not in self.records:
            return 404, {"status": 404, "message": "no such record"}
        record = self.records[number]
        match request.command, rest:
            case "GET", "":
                return 200, self.view(number, request)
            case "GET", "/files":
                files = record["files"].items()
                return 200, [{"filename": name, "checksum": md5(data)} for name, data in files]
            case "POST", "/actions/newversion":
                view = self.view(number, request)
                view["links"]["latest_draft"] = (
                    f"{request.server.url}{D}/{self.create(record['files'])}"
                )
                return 201, view
            case _ if record["submitted"]:
                return 403, {"status": 403, "message": "published records are final"}
            case "POST", "/actions/publish":
                record["submitted"] = True
                return 202, self.view(number, request)
            case "PUT", "":
                record["metadata"] = body
                return 200, self.view(number, request)
            case "PUT", name:
                record["files"][name[1:]] = body
                return 201, {"checksum": f"md5:{md5(body)}"}
            case "DELETE", name:
                del record["files"][name[1:]]
                return 204, b""

    def create(self, files):
        number = max(self.records, default=0) + 1
        self.records[number] = {"files": dict(files), "submitted": False}
        return number

    def view(self, number, request):
        url = request.server.url
        links = {"bucket": f"{url}/api/files/{number}", "html": f"{url}/deposit/{number}"}
        return {"id": number, "submitted": self.records[number]["submitted"], "links": links}


def md5(data):
    return hashlib.md5(data).hexdigest()
