import json
from contextlib import suppress
from copy import deepcopy

import pytest

from fairseat.errors import InputError, TransferError
from fairseat.paper.archive.client import Client
from fairseat.paper.archive.deposit import deposit
from tests.support.server import serve
from tests.support.zenodo import TOKEN, FakeZenodo

SETTINGS = {"title": "Title", "description": "Words", "creators": [{"name": "Family, Given"}]}
ORCID = "0000-0002-1825-0097"  # ORCID's own example


@pytest.fixture
def zenodo(tmp_path):
    fake, memory = FakeZenodo(), tmp_path / "memory.json"
    with serve(fake) as server:

        def upload(content=b"one", token=TOKEN, **changes):
            (bundle := tmp_path / "b.zip").write_bytes(content)
            settings = SETTINGS | {"server": server.url, "publish": False, "record": None} | changes
            return deposit(bundle, settings, token, memory)

        fake.upload, fake.server, fake.memory = upload, server, memory
        yield fake


def state(zenodo):
    return [
        (record["files"].get("b.zip"), record["submitted"]) for record in zenodo.records.values()
    ]


def test_a_draft_is_updated_and_a_published_record_gets_a_new_version(zenodo):
    assert zenodo.upload() == f"Draft, not published: {zenodo.server.url}/deposit/1"
    metadata = zenodo.records[1]["metadata"]
    assert (metadata["title"], metadata["description"]) == ("Title", "Words")
    assert metadata["creators"][0]["person_or_org"]["family_name"] == "Family"
    assert (metadata["rights"], metadata["resource_type"]) == ([{"id": "mit"}], {"id": "software"})
    zenodo.upload(b"two")
    assert state(zenodo) == [(b"two", False)]
    assert zenodo.upload(b"two", publish=True).startswith("Published")
    zenodo.upload(b"three")
    zenodo.upload(b"four")
    assert state(zenodo) == [(b"two", True), (b"four", False)]
    assert not any(TOKEN in request.path for request in zenodo.server.requests)


@pytest.mark.parametrize("fault", ["reset", "lost answer", 429, 502, "corrupt", "transfer failed"])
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
    assert waits == [8]  # Zenodo rounds its 7 down.
    zenodo.upload(record=1)
    assert state(zenodo) == [(b"one", False)]


def test_publishing_is_checked_and_never_repeated(zenodo):
    zenodo.faults += [("publish", 502), ("publish", "lost answer")]
    with pytest.raises(TransferError, match="502"):
        zenodo.upload(publish=True)
    assert zenodo.upload(publish=True).startswith("Published")
    assert sum("publish" in request.path for request in zenodo.server.requests) == 2


def concepts(zenodo):
    return {record["concept"] for record in zenodo.records.values()}


def test_a_publication_that_ends_after_its_504_is_waited_for(zenodo):
    zenodo.faults += [("publish", 504)]
    zenodo.late_by = 3
    assert zenodo.upload(publish=True).startswith("Published")
    assert state(zenodo) == [(b"one", True)]


@pytest.mark.parametrize("ends", range(8))
def test_a_publication_that_outlasts_the_run_happens_once(zenodo, ends):
    zenodo.faults += [("publish", 504)]
    zenodo.late_by = 1000
    with pytest.raises(TransferError, match="504"):
        zenodo.upload(publish=True)
    zenodo.calls_until_late_ends = ends
    with suppress(TransferError):
        zenodo.upload(publish=True)
    assert zenodo.upload(publish=True) == f"Already published: {zenodo.server.url}/records/1"
    assert state(zenodo) == [(b"one", True)]


FOREIGN = {
    "its files are restricted": {"access": {"record": "public", "files": "restricted"}},
    "it is restricted": {"access": {"record": "restricted", "files": "public"}},
    "embargo": {"access": {"record": "public", "files": "restricted", "embargo": {"active": True}}},
    "'patients.csv'": {"files": {"patients.csv": b"private", "b.zip": b"zero"}},
    "'gpl-3.0'": {"metadata": {"rights": [{"id": "gpl-3.0"}]}},
}


