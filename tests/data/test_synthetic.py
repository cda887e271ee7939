import numpy as np
import pytest

from fairseat.data import synthetic

COUNTS = {1: [0, 18, 20, 12], 2: [5, 15, 10, 20], 3: [10, 8, 4, 28], 4: [14, 2, 2, 32]}


@pytest.mark.parametrize("number", COUNTS)
def test_class_counts_for_every_seed(number):
    for seed in range(15):
        problem = synthetic.generate(f"synthetic-{number}", seed)
        load = np.bincount(problem.services[:, :5].ravel(), minlength=50) / problem.capacities
        classes = [load > 2, (load > 1) & (load <= 2), (load >= 0.9) & (load <= 1), load < 0.9]
        assert [members.sum() for members in classes] == COUNTS[number]
        assert problem.services.shape == (800, 50)
        assert 50 <= problem.capacities.min() <= problem.capacities.max() <= 100
        assert 1 <= problem.scores.min() <= problem.scores.max() <= 5


def test_the_newcomer_wants_a_contested_service():
    for seed in range(5):
        problem = synthetic.add_newcomer(synthetic.generate("synthetic-1", seed), seed)
        contested = np.bincount(problem.services[:800, :5].ravel()) > problem.capacities
        assert contested[problem.services[800, :5]].any()
