"""`even` in a whole round."""

import numpy as np

from fairseat.core.round import ListRound, ListStrategy
from fairseat.core.seeding import stream
from fairseat.strategies.even.gains import claims_of, gains_of, is_first_round
from fairseat.strategies.even.matching import match
from fairseat.strategies.even.turns import lottery_chances


class Even(ListStrategy):
    def choose(self, round_: ListRound) -> np.ndarray:
        users, ranked, priorities, capacities, top_n, received = round_[:6]
        chances = lottery_chances(ranked, capacities)
        gains = gains_of(ranked, top_n, claims_of(received, users, chances, priorities))
        rng, seat_all = stream(round_.seed, "even", round_.number), is_first_round(received, users)
        return match(ranked, gains, capacities, rng, round_.lots(), seat_all).places