@pytest.mark.parametrize("published", [False, True])
@pytest.mark.parametrize("cause", FOREIGN)
def test_a_record_that_is_not_just_the_open_bundle_is_left_alone(zenodo, cause, published):
    zenodo.create(**{"files": {"b.zip": b"zero"}, "submitted": published} | FOREIGN[cause])
    before = deepcopy(zenodo.records)
    with pytest.raises(InputError, match=cause):
        zenodo.upload(record=1, publish=True)
    assert zenodo.records == before


def test_the_newest_version_counts_and_an_empty_draft_of_it_is_a_way_on(zenodo):
    zenodo.upload(publish=True)
    zenodo.records[zenodo.new_version(1)] |= {"files": {"paper.pdf": b"x"}, "submitted": True}
    with pytest.raises(InputError, match=r"record 2.*'paper\.pdf'"):
        zenodo.upload(b"two")
    zenodo.upload(b"two", record=zenodo.new_version(2), publish=True)
    assert zenodo.records[3]["files"] == {"b.zip": b"two"}


def test_a_file_that_arrives_during_the_upload_stops_the_publication(zenodo):
    zenodo.faults += [("PUT /api/files", lambda: zenodo.records[1]["files"].update(notes=b"x"))]
    with pytest.raises(InputError, match="'notes'"):
        zenodo.upload(publish=True)
    assert not zenodo.records[1]["submitted"]


def test_a_draft_that_a_community_may_accept_any_moment_is_left_alone(zenodo):
    zenodo.upload()
    zenodo.records[1]["review"] = "submitted"
    with pytest.raises(InputError, match="review"):
        zenodo.upload(b"two")
    assert state(zenodo) == [(b"one", False)]


def test_what_was_added_in_the_browser_is_kept(zenodo):
    zenodo.upload()
    added = {
        "subjects": [{"subject": "fairness"}, {"id": "euroscivoc:297"}],
        "funding": [
            {"funder": {"id": "00k4n6c32"}, "award": {"id": "00k4n6c32::1"}},
            {"funder": {"name": "A trust"}, "award": {"number": "7", "title": {"en": "Seats"}}},
        ],
        "rights": [{"id": "mit"}, {"id": "cc-by-4.0"}],
        "resource_type": {"id": "workflow"},
    }
    cited = {"identifier": "10.1234/x", "scheme": "doi", "relation_type": {"id": "cites"}}
    communities = {"legacy:communities": ["recsys"]}
    zenodo.records[1]["metadata"] |= added | {"related_identifiers": [cited]}
    zenodo.records[1]["custom_fields"] = communities
    zenodo.upload(b"two", publish=True)
    zenodo.upload(b"three", publish=True, title="Another")
    for record in zenodo.records.values():
        assert record["metadata"].items() >= added.items()
        assert record["custom_fields"] == communities
        related = [entry["identifier"] for entry in record["metadata"]["related_identifiers"]]
        assert related == ["10.1234/x", "arXiv:2012.02292"]
    assert zenodo.records[2]["metadata"]["title"] == "Another"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"title": "T"}, "title: Shorter than"),
        ({"creators": [{"name": "A, B", "orcid": ORCID[:-1] + "8"}]}, "Invalid ORCID"),
        ({"description": "Lists of <length> services"}, "description.*'length'"),
    ],
)
def test_metadata_that_zenodo_drops_stops_the_publication(zenodo, changes, message):
    with pytest.raises(TransferError, match=message):
        zenodo.upload(publish=True, **changes)
    assert state(zenodo) == [(b"one", False)]


def test_metadata_that_zenodo_only_tidies_is_published(zenodo):
    creator = {"name": "Müller,Zoë", "affiliation": "", "orcid": f"https://orcid.org/{ORCID}"}
    zenodo.upload(publish=True, creators=[creator], description="<p>R&D for N < 5</p>\n")
    (saved,) = zenodo.records[1]["metadata"]["creators"]
    assert saved["person_or_org"]["name"] == "Müller, Zoë"
    assert saved["person_or_org"]["identifiers"] == [{"scheme": "orcid", "identifier": ORCID}]


