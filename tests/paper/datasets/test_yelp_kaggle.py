"""The real kagglehub, with every endpoint that it knows pointed at a loopback server."""

import base64
import hashlib
import json
import threading
from contextlib import suppress
from pathlib import Path

import kagglehub
import pytest
import requests
from kagglesdk import KaggleClient, kaggle_env

from fairseat.errors import TransferError
from fairseat.paper import web
from fairseat.paper.datasets.yelp.archive import KINDS, open_member
from fairseat.paper.datasets.yelp.releases import KAGGLE_HANDLE
from fairseat.paper.datasets.yelp.source import obtain
from tests.support.archives import FILES, REVIEWS, zipped
from tests.support.server import serve

NAMED = {f"yelp_academic_dataset_{name}": data for name, data in FILES.items()}
BUSINESS, REVIEW = NAMED


class FakeKaggle:
    """An API that redirects to a storage server, as kagglehub's source expects."""

    def __init__(self):
        self.stored = NAMED | {"archive.zip": zipped(NAMED | {"user.json": b"{}"})}
        self.asked = []
        self.answers = []  # that replace the API's next ones
        self.send = lambda request, data, headers: request.reply_with_range(data, headers=headers)

    def __call__(self, request):
        if request.command == "GET":
            data = self.stored[request.path[1:].partition("?")[0]]
            md5 = base64.b64encode(hashlib.md5(data).digest()).decode()
            return self.send(request, data, {"x-goog-hash": f"crc32c=AAAAAA==, md5={md5}"})
        body = json.loads(request.body)
        assert (body["ownerSlug"], body["datasetVersionNumber"]) == ("yelp-dataset", 9)
        self.asked.append(name := body.get("fileName", "archive.zip"))
        if self.answers:
            return self.answers.pop(0)(request)
        if found := {name, f"{name}.zip"} & set(self.stored):
            return request.reply(302, headers={"Location": f"/{found.pop()}?signature=SECRET"})
        return request.reply(404, {"code": 404, "message": "Not found"})


