"""Round after round of whole lists, played as a ledger plays them."""

from collections.abc import Iterable, Iterator

import numpy as np

from fairseat import strategies
from fairseat.core import metrics
from fairseat.core.problem import Ranked, Wishes
from fairseat.core.received import Received
from fairseat.core.round import ListStrategy, Strategy
from fairseat.core.satisfaction import worst_tenth
from fairseat.playing.accounts import Accounts
from fairseat.playing.whole_round import Day, PlayedRound, play_round
from fairseat.simulation.by_hand import BY_HAND, ByHand


def play_days(
    days: Iterable[Day], way: str | ListStrategy, top_n: int, fill: str, seed: int
) -> Iterator[PlayedRound]:
    """`way` may name a strategy, or one of `BY_HAND`."""
    accounts = Accounts.empty(top_n)
    strategy = _create(way) if isinstance(way, str) else way
    for day in days:
        played = play_round(accounts, day, strategy, fill, seed)
        accounts = played.accounts
        yield played


def play_lists(
    ranked: Ranked, wishes: Wishes, way: str, fill: str, present: Iterable[np.ndarray], seed: int
) -> Iterator[PlayedRound]:
    """For scores that never change. `wishes` is the top N of `ranked`."""
    days = (Day(wishes, users, ranked.of(users)) for users in present)
    return play_days(days, way, wishes.services.shape[1], fill, seed)


def _create(way: str) -> Strategy | ListStrategy:
    return ByHand(way) if way in BY_HAND else strategies.create(way)


def paper_measures(wishes: Wishes, played: PlayedRound) -> tuple[float, float]:
    """The round's quality, and the variance of Top-N Fairness after it."""
    users = played.receipts.users
    worth = wishes.worth if len(users) == len(wishes.worth) else wishes.worth[users]
    variance = metrics.fairness_variance(played.fairness, played.accounts.counts.attended)
    return metrics.quality(worth, played.granted), variance


def summary(received: Received) -> tuple[float, float, int]:
    """The mean satisfaction, the worst-off tenth's, and one user's most rounds without a place."""
    if not len(means := received.counted_means()):
        return np.nan, np.nan, 0
    return float(means.mean()), worst_tenth(means), int(received.without.max())
