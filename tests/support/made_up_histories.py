"""The tables of the experiment `histories`, from made-up runs of two years with two seeds."""

from fairseat.paper.experiments.history_table import tabulate_histories
from fairseat.paper.verdicts.real_rounds import judge_histories
from fairseat.replay.names import MEASURES, WAYS, fills_of

USERS = {"ropecon-2019": 100, "ropecon-2024": 300}


def made_up_histories(best):
    """Every measure is 1 and 2 in the two seeds of `best`, and 10 and 11 for all other ways."""
    runs = [
        {"dataset": name, "strategy": way, "fill": fill}
        | dict.fromkeys(MEASURES, value)
        | {"satisfaction": users / 1000}
        | {"by_round": {"quality": [1] * 6, "fairness_variance": [value] * 6}}
        for name, users in USERS.items()
        for way in (*WAYS, "ilp")
        for fill in fills_of(way)
        for value in ((1, 2) if way == best else (10, 11))
    ]
    sizes = {"top_n": 1, "rounds": 6, "users_in_two": 50, "signups": 500}
    facts = [
        {"dataset": name, "users": users, "as_at_commit": users == 100} | sizes
        for name, users in USERS.items()
    ]
    return {"histories": tabulate_histories(runs, facts), "history_claims": judge_histories(runs)}
