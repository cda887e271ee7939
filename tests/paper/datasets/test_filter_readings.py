from collections import Counter

import numpy as np
import pandas as pd
import pytest

from fairseat import InputError
from fairseat.paper.datasets.filtering import filter_ratings
from fairseat.paper.datasets.yelp.releases import PAPER_COUNTS
from fairseat.paper.experiments.filters import compare_filters


def reviews(seed):
    rng = np.random.default_rng(seed)
    pairs = {"user": rng.geometric(0.06, 400), "service": rng.geometric(0.1, 400)}
    return pd.DataFrame(pairs).astype(str).assign(rating=np.arange(400.0))


def plainly(pairs, count_repeats, order, until_stable):
    def drop(kept, *sides):
        counts = [Counter(pair[side] for pair in kept) for side in (0, 1)]
        return [pair for pair in kept if all(counts[s][pair[s]] >= (5, 7)[s] for s in sides)]

    kept = pairs if count_repeats else list(set(pairs))
    for _ in range(len(pairs) if until_stable else 1):
        first = int(order == "services_first")
        kept = drop(kept, 0, 1) if order == "together" else drop(drop(kept, first), 1 - first)
    return kept


@pytest.mark.parametrize("seed", range(3))
def test_each_reading_against_plain_counting(seed):
    ratings = reviews(seed)
    pairs = list(zip(ratings["user"], ratings["service"], strict=True))
    latest = dict(zip(pairs, ratings["rating"], strict=True))
    table = compare_filters("yelp-tampa", ratings, 5, 7)
    assert len(table) == 8
    assert table["ratings"].nunique() > 4
    assert not table["nearest"].any()
    for row in table.itertuples():
        kept = plainly(pairs, row.count_repeats, row.order, row.until_stable)
        users, services = map(set, zip(*kept, strict=True))
        assert (row.ratings, row.users, row.services) == (len(kept), len(users), len(services))
        filtered = filter_ratings(ratings, 5, 7, row.until_stable, row.count_repeats, row.order)
        assert filtered.to_numpy().tolist() == [[*pair, latest[pair]] for pair in sorted(set(kept))]


def test_the_nearest_reading_is_marked(monkeypatch):
    counts = compare_filters("yelp-tampa", reviews(0), 5, 7).iloc[5]
    paper = {f"paper_{name}": counts[name] + 0.2 for name in ("ratings", "users", "services")}
    monkeypatch.setitem(PAPER_COUNTS, "yelp-phoenix", paper)
    assert list(np.flatnonzero(compare_filters("yelp-phoenix", reviews(0), 5, 7)["nearest"])) == [5]


def test_an_order_that_leaves_nothing_is_named():
    ratings = pd.DataFrame({"user": list("aab"), "service": list("xyx"), "rating": 1.0})
    with pytest.raises(InputError, match="with this order, those who are dropped"):
        filter_ratings(ratings, 2, 2, False, order="users_first")
