"""Who waits for which service in the latest whole round, and in what order."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fairseat.core.problem import NO_SERVICE, Ranked
from fairseat.ids.lots import lots_of
from fairseat.ids.matching import positions
from fairseat.inputs.scores import Inputs
from fairseat.jit.kernels import kernel
from fairseat.ledger.state import Ledger
from fairseat.strategies import EVEN


class Line(NamedTuple):
    """Service by service, with the first in line first."""

    rows: np.ndarray
    candidates: np.ndarray  # in `Lines.ranked`


class Lines:
    """The round's lists beside today's scores. A row is a user who took part in it."""

    def __init__(self, ledger: Ledger, inputs: Inputs) -> None:
        scores, number, width = inputs.scores, ledger.counts.rounds, ledger.counts.width
        self.lists = lists = ledger.lists(number)
        settings = ledger.kept[number].settings
        scored = positions(scores.users.text, ledger.users)[lists.users]
        starts = np.where(scored >= 0, scores.starts[scored], 0)
        stops = np.where(scored >= 0, scores.starts[scored + 1], 0)
        services = positions(ledger.services, scores.services.text).astype(np.int32)
        self.ranked = Ranked(starts, stops, services[scores.candidates], scores.values)
        self._ends = np.minimum(stops, starts + width) if settings.get("fill") == "none" else stops

        self.held = np.full((len(lists.users), width), NO_SERVICE, np.int32)
        self.held[np.arange(width) < lists.lengths[:, None]] = lists.services
        self.cancelled = lists.cancelled
        # One entry more, which a service that the ledger does not know finds with its -1.
        self.free = np.zeros(len(ledger.services) + 1, np.int64)
        self.free[services] = inputs.capacities
        self.free -= np.bincount(lists.services, minlength=len(self.free))

        owed = ledger.received.lags if ledger.strategy == EVEN else -ledger.fairness
        self._owed = owed[lists.users].round(9)  # so that equal fractions tie
        self._lots = lots_of(ledger.users, settings.get("seed", 0), "waiting", number)[lists.users]

    def room(self) -> np.ndarray:
        """By row: how many places the user still wants."""
        room = self.held.shape[1] - self.lists._replace(cancelled=self.cancelled).given_back()
        withdrawn = self.cancelled[self.cancelled[:, 1] == NO_SERVICE, 0]
        room[np.searchsorted(self.lists.users, withdrawn)] = 0
        return room

    def for_services(self, wanted: np.ndarray) -> Line:
        """Those who would gain by a seat of the services marked: a further place, or a better one."""
        rows = _gainers(self.ranked._replace(stops=self._ends), self.held, self.room(), wanted)
        candidates = np.flatnonzero(rows >= 0)
        rows, services = rows[candidates], self.ranked.services[candidates]
        pairs = self.lists.users[rows].astype(np.int64) << 32 | services
        given_back = self.cancelled[:, 0].astype(np.int64) << 32 | self.cancelled[:, 1]
        order = np.lexsort((self._lots[rows], -self._owed[rows], services))
        order = order[~np.isin(pairs[order], given_back)]
        return Line(rows[order], candidates[order])

    def table(self, user_ids: pd.Index, service_ids: pd.Index) -> pd.DataFrame:
        """The line of every full service."""
        line = self.for_services(np.append(self.free[:-1] <= 0, False))
        services = self.ranked.services[line.candidates]
        places = np.arange(1, len(services) + 1) - np.searchsorted(services, services)
        users = user_ids[self.lists.users[line.rows]]
        return pd.DataFrame({"service": service_ids[services], "place": places, "user": users})


def nobody_waiting() -> pd.DataFrame:
    return pd.DataFrame(columns=["service", "place", "user"], dtype=str).astype({"place": int})


@kernel
def _gainers(ranked: Ranked, held: np.ndarray, room: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """For each candidate, its row if the user would gain by it, and else -1."""
    starts, stops, services, scores = ranked
    rows = np.full(len(services), -1, np.int32)
    holder = np.full(len(wanted), -1, np.int32)
    for row in range(len(held)):
        length = 0
        for service in held[row]:
            if service != NO_SERVICE:
                holder[service], length = row, length + 1
        worst = -np.inf if length < room[row] else np.inf
        for at in range(starts[row], stops[row]):
            if holder[services[at]] == row:
                worst = min(worst, scores[at])
        for at in range(starts[row], stops[row]):
            if scores[at] > worst and wanted[services[at]] and holder[services[at]] != row:
                rows[at] = row
    return rows
