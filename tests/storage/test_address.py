"""A database's address is never taken for a file's name, and its password is never shown."""

from pathlib import Path

import pytest

from fairseat import InputError, Recommender
from tests.support.cases import alike

RECOMMEND = "recommend", "s.csv", "--capacities", "c.csv"


@pytest.fixture(autouse=True)
def files(cli):
    alike("ab", "x").to_csv("s.csv", index=False)
    Path("c.csv").write_text("x,1\n")


@pytest.mark.parametrize(
    "address",
    [
        "host=HOST dbname=site password=hunter2",
        "user=site password = 'my hunter2' host=HOST",
        "dbname=site",
        "sslrootcert=/etc/ca.pem host=HOST",
        "Server=HOST;Database=site;Uid=site;Pwd=hunter2",
        "mysql://site:hunter2@HOST:PORT/site",
        "sqlite:///site.ledger",
        "jdbc:postgresql://HOST:PORT/site?user=site&password=hunter2",
        "pgsql:host=HOST;dbname=site",
        "postgresql:site",
        " postgresql://site:hunter2@HOST:PORT/site",
        "'postgresql://site:hunter2@HOST:PORT/site'",
        "psql 'postgresql://site:hunter2@HOST:PORT/site'",
        "DATABASE_URL=postgresql://site:hunter2@HOST:PORT/site",
        "data/postgresql://site:hunter2@HOST:PORT/site",
        "site:hunter2@HOST:PORT/site",
        "HOST:PORT/site",
        "$DATABASE_URL",
        "postgresql://HOST:hunter2/site",
        "postgresql://HOST:PORT/site password=hunter2",
        "postgresql://HOST:PORT/site?schema=a;password=hunter2",
    ],
)
def test_an_address_that_is_not_taken_is_refused_without_its_password(cli, postgres, address):
    address = address.replace("HOST", postgres.host).replace("PORT", str(postgres.port))
    assert cli(*RECOMMEND, "--ledger", "l").code == 0
    commands = [(*RECOMMEND, "--ledger"), ("status", "--ledger"), ("copy", "l")]
    for result in (cli(*command, address) for command in commands):
        assert (result.code, "postgresql://USER" in result.err) == (2, True)
        assert "hunter2" not in result.err
    for given in (address, Path(address)):
        with pytest.raises(InputError, match="postgresql://USER") as refusal:
            Recommender("s.csv", 1, ledger=given)
        assert "hunter2" not in str(refusal.value)
    assert sorted(path.name for path in Path().iterdir()) == ["c.csv", "l", "s.csv"]


@pytest.mark.parametrize(
    "address", ["host=HOST password='my hunter2'", "mysql://site:hunter2@HOST:PORT/site"]
)
def test_an_address_in_the_wrong_place_shows_no_password(cli, capfdbinary, address):
    assert "hunter2" not in cli(*RECOMMEND, "--ledger", "l", "--users", address).err
    with pytest.raises(SystemExit):
        cli("undo", "--ledger", "l", address)
    assert b"hunter2" not in capfdbinary.readouterr().err


@pytest.mark.parametrize(
    "name",
    [
        *("postgres.ledger", "year=2026", "host=ann/l", "ann@example.org", "2026-03-01T10:30"),
        *("passwords.ledger", r"C:\Users\ann@club\l", "./dbname=site"),
    ],
)
def test_an_odd_name_is_still_a_files(cli, name):
    Path(name).parent.mkdir(exist_ok=True)
    assert cli(*RECOMMEND, "--ledger", name).code == 0
    assert Path(name).is_file()
