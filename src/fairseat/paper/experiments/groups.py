"""The groups of users whose satisfaction the experiment `outcomes` compares."""

import numpy as np

ACTIVE_SHARE = 1 / 20
ACTIVE, REST = "the most active", "the rest"


def most_active(activity: np.ndarray) -> list[str]:
    """Each user's group. Whoever ties with the most active twentieth is among them."""
    least = np.sort(activity)[-int(np.ceil(ACTIVE_SHARE * len(activity)))]
    return [ACTIVE if own >= least else REST for own in activity]
