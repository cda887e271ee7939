import hashlib
from pathlib import Path

import pytest

from fairseat.errors import TransferError
from fairseat.paper.datasets.yelp import releases
from fairseat.paper.datasets.yelp.source import obtain
from tests.support.archives import BUSINESSES, FILES, REVIEWS, tarred, zipped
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
    assert obtain(str(path), tmp_path)["release"].startswith("unknown; ")
    monkeypatch.setitem(releases.BY_SHA256, hashlib.sha256(ARCHIVE).hexdigest(), "test")
    assert obtain(str(path), tmp_path)["release"].startswith("test; ")


@pytest.mark.parametrize("pack", [zipped, tarred, lambda files: tarred(files, "gz")])
@pytest.mark.parametrize(
    ("counts", "release"),
    [
        ((5, 400), "2019, the paper's"),
        ((6, 400), "unknown; it has 5 businesses, and the paper's has 6"),
        ((5, 1401), "unknown; it has 400 reviews, and the paper's has 1,401"),
    ],
)
def test_only_the_papers_counts_make_it_the_papers(tmp_path, monkeypatch, counts, release, pack):
    monkeypatch.setattr(releases, "PAPER_BUSINESSES", counts[0])
    monkeypatch.setattr(releases, "PAPER_REVIEWS", counts[1])
    files = {"business.json": BUSINESSES + b"\r\n", "review.json": REVIEWS.rstrip()}
    (path := tmp_path / "a").write_bytes(pack(files))
    assert obtain(str(path), tmp_path)["release"] == release
