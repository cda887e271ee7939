"""Looking up one user's scores and a few services' capacities, as a request needs them."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from fairseat.errors import InputError, quoted, shortened
from fairseat.ids.matching import numbers_of, restore
from fairseat.ids.text import text_of
from fairseat.inputs.capacities import Capacities
from fairseat.inputs.scores import Scores

OwnScores: TypeAlias = Mapping[Any, float] | pd.Series


class OwnCandidates(NamedTuple):
    """The candidates that a request brought, best first."""

    services: list[str]
    scores: np.ndarray
    as_given: dict[str, Any]  # the form in which it named each service


class Lookup:
    def __init__(self, scores: Scores, capacities: Capacities) -> None:
        self.scores, self._capacities = scores, capacities
        self.rows = numbers_of(scores.users.text)
        text, own = scores.services.text.tolist(), scores.services.own.tolist()
        self._own_services = dict(zip(text, own, strict=True))
        self._seats = None
        if capacities.services is not None:
            self._seats = dict(
                zip(capacities.services.tolist(), capacities.seats.tolist(), strict=True)
            )

    def seats(self, services: list[str]) -> np.ndarray:
        """0 for services that only the ledger or another process knows."""
        if self._seats is None:
            return np.full(len(services), self._capacities.seats[0], np.int64)
        return np.array([self._seats.get(service, 0) for service in services], np.int64)

    def rank(self, user: str, scores: OwnScores) -> OwnCandidates:
        if not isinstance(scores, Mapping | pd.Series):
            raise InputError(f"scores must map services to scores, not {type(scores).__name__}")
        values: dict[str, float] = {}
        as_given = {}
        for service, score in scores.items():
            text = text_of(service, "service")
            if text in values:
                raise InputError(
                    f"service {quoted(text)} is repeated in the scores of user {quoted(user)}"
                )
            if self._seats is not None and text not in self._seats:
                self._capacities.of(pd.Index([text]))  # says what is missing
            values[text] = _finite(score, user, text)
            as_given[text] = service
            self._own_services.setdefault(text, service)
        ranked = sorted(values, key=values.__getitem__, reverse=True)
        return OwnCandidates(
            ranked, np.array([values[service] for service in ranked], float), as_given
        )

    def as_given(self, services: list[str], own: OwnCandidates | None) -> list[Any]:
        """Each id in the form that this request gave it, or else the table of scores."""
        if own is not None:
            return list(map(own.as_given.get, services, self.as_given(services, None)))
        try:
            return [self._own_services[service] for service in services]
        except KeyError:
            restored = restore(pd.Index(services, dtype=str), self.scores.services).tolist()
            return list(map(self._own_services.get, services, restored))


def _finite(score: Any, user: str, service: str) -> float:
    try:
        if math.isfinite(value := float(score)):
            return value
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(
        f"the score of user {quoted(user)} for service {quoted(service)} is "
        f"{shortened(repr(score))}, not a finite number"
    )
