import hashlib

import pytest

from fairseat.errors import InputError, TransferError
from fairseat.paper.datasets.konsti import release
from fairseat.paper.datasets.konsti.rebuild import rebuild
from fairseat.paper.datasets.konsti.source import obtain
from tests.support.konsti import FOLDER, dump, game, invented_year, lottery, signup, user, write
from tests.support.server import serve

FILES = invented_year()


def whole(request):
    request.reply_with_range(FILES[request.path.partition("?")[0].rpartition("/")[2]])


def scripted(*steps):
    queue = list(steps)
    return serve(lambda request: (queue.pop(0) if queue else whole)(request))


@pytest.fixture
def pinned(monkeypatch):
    checksums = tuple(hashlib.sha256(FILES[name]).hexdigest() for name in release.FILES)
    monkeypatch.setitem(release.SHA256, "2024", checksums)


def test_wishes_are_rebuilt_with_groups_and_without_what_cannot_have_been_one(tmp_path):
    users = [
        user("ann", signup("b", 2, 12), signup("a", 1, 12), signup("a", 3, 12)),
        user("bo", signup("b", 1, 12)),  # He joined Ann's group.
        # A game that was over by then, one that is deleted, and a time without a lottery.
        user("cy", signup("a", 1, 13), signup("gone", 2, 13), signup("c", 3, 13)),
        user("di", signup("c", 1, 11)),
    ]
    lotteries = [lottery(13, [("di", "c")]), lottery(12, [("bo", "a")], [["ann", "bo"]])]
    games = [game("a", 12, 4), game("b", 12, 5), game("c", 13, 6), game("unwanted", 13, 1)]
    tables = rebuild(write(tmp_path / "2024", dump(lotteries, users, games)))
    first, second = "2024-07-19T12:00:00+00:00", "2024-07-19T13:00:00+00:00"
    assert tables.scores.to_numpy().tolist() == [
        [first, "ann", "a", 1, "ann"],
        [first, "ann", "b", 2, "ann"],
        [first, "bo", "a", 1, "ann"],
        [first, "bo", "b", 2, "ann"],
        [second, "cy", "c", 3, ""],
    ]
    assert tables.capacities.to_numpy().tolist() == [["a", 4, 1], ["b", 5, 1], ["c", 6, 1]]
    assert tables.given.to_numpy().tolist() == [[first, "bo", "a"], [second, "di", "c"]]


@pytest.mark.parametrize(
    ("users", "message"),
    [
        (b'[{"username": "ann"}]', r"users.json is not as Konsti writes it: .*lotterySignups.*\[0"),
        (b"[{", "users.json is not as Konsti writes it"),
        (b"[]", "users.json has no sign-up"),
    ],
)
def test_a_dump_of_another_kind_is_named(tmp_path, users, message):
    with pytest.raises(InputError, match=message):
        rebuild(write(tmp_path / "2024", FILES | {"users.json": users}))


SETBACKS = {
    "none": [],
    "busy": [lambda r: r.reply(503), lambda r: r.reply(429)],
    "cut": [lambda r: r.reply_with_range(FILES["results.json"], cut_after=99)],
    "cut, with no size": [lambda r: r.reply(200, FILES["results.json"], cut_after=99, sized=False)],
}


@pytest.mark.parametrize("setback", SETBACKS)
def test_just_the_years_files_are_downloaded_whole_and_once(tmp_path, pinned, setback):
    with scripted(*SETBACKS[setback]) as server:
        folder, same = obtain(f"{server.url}/mirror/?key=1", "2024", tmp_path)
        assert obtain(f"{server.url}/mirror/?key=1", "2024", tmp_path) == (folder, same)
    assert same
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == FILES
    paths = [request.path for request in server.requests]
    assert set(paths) == {f"/mirror/{FOLDER}/2024/{name}?key=1" for name in FILES}
    assert len(paths) == len(FILES) + len(SETBACKS[setback])


def test_github_must_send_the_files_of_the_commit(tmp_path, pinned, monkeypatch):
    with scripted(*[lambda r: r.reply(200, b"[]")] * 7) as server:
        monkeypatch.setattr(release, "GITHUB_FILES", server.url)
        with pytest.raises(TransferError, match="checksum was wrong"):
            obtain("github", "2024", tmp_path)
        assert not list(tmp_path.rglob("*.json"))
        assert obtain("github", "2024", tmp_path)[1]


def test_another_source_may_have_other_files_and_is_said_to(tmp_path, caplog):
    with scripted() as server:
        assert not obtain(server.url, "2024", tmp_path)[1]
    assert "is not that at Konsti's commit" in caplog.text


@pytest.mark.parametrize("answer", [(404, b"no"), (200, b"<html>Sign in</html>")])
def test_a_refusal_ends_in_instructions(tmp_path, answer):
    with scripted(lambda r: r.reply(*answer)) as server, pytest.raises(TransferError) as error:
        obtain(f"{server.url}?key=SECRET", "2024", tmp_path)
    assert "results.json" in str(error.value)
    assert "konsti_source=PATH" in str(error.value)
    assert "SECRET" not in str(error.value)
    assert len(server.requests) == 1


@pytest.mark.parametrize("inside", ["", "server/src/features/statistics/datafiles", FOLDER])
def test_a_copy_may_be_named_by_any_folder_on_the_way(tmp_path, pinned, inside):
    folder = write(tmp_path / FOLDER / "2024", FILES)
    assert release.years_in(tmp_path / inside) == {"2024": folder}
    assert obtain(str(tmp_path / inside), "2024", tmp_path / "unused") == (folder, True)
