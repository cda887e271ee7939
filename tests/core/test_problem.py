import numpy as np
import pytest

from fairseat import InputError, Problem, fair_bound, simulate

GOOD = {"services": [[0, 1], [1, 0]], "scores": [[5, 4], [3, 3]], "capacities": [1, 1], "top_n": 2}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"services": [[0, 1], [1, 1]]}, "service 1 is repeated in the list of user 1"),
        ({"services": [[0, 2], [1, 0]]}, r"services\[0, 1\] is 2"),
        ({"services": [[0, -1], [1, 0]]}, r"services\[0, 1\] is -1"),
        ({"services": [[0, 0.5], [1, 0]]}, "whole number"),
        ({"services": [[0, 1], [1]]}, "users x candidates"),
        ({"services": []}, "not empty"),
        ({"top_n": 3}, "only 2 candidates"),
        ({"top_n": 0}, "top_n must be"),
        ({"top_n": 1.5}, "top_n must be"),
        ({"capacities": [1, -1]}, "service 1 is -1"),
        ({"capacities": [1.5, 1]}, "service 0 is 1.5"),
        ({"capacities": [np.nan, 1]}, "service 0 is nan"),
        ({"scores": [[5, np.nan], [3, 3]]}, r"scores\[0, 1\] is nan"),
        ({"scores": [[4, 5], [3, 3]]}, "best first"),
        ({"scores": [[5, 4]]}, "shape"),
    ],
)
def test_impossible_input(change, message):
    with pytest.raises(InputError, match=message):
        Problem(**GOOD | change)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"strategy": "ffast"}, "did you mean 'f-fast'"),
        ({"rounds": -1}, "rounds must be"),
        ({"seed": -1}, "seed must be"),
        ({"active_share": 2}, "active_share"),
    ],
)
def test_impossible_simulation(arguments, message):
    with pytest.raises(InputError, match=message):
        simulate(Problem(**GOOD), **{"strategy": "f-fast"} | arguments)


def test_quality_needs_positive_scores():
    with pytest.raises(InputError, match=r"user '1' has -2 at position 2. Add a constant above 2"):
        fair_bound(Problem(**GOOD | {"scores": [[5, 4], [3, -2]]}))
