"""The paper's two measures."""

import numpy as np

from fairseat.jit.kernels import kernel


@kernel
def quality(worth: np.ndarray, granted: np.ndarray) -> float:
    """The summed worth of the seats granted."""
    total = 0.0
    for user in range(len(worth)):
        own = 0.0
        for slot in range(worth.shape[1]):
            own += worth[user, slot] * granted[user, slot]
        total += own
    return total


def fairness_variance(fairness: np.ndarray, attended: np.ndarray) -> float:
    """The population variance of F over users who have taken part; 0 while there are none."""
    counted = fairness if attended.all() else fairness[attended > 0]
    deviations = counted - counted.sum() / max(len(counted), 1)  # `var` takes three times as long.
    return float((deviations * deviations).sum()) / max(len(counted), 1)
