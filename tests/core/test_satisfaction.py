"""Satisfaction against its definition, and by example."""

from math import log2

import numpy as np
import pytest

from fairseat.core.problem import Ranked
from fairseat.core.satisfaction import place_values, satisfaction, satisfaction_of_one, worst_tenth
from tests.support.rankings import SCORES, own_lists, own_scores, random_ranked
from tests.support.satisfaction import satisfaction_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.parametrize("top_n", [1, 3, 9])
@pytest.mark.parametrize("kind", SCORES)
def test_every_way_of_counting_follows_the_definition(kind, top_n):
    rng = np.random.default_rng(top_n)
    ranked = random_ranked(rng, 40, 7, SCORES[kind])
    places = np.full((40, top_n), -1)
    for row, start, stop in zip(places, ranked.starts, ranked.stops, strict=True):
        chosen = np.sort(rng.permutation(np.arange(start, stop))[: rng.integers(top_n + 1)])
        row[: len(chosen)] = chosen
    users = own_scores(ranked)

    expected = [
        satisfaction_of(own, received, top_n) if own else np.nan
        for own, received in zip(users, own_lists(ranked, places), strict=True)
    ]
    assert satisfaction(ranked, places) == pytest.approx(expected, nan_ok=True)
    for row, start, stop, share in zip(places, *ranked[:2], expected, strict=True):
        if start < stop:
            alone = satisfaction_of_one(ranked.scores[start:stop], row[row >= 0] - start, top_n)
            assert alone == pytest.approx(share)
    assert place_values(ranked, top_n) == pytest.approx(
        [satisfaction_of(own, [service], top_n) for own in users for service in own]
    )


@pytest.mark.parametrize(
    ("scores", "places", "expected"),
    [
        ([4, 2], [0], 1),
        ([4, 2], [-1], 0),
        ([4, 2], [1], (1 + 0.5 / log2(3)) / 2),
        ([4, 4, 4], [2], 1),  # Equal scores share the best rank,
        ([4, 4, 2], [2], (1 + 0.5 / 2) / 2),  # and the next one is third.
        ([4, -9], [1], 0.5),
        ([-1, -2, -3], [2], (1 + 1 / 2) / 2),
        ([4], [0, -1, -1], 1),
    ],
)
def test_worked_examples(scores, places, expected):
    services = np.arange(len(scores), dtype=np.int32)
    ranked = Ranked(np.array([0]), np.array([len(scores)]), services, np.float64(scores))
    assert satisfaction(ranked, np.array([places])) == pytest.approx([expected])


@pytest.mark.parametrize(("users", "expected"), [(1, 0), (10, 0), (11, 0.5), (30, 1)])
def test_the_worst_off_tenth_is_rounded_up(users, expected):
    assert worst_tenth(np.random.default_rng(0).permutation(users)) == expected
