"""Each user's best candidates from the factors, against Surprise's `predict` in a loop."""

import heapq

import numpy as np

from benchmarks.measure import header, row, run_python, timed
from benchmarks.problems import PAPER_SERVICES, PAPER_USERS, distinct_draws
from fairseat.paper.datasets.prediction import Predictor, Ratings

DEPTH = 50
RATINGS_EACH = 17


def fit() -> Predictor:
    services = distinct_draws(np.ones(PAPER_SERVICES), PAPER_USERS, RATINGS_EACH, 0).ravel()
    rng = np.random.default_rng(0)
    stars = np.clip(
        np.rint(rng.normal(3.7, 0.5, PAPER_SERVICES)[services] + rng.normal(size=len(services))),
        1,
        5,
    )
    return Predictor(Ratings(np.arange(PAPER_USERS).repeat(RATINGS_EACH), services, stars), 0)


def with_surprise(predictor: Predictor) -> list[list[tuple[float, int]]]:
    predict, best = predictor.model.predict, []
    for user, rated in enumerate(predictor.ratings.services.reshape(PAPER_USERS, -1).tolist()):
        unrated = set(range(PAPER_SERVICES)).difference(rated)
        best.append(heapq.nlargest(DEPTH, ((predict(user, j, clip=False).est, j) for j in unrated)))
    return best


def run() -> None:
    predictor = fit()
    predictor.top_candidates(DEPTH)  # loads the kernel
    ours, (services, scores) = timed(predictor.top_candidates, DEPTH)
    theirs, best = timed(with_surprise, predictor)
    expected = np.array(best)
    assert np.array_equal(services, expected[:, :, 1])
    assert np.allclose(scores, expected[:, :, 0], rtol=0, atol=1e-12)
    _, memory = run_python("-c", f"from {__name__} import fit; fit().top_candidates({DEPTH})")
    header("ours, s", "predict in a loop, s", "ratio", "peak with fitting, GB")
    row(f"{ours:.2f}", f"{theirs:.0f}", f"{theirs / ours:.0f}", f"{memory:.2f}")
