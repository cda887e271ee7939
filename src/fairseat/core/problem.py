"""Who wants what, and how much room there is."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fairseat.errors import InputError, quoted, require_whole

NO_SERVICE = -1
UNLIMITED = np.iinfo(np.int32).max


@dataclass(frozen=True, eq=False)
class Wishes:
    """Each user's top N, checked already. Lists shorter than N end in `NO_SERVICE`."""

    services: np.ndarray  # users x N, int32
    scores: np.ndarray  # users x N
    capacities: np.ndarray  # by service, int64
    name_user: Callable[[int], object] = int

    @cached_property
    def worth(self) -> np.ndarray:
        """score / the user's top score / log2(position + 1), and 0 past the end of a list."""
        listed = self.services != NO_SERVICE
        unusable = listed & (self.scores < 0)
        unusable[:, 0] |= listed[:, 0] & (self.scores[:, 0] == 0)
        if unusable.any():
            user, slot = np.argwhere(unusable)[0]
            name = quoted(self.name_user(int(user)))
            raise InputError(
                f"quality needs positive scores, but user {name} has "
                f"{self.scores[user, slot]:g} at position {slot + 1}. Add a constant above "
                f"{abs(self.scores[listed].min()):g} to every score, which keeps their order, or "
                "recommend with f-fast, d-fast or random, which use the order alone"
            )
        top = np.where(listed[:, :1], self.scores[:, :1], 1.0)
        discount = np.log2(np.arange(2, self.services.shape[1] + 2))
        return np.where(listed, self.scores / top / discount, 0.0)


class Ranked(NamedTuple):
    """User u's candidates, best first, are `services[starts[u]:stops[u]]`."""

    starts: np.ndarray
    stops: np.ndarray
    services: np.ndarray
    scores: np.ndarray

    def of(self, users: np.ndarray) -> "Ranked":
        return self._replace(starts=self.starts[users], stops=self.stops[users])


class Problem:
    """Ranked candidates and capacities.

    `services[u, k]` is user u's k-th best service, as an index into `capacities`, and
    `scores[u, k]` is its score. A capacity is a whole number of seats a round, or `inf`.
    """

    def __init__(
        self, services: ArrayLike, scores: ArrayLike, capacities: ArrayLike, top_n: int = 5
    ) -> None:
        self.top_n = require_whole("top_n", top_n, 1)
        self.capacities = seat_counts(
            _numbers("capacities", capacities, 1), "the capacity of service {}".format
        )
        self.services = _service_indices(_numbers("services", services, 2), len(self.capacities))
        self.scores = _ranked_scores(_numbers("scores", scores, 2), self.services.shape)
        if self.top_n > self.services.shape[1]:
            raise InputError(
                f"top_n is {top_n}, but each user has only {self.services.shape[1]} candidates"
            )


def wishes_of(problem: Problem) -> Wishes:
    if not isinstance(problem, Problem):
        raise InputError(f"expected a fairseat.Problem, not {type(problem).__name__}")
    top = np.s_[:, : problem.top_n]
    return Wishes(problem.services[top].copy(), problem.scores[top].copy(), problem.capacities)


def renumbered(services: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    """`numbers[services]`, with `NO_SERVICE` left as it is."""
    return np.append(numbers, np.int32(NO_SERVICE))[services]  # -1 finds itself at the end.


def seat_counts(values: np.ndarray, describe: Callable[[int], str]) -> np.ndarray:
    """Capacities as integers, with `inf` as `UNLIMITED`."""
    wrong = np.flatnonzero(~(values >= 0) | (values != np.floor(values)))
    if len(wrong):
        raise InputError(
            f"{describe(int(wrong[0]))} is {values[wrong[0]]:g}; "
            "a capacity must be a whole number, 0 or more, or inf for unlimited"
        )
    return np.minimum(values, UNLIMITED).astype(np.int64)


def _numbers(name: str, values: ArrayLike, dimensions: int) -> np.ndarray:
    layout = "one number for each service" if dimensions == 1 else "a users x candidates table"
    try:
        array = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be {layout}, all numbers: {error}") from None
    if array.ndim != dimensions or array.size == 0:
        raise InputError(f"{name} must be {layout} and not empty; its shape is {array.shape}")
    return array


def _service_indices(values: np.ndarray, n_services: int) -> np.ndarray:
    wrong = ~((values >= 0) & (values < n_services)) | (values != np.floor(values))
    if wrong.any():
        user, slot = np.argwhere(wrong)[0]
        raise InputError(
            f"services[{user}, {slot}] is {values[user, slot]:g}; with {n_services} capacities "
            f"a service must be a whole number from 0 to {n_services - 1}"
        )
    services = values.astype(np.int32)
    ordered = np.sort(services, axis=1)
    repeats = np.argwhere(ordered[:, 1:] == ordered[:, :-1])
    if len(repeats):
        user, slot = repeats[0]
        raise InputError(f"service {ordered[user, slot]} is repeated in the list of user {user}")
    return services


def _ranked_scores(scores: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    if scores.shape != shape:
        raise InputError(f"scores has shape {scores.shape}, but services has {shape}")
    if not np.isfinite(scores).all():
        user, slot = np.argwhere(~np.isfinite(scores))[0]
        raise InputError(
            f"scores[{user}, {slot}] is {scores[user, slot]}; scores must be finite, never NaN"
        )
    rises = np.argwhere(scores[:, 1:] > scores[:, :-1])
    if len(rises):
        user, slot = rises[0]
        raise InputError(
            f"scores[{user}, {slot + 1}] is above the score before it; sort each list best first"
        )
    return scores
