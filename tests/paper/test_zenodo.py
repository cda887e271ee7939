import json
from types import SimpleNamespace

import pytest

from fairseat.archive.client import Client
from fairseat.archive.deposit import deposit
from fairseat.errors import InputError, TransferError
from tests.support.server import serve
from tests.support.zenodo import TOKEN, FakeZenodo

SETTINGS = {"title": "T", "description": "D", "creators": [{"name": "Family, Given"}]}


@pytest.fixture
def zenodo(tmp_path):
    fake = FakeZenodo()
    with serve(fake) as server:

        def upload(content=b"one", token=TOKEN, **changes):
            (bundle := tmp_path / "b.zip").write_bytes(content)
            settings = SETTINGS | {"server": server.url, "publish": False, "record": None} | changes
            return deposit(bundle, settings, token, tmp_path / "memory.json")

        yield SimpleNamespace(upload=upload, server=server, **vars(fake))


def state(zenodo):
    return [
        (record["files"].get("b.zip"), record["submitted"]) for record in zenodo.records.values()
    ]


def test_a_draft_is_updated_and_a_published_record_gets_a_new_version(zenodo):
    assert zenodo.upload() == f"Draft, not published: {zenodo.server.url}/deposit/1"
    assert json.loads(zenodo.records[1]["metadata"])["metadata"].items() >= SETTINGS.items()
    zenodo.upload(b"two")
    assert state(zenodo) == [(b"two", False)]
    assert zenodo.upload(b"two", publish=True).startswith("Published")
    zenodo.upload(b"three")
    zenodo.upload(b"four")
    assert state(zenodo) == [(b"two", True), (b"four", False)]
    assert not any(TOKEN in request.path for request in zenodo.server.requests)


@pytest.mark.parametrize("fault", ["reset", "lost answer", 429, 502, "corrupt"])
def test_an_upload_is_retried_from_the_start(zenodo, fault):
    zenodo.faults += [("PUT /api/files", fault)] * 2
    zenodo.upload()
    assert state(zenodo) == [(b"one", False)]


def test_a_checksum_that_stays_wrong_stops_the_publication(zenodo):
    zenodo.faults += [("PUT /api/files", "corrupt")] * 3
    with pytest.raises(TransferError, match="checksum"):
        zenodo.upload(publish=True)
    assert state(zenodo) == [(None, False)]


def test_creating_is_repeated_only_after_429(zenodo, waits):
    zenodo.faults += [("POST", 429), ("POST", "lost answer")]
    with pytest.raises(TransferError, match="A draft may exist"):
        zenodo.upload()
    assert waits == [7]
    zenodo.upload(record=1)
    assert state(zenodo) == [(b"one", False)]


def test_publishing_is_checked_and_never_repeated(zenodo):
    zenodo.faults += [("publish", 502), ("publish", "lost answer")]
    with pytest.raises(TransferError, match="502"):
        zenodo.upload(publish=True)
    assert zenodo.upload(publish=True).startswith("Published")
    assert sum("publish" in request.path for request in zenodo.server.requests) == 2


def test_a_deleted_draft_is_replaced(zenodo):
    zenodo.upload()
    zenodo.records.clear()
    zenodo.upload(b"two")
    assert state(zenodo) == [(b"two", False)]


def test_a_token_that_the_server_echoes_is_hidden(zenodo):
    with pytest.raises(TransferError, match="401 bad Bearer <token>"):
        zenodo.upload(token="WRONG")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"creators": []}, "creators"),
        ({"token": ""}, "ZENODO_TOKEN"),
        ({"token": "a\nb"}, "no token"),
    ],
)
def test_refusals_before_any_call(zenodo, changes, message):
    with pytest.raises(InputError, match=message):
        zenodo.upload(**changes)
    assert not zenodo.server.requests


def test_the_token_goes_to_no_other_server(zenodo):
    with serve(lambda request: request.reply(200)) as other, pytest.raises(TransferError):
        Client(zenodo.server.url, TOKEN).call("GET", other.url)
    assert not other.requests
