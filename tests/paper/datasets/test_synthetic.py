import numpy as np
import pytest

from fairseat.paper.datasets import synthetic

COUNTS = {1: [0, 18, 20, 12], 2: [5, 15, 10, 20], 3: [10, 8, 4, 28], 4: [14, 2, 2, 32]}
STEEP = {1: [0, 18, 20, 12], 2: [3, 10, 5, 32], 3: [5, 6, 3, 36], 4: [7, 2, 2, 39]}


@pytest.mark.parametrize(("demand", "counts", "most"), [("mild", COUNTS, 3), ("steep", STEEP, 8)])
@pytest.mark.parametrize("number", COUNTS)
def test_class_counts_for_every_seed(number, demand, counts, most):
    for seed in range(10):
        order = ["uniform", "popular"][seed % 2]
        problem = synthetic.generate(f"synthetic-{number}", seed, order, demand)
        load = np.bincount(problem.services[:, :5].ravel(), minlength=50) / problem.capacities
        classes = [load > 2, (load > 1) & (load <= 2), (load >= 0.9) & (load <= 1), load < 0.9]
        assert [members.sum() for members in classes] == counts[number]
        assert load.max() < most
        assert problem.services.shape == (800, 50)
        assert 50 <= problem.capacities.min() <= problem.capacities.max() <= 100
        assert 1 <= problem.scores.min() <= problem.scores.max() <= 5


def test_the_newcomer_wants_a_contested_service():
    for seed in range(5):
        data = synthetic.generate("synthetic-1", seed)
        services, _ = synthetic.add_newcomer(data.services, data.scores, data.capacities, 5, seed)
        contested = np.bincount(services[:800, :5].ravel()) > data.capacities
        assert contested[services[800, :5]].any()


@pytest.mark.parametrize("order", ["uniform", "popular"])
def test_the_first_of_the_lower_ranks_is_drawn_in_proportion_to_its_rate(order):
    services = synthetic.generate("synthetic-3", 0, order).services
    demand = np.bincount(services[:, :5].ravel(), minlength=50)
    rest = demand[services[:, 5:]]
    rates = rest + 1 if order == "popular" else np.ones_like(rest)
    expected = ((rest * rates).sum(axis=1) / rates.sum(axis=1)).mean()
    assert rest[:, 0].mean() == pytest.approx(expected, rel=0.08)