@pytest.mark.parametrize(
    "orcid", ["000000021694233X", "0000 0002 1694 233x", "orcid.org/000000021694233X/"]
)
def test_an_orcid_may_be_written_in_any_usual_way(zenodo, orcid):
    zenodo.upload(publish=True, creators=[{"name": "A, B", "orcid": orcid}])
    (saved,) = zenodo.records[1]["metadata"]["creators"]
    assert saved["person_or_org"]["identifiers"][0]["identifier"] == "0000-0002-1694-233X"


@pytest.mark.parametrize(
    ("creator", "kind", "guessed"),
    [
        ({"name": "The Seat Consortium"}, "organizational", True),
        ({"name": "Seats, Inc.", "type": "organisation"}, "organizational", False),
        ({"name": "Mononym", "type": "person"}, "personal", False),
        ({"name": "Given Family", "orcid": ORCID}, "personal", False),
        ({"name": "Family, Given"}, "personal", False),
    ],
)
def test_a_creator_is_a_person_or_an_organisation(zenodo, caplog, creator, kind, guessed):
    zenodo.upload(publish=True, creators=[creator])
    saved = zenodo.records[1]["metadata"]["creators"][0]["person_or_org"]
    assert (saved["type"], saved["name"]) == (kind, creator["name"])
    assert ("family_name" in saved) == (kind == "personal")
    assert ("type: person" in caplog.text) == guessed


@pytest.mark.parametrize("record", [None, 1, 1001])
@pytest.mark.parametrize("begun_in", ["fairseat", "browser"])
def test_a_discarded_version_is_started_again_under_the_same_record(zenodo, begun_in, record):
    zenodo.upload(publish=True)
    for content in (b"two", b"three"):
        for _ in range(2):
            if begun_in == "browser":
                zenodo.new_version(1)
            else:
                zenodo.upload(b"discarded", record=record)
            zenodo.discard(max(zenodo.records))
        zenodo.upload(content, record=record)
        assert zenodo.upload(content, record=record, publish=True).startswith("Published")
        assert zenodo.upload(content, record=record).startswith("Already published")
    assert state(zenodo) == [(b"one", True), (b"two", True), (b"three", True)]
    assert len(concepts(zenodo)) == 1


def test_a_configured_draft_that_is_discarded_is_started_again(zenodo):
    draft = zenodo.new_version(zenodo.create(files={"b.zip": b"zero"}, submitted=True))
    zenodo.upload(record=draft)
    zenodo.discard(draft)
    zenodo.upload(b"two", record=draft)
    assert zenodo.upload(b"zero", record=draft).startswith("Already published")
    assert state(zenodo) == [(b"zero", True), (b"two", False)]
    assert len(concepts(zenodo)) == 1


@pytest.mark.parametrize("record", [None, 1, 1001])
@pytest.mark.parametrize("remembered", [1, 2, 3], ids=["published", "discarded", "begun again"])
@pytest.mark.parametrize("release", ["1.0", "1.1"])
def test_a_discard_is_got_past_with_the_memory_of_a_release(zenodo, release, remembered, record):
    zenodo.discard(zenodo.new_version(zenodo.create(files={"b.zip": b"zero"}, submitted=True)))
    if remembered == 3:
        zenodo.new_version(1)
    key = f"{zenodo.server.url} {record or ''}".strip()
    concept = {f"all versions of {key}": 1001} if release == "1.1" else {}
    zenodo.memory.write_text(json.dumps({key: remembered} | concept, indent=1) + "\n")
    if remembered == 2 and record != 1:  # No number that is known still answers.
        with pytest.raises(InputError, match=r"set zenodo\.record to the number of a published"):
            zenodo.upload(record=record)
        assert len(zenodo.records) == 1
        record = 1
    zenodo.upload(record=record, publish=True)
    assert state(zenodo) == [(b"zero", True), (b"one", True)]
    assert len(concepts(zenodo)) == 1


