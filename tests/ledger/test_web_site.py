"""The site in docs/site.md, as written, with two workers on loopback."""

import shutil
import socket
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
import requests

from fairseat import Recommender
from tests.conftest import ROOT
from tests.test_docs import blocks


@pytest.fixture
def address(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    with (tmp_path / "scores.csv").open("a") as scores:
        scores.writelines(f"{user},food-hall,3\n" for user in ("007", "7", "NA"))
    (tmp_path / "lists.py").write_text(blocks(ROOT / "docs/site.md", "python")[0])
    with socket.create_server(("127.0.0.1", 0)) as listener:
        command = [sys.executable, "-m", "gunicorn", "--preload", "--workers", "2", "lists:app"]
        options = ["--bind", f"fd://{listener.fileno()}", "--no-control-socket"]
        log = ["--access-logfile", "workers", "--access-logformat", "%(p)s"]
        with subprocess.Popen(
            [*command, *options, *log], cwd=tmp_path, pass_fds=[listener.fileno()]
        ) as server:
            port = listener.getsockname()[1]
            listener.close()  # so that a server which fails to start refuses at once
            yield f"http://127.0.0.1:{port}/lists"
            server.terminate()


def test_two_workers_share_the_seats(address, tmp_path):
    def ask(user):
        with requests.Session() as session:
            session.trust_env = False
            return session.post(f"{address}/{user}", timeout=120)

    scores, capacities = (
        pd.read_csv(tmp_path / f"{name}.csv", keep_default_na=False)
        for name in ("scores", "capacities")
    )
    users, lists = list(scores["user"].unique()), {}
    with ThreadPoolExecutor(4) as threads:
        for _ in range(500):
            for user, answer in zip(users, threads.map(ask, users), strict=True):
                assert (
                    lists.setdefault(user, answer.json()["services"]) == answer.json()["services"]
                )
            if len(workers := set((tmp_path / "workers").read_text().split())) == 2:
                break
    assert len(workers) == 2
    assert ask("nobody").status_code == 400

    shown = Counter(service for services in lists.values() for service in services)
    seats = pd.to_numeric(capacities.set_index("service")["capacity"], errors="coerce").dropna()
    assert all(shown[service] <= limit for service, limit in seats.items())
    assert shown["trattoria"] == seats["trattoria"]
    recorded = Recommender(scores, 1, top_n=3, ledger=tmp_path / "site.ledger").fairness()
    assert sorted(recorded.index) == sorted(users)
