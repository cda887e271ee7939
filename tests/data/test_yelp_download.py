import hashlib
import json
from pathlib import Path

import pytest
from kagglesdk import kaggle_env

from fairseat.data.yelp import releases
from fairseat.data.yelp.source import obtain
from fairseat.errors import TransferError
from tests.support.archives import FILES, tarred, zipped
from tests.support.server import serve

ARCHIVE, OLDER = tarred(FILES, "gz"), zipped(FILES)


def scripted(*steps):
    """Answers with each step in turn, and with the last from then on."""
    queue = list(steps)
    return serve(lambda request: (queue.pop(0) if len(queue) > 1 else queue[0])(request))


def whole(request):
    request.reply_with_range(ARCHIVE)


def cut(request):
    request.reply_with_range(ARCHIVE, cut_after=600)


SETBACKS = {
    "none": [whole],
    "cut again and again": [cut],
    "busy": [lambda r: r.reply(503), lambda r: r.reply(429), whole],
    "no answer": [lambda r: None, whole],
    "no ranges": [lambda r: r.reply(200, ARCHIVE, cut_after=900), lambda r: r.reply(200, ARCHIVE)],
    "no size": [
        lambda r: r.reply(200, ARCHIVE, cut_after=2000, sized=False),
        lambda r: r.reply(200, ARCHIVE, sized=False),
    ],
    "replaced meanwhile": [lambda r: r.reply_with_range(OLDER, 600, '"old"'), whole],
    "range refused": [cut, lambda r: r.reply(416), whole],
}


@pytest.mark.parametrize("setback", SETBACKS)
def test_the_download_ends_whole_and_happens_once(tmp_path, setback):
    with scripted(*SETBACKS[setback]) as server:
        record = obtain(server.url, tmp_path)
        count = len(server.requests)
        assert obtain(server.url, tmp_path) == record
        assert len(server.requests) == count
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [ARCHIVE]
    assert record["sha256"] == {"archive": hashlib.sha256(ARCHIVE).hexdigest()}
    assert server.requests[0].headers["User-Agent"].startswith("fairseat/")


def test_a_later_run_resumes(tmp_path, waits):
    with scripted(cut, *[lambda r: r.reply(503)] * 5, whole) as server:
        with pytest.raises(TransferError, match="Run again to resume"):
            obtain(server.url, tmp_path)
        assert not list(tmp_path.glob("*.archive"))
        assert Path(obtain(server.url, tmp_path)["path"]).read_bytes() == ARCHIVE
    assert server.requests[-1].headers["Range"] == "bytes=600-"
    assert waits == [1, 2, 4, 8, 16]


@pytest.mark.parametrize("answer", [(403, b"no"), (404, b"no"), (200, b"<html>Sign in</html>")])
def test_a_refusal_ends_in_instructions(tmp_path, answer):
    with scripted(lambda r: r.reply(*answer)) as server, pytest.raises(TransferError) as error:
        obtain(f"{server.url}/a?signature=SECRET", tmp_path)
    assert "by hand" in str(error.value)
    assert "SECRET" not in str(error.value)
    assert len(server.requests) == 1
    assert not list(tmp_path.glob("*.archive"))


def test_a_known_checksum_names_the_release(tmp_path, monkeypatch):
    (path := tmp_path / "a").write_bytes(ARCHIVE)
    assert obtain(str(path), tmp_path)["release"] == "unknown"
    monkeypatch.setitem(releases.BY_SHA256, hashlib.sha256(ARCHIVE).hexdigest(), "test")
    assert obtain(str(path), tmp_path)["release"] == "test"


@pytest.fixture
def from_kaggle(tmp_path, monkeypatch):
    """The real kagglehub, with every endpoint that it knows pointed at a loopback server."""
    for name in ("KAGGLE_API_TOKEN", "KAGGLE_USERNAME", "KAGGLE_KEY"):
        monkeypatch.delenv(name, raising=False)
    for name in ("HOME", "KAGGLEHUB_CACHE", "KAGGLE_CONFIG_DIR"):
        monkeypatch.setenv(name, str(tmp_path))

    def fetch(server):
        for environment in kaggle_env.KaggleEnv:
            monkeypatch.setitem(kaggle_env._env_to_endpoint, environment, server.url)
        return obtain("kaggle", tmp_path)

    return fetch


def test_kaggle_fetches_just_two_files_and_resumes(from_kaggle):
    asked, cuts = [], [100]

    def kaggle(request):
        if request.command == "POST":
            asked.append(json.loads(request.body))
            return request.reply(302, headers={"Location": f"/{asked[-1]['fileName']}"})
        content = FILES[request.path.rpartition("_")[2]]
        return request.reply_with_range(content, cuts.pop() if cuts else None)

    with serve(kaggle) as server:
        record = from_kaggle(server)
        assert from_kaggle(server) == record
    assert [(call["datasetVersionNumber"], call["fileName"][22:]) for call in asked] == [
        (9, "business.json"),
        (9, "business.json"),
        (9, "review.json"),
    ]
    assert record["sha256"]["review"] == hashlib.sha256(FILES["review.json"]).hexdigest()
    assert record["sha256"]["business"] == hashlib.sha256(FILES["business.json"]).hexdigest()


@pytest.mark.parametrize("answer", [(403, {"message": "no"}), (200, b"<html>Sign in</html>")])
def test_kaggles_refusal_ends_in_instructions(from_kaggle, answer):
    with serve(lambda r: r.reply(*answer)) as server, pytest.raises(TransferError, match="by hand"):
        from_kaggle(server)
    assert len(server.requests) == 1