@pytest.fixture
def kaggle(tmp_path, monkeypatch):
    for name in ("KAGGLE_API_TOKEN", "KAGGLE_USERNAME", "KAGGLE_KEY"):
        monkeypatch.delenv(name, raising=False)
    for name in ("HOME", "KAGGLEHUB_CACHE", "KAGGLE_CONFIG_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    fake = FakeKaggle()
    with serve(fake) as fake.server:
        for environment in kaggle_env.KaggleEnv:
            monkeypatch.setitem(kaggle_env._env_to_endpoint, environment, fake.server.url)
        fake.obtain = lambda: obtain("kaggle", tmp_path)
        yield fake


def assert_arrives_whole_and_once(kaggle):
    record, count = kaggle.obtain(), len(kaggle.server.requests)
    for kind in KINDS:
        with open_member(Path(record["path"]), kind) as member:
            assert member.stream.read() == FILES[f"{kind}.json"]
    assert kaggle.obtain() == record
    assert len(kaggle.server.requests) == count
    return record


@pytest.mark.parametrize("sized", [True, False])
@pytest.mark.parametrize("zips", [False, True])
def test_just_two_files_are_fetched_and_not_taken_for_the_papers(kaggle, zips, sized):
    if zips:
        kaggle.stored = {f"{name}.zip": zipped({name: data}) for name, data in NAMED.items()}
    kaggle.send = lambda request, data, headers: request.reply(200, data, headers, sized=sized)
    record = assert_arrives_whole_and_once(kaggle)
    assert kaggle.asked == [BUSINESS, REVIEW]
    assert record["release"] == "unknown; it has 5 businesses, and the paper's has 192,609"


def test_the_login_goes_to_the_api_alone(kaggle, monkeypatch):
    monkeypatch.setenv("KAGGLE_API_TOKEN", "TOKEN")
    kaggle.obtain()
    first, *_, last = kaggle.server.requests
    assert first.headers["Authorization"] == "Bearer TOKEN"
    assert "Authorization" not in last.headers


def test_any_number_of_cuts_is_got_past_while_each_brings_more(kaggle):
    kaggle.send = lambda request, data, headers: request.reply_with_range(
        data, cut_after=len(REVIEWS) // 12, headers=headers
    )
    assert_arrives_whole_and_once(kaggle)
    assert kaggle.asked.count(REVIEW) >= 12


@pytest.mark.parametrize("where", ["api", "storage"])
def test_a_stall_is_given_up_and_tried_again(kaggle, monkeypatch, where):
    monkeypatch.setattr(web, "TIMEOUT_SECONDS", 0.5)
    over, send, stalled = threading.Event(), kaggle.send, []

    def stall(request):
        stalled.append(request)
        over.wait(60)

    def send_or_stall(request, data, headers):
        if stalled or "fairseat" not in request.headers["User-Agent"]:
            return send(request, data, headers)
        request.reply_with_range(data, cut_after=100, headers=headers)
        return stall(request)

    if where == "api":
        kaggle.answers.append(stall)
    else:
        kaggle.send = send_or_stall
    try:
        assert_arrives_whole_and_once(kaggle)
    finally:
        over.set()
    assert stalled
    assert kaggle.asked[:2] == [BUSINESS, BUSINESS]


@pytest.mark.parametrize("status", [404, 200])
def test_a_file_that_is_not_served_alone_comes_with_the_whole_archive(kaggle, status):
    kaggle.answers.append(lambda r: r.reply(status, {"code": 404, "message": "Not found"}))
    assert list(assert_arrives_whole_and_once(kaggle)["sha256"]) == ["archive"]
    assert kaggle.asked == [BUSINESS, "archive.zip"]


def test_a_file_with_a_wrong_checksum_is_fetched_again(kaggle):
    def send(request, data, headers):
        request.reply(200, data.replace(b"AZ", b"TX") if len(kaggle.asked) == 1 else data, headers)

    kaggle.send = send
    assert_arrives_whole_and_once(kaggle)


@pytest.mark.parametrize(
    ("answer", "calls", "message"),
    [
        (lambda r: r.reply(401, {"message": "no"}), 1, "KAGGLE_API_TOKEN"),
        (lambda r: r.reply(403, {"message": "no"}), 1, "KAGGLE_API_TOKEN"),
        (lambda r: r.reply(404, {"message": "no"}), 2, "is not there"),
        (lambda r: r.reply(200, b"<html>Hello</html>"), 1, "a page"),
        (lambda r: r.reply(503), 6, "answered 503"),
        (lambda r: None, 6, "connection failed"),
    ],
)
def test_a_failure_names_its_own_cause(kaggle, answer, calls, message):
    kaggle.answers += [answer] * 10
    with pytest.raises(TransferError, match=f"{message}.* by hand") as error:
        kaggle.obtain()
    assert len(kaggle.asked) == calls
    assert ("Log in" in str(error.value)) == (message == "KAGGLE_API_TOKEN")


def test_a_broken_login_file_is_named(kaggle, tmp_path):
    (tmp_path / "kaggle.json").write_text("{")
    with pytest.raises(TransferError, match=r"kaggle\.json"):
        kaggle.obtain()


@pytest.mark.parametrize("hooked", [True, False])
def test_a_file_that_is_served_as_json_arrives(kaggle, monkeypatch, hooked):
    """On its own, unless kagglesdk has changed so that it cannot be kept from parsing it."""
    if not hooked:
        monkeypatch.delattr(KaggleClient, "http_client")

    def send(request, data, headers):
        kind = "zip" if "archive.zip" in request.path else "json"
        request.reply_with_range(data, headers=headers | {"Content-Type": f"application/{kind}"})

    kaggle.send = send
    assert_arrives_whole_and_once(kaggle)
    assert kaggle.asked == [BUSINESS, REVIEW if hooked else "archive.zip"]


def kagglehubs_files(cache):
    files = filter(Path.is_file, (cache / "datasets").rglob("*"))
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files}


@pytest.mark.parametrize(
    ("paths", "lacking"), [([None], []), ([BUSINESS, REVIEW], []), ([REVIEW], [BUSINESS])]
)
def test_what_kagglehub_has_downloaded_is_used_and_left_as_it_is(kaggle, tmp_path, paths, lacking):
    for path in paths:
        kagglehub.dataset_download(KAGGLE_HANDLE, path=path)
    before, kaggle.asked = kagglehubs_files(tmp_path), []
    assert_arrives_whole_and_once(kaggle)
    assert kaggle.asked == lacking
    assert kagglehubs_files(tmp_path) == before


def test_what_goes_missing_from_kagglehubs_download_is_fetched(kaggle, tmp_path):
    folder = Path(kagglehub.dataset_download(KAGGLE_HANDLE))
    for name in NAMED:
        (folder / name).unlink()
        before, kaggle.asked = kagglehubs_files(tmp_path), []
        assert_arrives_whole_and_once(kaggle)
        assert kaggle.asked == [name]
        assert kagglehubs_files(tmp_path) == before


def test_what_kagglehub_has_only_begun_is_left_to_it(kaggle, monkeypatch, tmp_path):
    monkeypatch.setattr(kagglehub.clients, "CHUNK_SIZE", 1000)
    send, kaggle.send = kaggle.send, lambda request, data, _: request.reply_with_range(data, 2000)
    with suppress(requests.RequestException):
        kagglehub.dataset_download(KAGGLE_HANDLE, path=REVIEW)
    before, kaggle.send = kagglehubs_files(tmp_path), send
    assert [data for data, _ in before.values()] == [REVIEWS[:2000]]
    assert_arrives_whole_and_once(kaggle)
    assert kagglehubs_files(tmp_path) == before
