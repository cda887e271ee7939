"""Hosts in network namespaces serve from one PostgreSQL server, while things go wrong.

Run it as root on Linux, with iproute2: `unshare --net .venv/bin/python -m benchmarks.hosts`.
Workers are killed all the time, one host is cut off, and the server crashes and is restarted.
"""

import json
import multiprocessing
import os
import random
import socket
import subprocess
import sys
import tempfile
import time
from collections import Counter
from itertools import chain
from pathlib import Path

from benchmarks.measure import header, row
from benchmarks.problems import PAPER_USERS, as_tables, make_problem
from fairseat import LedgerError, Recommender
from fairseat.inputs.traits import Traits
from fairseat.ledger.open_rounds import view_of
from fairseat.storage.stores import store_at
from tests.support.postgres import Server

HOSTS, USERS, ROUNDS, ROUND_SECONDS = 4, 5000, 4, 15
CLOCKS_DIFFER, CUT_OFF_SECONDS = 1, 20
SCORES, CAPACITIES = as_tables(make_problem(USERS / PAPER_USERS, "skewed", 20))
CAPACITIES["capacity"] //= 10


def ip(*commands: str, inside: int | None = None) -> None:
    enter = ["nsenter", f"--net=/proc/{inside}/ns/net"] if inside else []
    for command in commands:
        subprocess.run([*enter, "ip", *command.split()], check=True)


def work(recommender: Recommender, start: float, log: Path) -> None:
    """Asks for random users, many of them repeatedly, and notes each answer or error."""
    with log.open("ab", buffering=0) as file:
        while (day := max(int((asked := time.time()) - start) // ROUND_SECONDS, 0)) < ROUNDS:
            user = f"user-{random.randrange(USERS)}"
            try:
                answer = recommender.serve(user, round_id=str(day))
            except LedgerError:
                answer = None
            file.write(json.dumps([str(day), user, answer, time.time() - asked]).encode() + b"\n")
            if answer is None:
                time.sleep(0.2)


def host(number: int, url: str, log: Path) -> None:
    """In its own namespace. The worker of host 0 is left alive, to show how long errors take."""
    print("started", flush=True)
    input()
    recommender = Recommender(SCORES, CAPACITIES, "even", ledger=url)
    recommender.prepare()
    print("prepared", flush=True)
    start, kills = float(input()) + CLOCKS_DIFFER * number / (HOSTS - 1), 0
    while True:
        arguments = recommender, start, log
        worker = multiprocessing.get_context("fork").Process(target=work, args=arguments)
        worker.start()
        worker.join(random.uniform(1, 3) if number else None)
        if worker.exitcode is not None:
            print(kills, flush=True)
            sys.exit(worker.exitcode)
        worker.kill()
        worker.join()
        kills += 1


def start_host(number: int, url: str, log: Path) -> subprocess.Popen:
    command = ["unshare", "--net", sys.executable, "-m", __spec__.name, str(number), url, log]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    process.stdout.readline()
    ip(f"link add host{number} type veth peer name eth0 netns {process.pid}")
    ip(f"link set host{number} master switch up")
    ip(f"address add 10.0.0.{10 + number}/24 dev eth0", "link set eth0 up", inside=process.pid)
    print(file=process.stdin, flush=True)
    return process


def disturb(server: Server) -> None:
    time.sleep(5)
    ip("link set host0 nomaster")  # Its packets vanish, and neither end is told.
    time.sleep(CUT_OFF_SECONDS)
    ip("link set host0 master switch")
    for _ in range(2):
        time.sleep(11)
        server.stop()
        server.start()


def faults(url: str, answers: list) -> list[int]:
    """Answers that the ledger does not have, services overbooked, and users miscounted."""
    store = store_at(url)
    saved, limits = store.current(), CAPACITIES.set_index("service")["capacity"]
    recorded, overbooked = {}, 0
    for day in map(str, range(ROUNDS)):
        so_far = [name for name in saved.open_rounds if name <= day]
        ledger = view_of(store, saved, Traits(), so_far).ledger
        lists = ledger.lists(ledger.round_numbers[day])
        table = lists.table(ledger.users, ledger.services)
        recorded |= {(day, user): [] for user in ledger.users[lists.users]}
        for user, service in zip(table["user"], table["service"], strict=True):
            recorded[day, user].append(service)
        overbooked += (table["service"].value_counts().sub(limits) > 0).sum()
    lost = sum(recorded.get((day, user)) != given for day, user, given, _ in answers)
    rounds = Counter(user for _, user in recorded)
    counted = zip(ledger.users, ledger.counts.attended, strict=True)
    return [lost, overbooked, sum(rounds[user] != attended for user, attended in counted)]


def run() -> None:
    if [name for _, name in socket.if_nameindex()] != ["lo"] or os.geteuid():
        sys.exit("Run this as root in a network namespace of its own: see the top of the file.")
    ip("link set lo up", "link add switch type bridge", "address add 10.0.0.1/24 dev switch")
    ip("link set switch address 02:00:00:00:00:01 up")
    with Server("10.0.0.1", 5432) as server, tempfile.TemporaryDirectory() as folder:
        url, logs = server.new_ledger(), [Path(folder, str(at)) for at in range(HOSTS)]
        hosts = [start_host(at, url, log) for at, log in enumerate(logs)]
        for process in hosts:
            process.stdout.readline()
        for process in hosts:
            print(time.time(), file=process.stdin, flush=True)
        disturb(server)
        kills = sum(int(process.communicate()[0]) for process in hosts)
        if any(process.returncode for process in hosts):
            sys.exit("A worker failed.")
        lines = list(map(json.loads, chain(*(log.read_text().splitlines() for log in logs))))
        answers = [line for line in lines if line[2] is not None]
        errors = [line[3] for line in lines if line[2] is None]
        header(
            *("answers", "workers killed", "errors", "slowest error, s"),
            *("lists lost or changed", "services overbooked", "users miscounted"),
        )
        row(len(answers), kills, len(errors), f"{max(errors):.1f}", *faults(url, answers))


if __name__ == "__main__":
    host(int(sys.argv[1]), sys.argv[2], Path(sys.argv[3])) if sys.argv[1:] else run()
