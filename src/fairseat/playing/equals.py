"""In lists that are chosen whole, a place scored as highly as a lost wish counts as that wish.

Otherwise the order of equally scored rows would decide whether a wish was granted.
"""

import numpy as np

from fairseat.core.problem import Ranked
from fairseat.jit.kernels import kernel


@kernel
def counted_wishes(scores: np.ndarray, places: np.ndarray, top_n: int) -> np.ndarray:
    """Which of one user's candidates count as their wishes. `places` are those that they got."""
    wishes = np.arange(min(top_n, len(scores)))
    lost = len(wishes) - 1
    for place in places:
        while lost >= 0 and (places == lost).any():
            lost -= 1
        if place >= top_n and lost >= 0 and scores[place] == scores[lost]:
            wishes[lost], lost = place, lost - 1
    return wishes


@kernel
def counted_wishes_of_all(ranked: Ranked, places: np.ndarray) -> np.ndarray:
    """The same for several users, who all have more than N candidates, as places in `ranked`."""
    starts, stops, _, scores = ranked
    wishes = np.empty_like(places)
    for user, start in enumerate(starts):
        own = counted_wishes(scores[start : stops[user]], places[user] - start, places.shape[1])
        for slot, place in enumerate(own):
            wishes[user, slot] = start + place
    return wishes
