"""Dumps of invented people, laid out as Konsti's guide to its data files describes them."""

import json

import numpy as np

FOLDER = "server/src/features/statistics/datafiles/ropecon"


def at(hour):
    return f"2024-07-19T{hour:02}:00:00Z"


def signup(game, priority, hour):
    return {"programItemId": game, "priority": priority, "signedToStartTime": at(hour)}


def user(name, *signups):
    return {"username": name, "groupCode": "0", "lotterySignups": list(signups), "serial": "1"}


def game(name, hour, seats):
    attendance = {"minAttendance": 1, "maxAttendance": seats}
    return {"programItemId": name, "state": "accepted", "startTime": at(hour)} | attendance


def lottery(hour, wins, groups=()):
    return {
        "assignmentTime": at(hour),
        "algorithm": "padg",
        "results": [{"username": u, "assignmentSignup": signup(g, 1, hour)} for u, g in wins],
        "groups": [
            {"groupCode": "abc", "groupCreator": members[0], "groupMembers": members}
            for members in groups
        ],
    }


def dump(lotteries, users, games):
    named = {"results.json": lotteries, "users.json": users, "program-items.json": games}
    return {name: json.dumps(records).encode() for name, records in named.items()}


def invented_year():
    """Four lotteries, each of three games with two seats, among twenty people."""
    rng, hours = np.random.default_rng(0), range(12, 16)
    games = [game(f"g{hour}-{one}", hour, 2) for hour in hours for one in range(3)]
    signups, lotteries = {str(number): [] for number in range(100, 120)}, []
    for hour in hours:
        wins = {}
        for name in rng.choice(list(signups), 12, replace=False).tolist():
            chosen = [f"g{hour}-{one}" for one in rng.permutation(3)[:2]]
            signups[name] += [signup(one, rank, hour) for rank, one in enumerate(chosen, 1)]
            wins[chosen[0]] = name
        lotteries.append(lottery(hour, [(name, one) for one, name in wins.items()]))
    return dump(lotteries, [user(name, *own) for name, own in signups.items()], games)


def write(folder, files):
    folder.mkdir(parents=True)
    for name, data in files.items():
        (folder / name).write_bytes(data)
    return folder