def test_the_memory_is_written_through_a_link_and_over_no_other_file(zenodo, tmp_path):
    (tmp_path / "memory.tmp").write_text("mine")
    zenodo.memory.symlink_to("shared.json")
    zenodo.upload()
    assert (tmp_path / "memory.tmp").read_text() == "mine"
    assert json.loads((tmp_path / "shared.json").read_text())[zenodo.server.url] == 1
    assert len(list(tmp_path.iterdir())) == 4


@pytest.mark.parametrize(
    "headers", [{"Retry-After": 0}, {"X-RateLimit-Remaining": 0, "X-RateLimit-Reset": 999}]
)
def test_a_server_that_asks_for_no_pause_still_gets_growing_ones(waits, headers):
    with serve(lambda r: r.reply(429, headers=headers)) as server, pytest.raises(TransferError):
        Client(server.url, TOKEN).call("GET", "/api/records/1")
    assert waits == [1, 2, 4, 8, 16]


@pytest.mark.parametrize("origin", ["browser", "lost answer"])
def test_an_existing_version_draft_is_continued(zenodo, origin):
    zenodo.upload(publish=True)
    if origin == "browser":
        zenodo.import_files(zenodo.new_version(1))
    else:
        zenodo.faults += [("POST", "lost answer")]
    zenodo.upload(b"two")
    assert state(zenodo) == [(b"one", True), (b"two", False)]


def test_record_may_be_the_number_of_all_versions_and_is_not_forgotten_by_mistake(zenodo):
    zenodo.create(files={"b.zip": b"zero"}, submitted=True)
    zenodo.upload(record=1001)
    assert state(zenodo) == [(b"zero", True), (b"one", False)]
    with pytest.raises(InputError, match=r"zenodo\.record to 1001"):
        zenodo.upload()
    with pytest.raises(InputError, match="no record 77"):
        zenodo.upload(record=77)
    assert len(zenodo.records) == 2


def test_a_withdrawn_record_is_not_replaced(zenodo):
    zenodo.upload(publish=True)
    zenodo.records[1]["withdrawn"] = True
    with pytest.raises(InputError, match=r"deleted.*410.*set zenodo\.record"):
        zenodo.upload(b"two")
    assert len(zenodo.records) == 1


@pytest.mark.parametrize("record", [None, 1])
@pytest.mark.parametrize("published", [False, True])
def test_the_memory_of_version_1_0_is_continued(zenodo, published, record):
    zenodo.create(files={"b.zip": b"zero"}, submitted=published)
    zenodo.memory.write_text(json.dumps({f"{zenodo.server.url} {record or ''}".strip(): 1}))
    zenodo.upload(record=record)
    assert state(zenodo) == [(b"zero", True)] * published + [(b"one", False)]
    assert len(concepts(zenodo)) == 1


def test_a_lost_draft_of_unknown_descent_is_asked_about(zenodo):
    zenodo.create(files={"b.zip": b"zero"}, submitted=True)
    zenodo.memory.write_text(json.dumps({zenodo.server.url: 2}))
    with pytest.raises(InputError, match=r"set zenodo\.record"):
        zenodo.upload()
    assert len(zenodo.records) == 1


@pytest.mark.parametrize("text", ["", "[1]", '{"a": "b"}'])
def test_a_damaged_memory_is_named(zenodo, text):
    zenodo.memory.write_text(text)
    with pytest.raises(InputError, match=r"memory\.json is damaged"):
        zenodo.upload()


def test_a_deleted_draft_is_replaced(zenodo):
    zenodo.upload()
    zenodo.discard(1)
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


def test_a_redirect_to_another_server_is_not_followed():
    with (
        serve(lambda request: request.reply(200)) as other,
        serve(lambda request: request.reply(301, headers={"Location": other.url})) as server,
        pytest.raises(TransferError, match="another server"),
    ):
        Client(server.url, TOKEN).call("GET", "/api/records/1")
    assert not other.requests
