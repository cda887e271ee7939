"""One process's picture of the round that is being served: its plan, and its requests so far."""

import numpy as np

from fairseat.core.problem import NO_SERVICE, renumbered
from fairseat.ids.matching import enrol, numbers_of
from fairseat.inputs.lookup import Lookup, OwnCandidates
from fairseat.ledger.policy import Policy
from fairseat.ledger.served_round import Request, decode_request, encode_request
from fairseat.ledger.state import Ledger
from fairseat.online.admission import UNPLANNED, Admission, worth_of
from fairseat.online.plan import make_plan


class OpenRound:
    def __init__(self, ledger: Ledger, lookup: Lookup, policy: Policy, revision: object) -> None:
        self.lookup, self.round_id = lookup, ledger.open_round
        self.number = ledger.next_number
        self.revision = revision  # of the stored ledger
        self.requests, self.latest = 0, b""  # how many it has counted, and the last as it is stored
        self.answers: dict[str | None, bytes] = {}  # by user
        self._top_n, self._fills = policy.top_n, policy.fill != "none"

        scores = lookup.scores
        user_ids, users = enrol(ledger.users, scores.users.text)
        service_ids, self._scored = enrol(ledger.services, scores.services.text)
        self._users, self._services = numbers_of(user_ids), numbers_of(service_ids)
        self._names = service_ids.tolist()

        # A user is expected with the table's list, unless they brought their own the last time.
        top, their_scores = scores.top(policy.top_n, ledger.counts.width)
        listed = np.full((len(user_ids), top.shape[1]), NO_SERVICE, np.int32)
        top_scores = np.ones(listed.shape)
        listed[users], top_scores[users] = renumbered(top, self._scored), their_scores
        own = np.flatnonzero(ledger.brings_scores)
        listed[own], top_scores[own] = NO_SERVICE, 1
        listed[own, : ledger.counts.width] = ledger.counts.listed[own]
        seats = lookup.seats(self._names)
        worth = worth_of(top_scores)
        plan = make_plan(ledger.counts, ledger.fairness, ledger.forecast, listed, worth, seats)
        self._admission = Admission(plan, seats)

    def decide(self, user: str, own: OwnCandidates | None) -> list[str]:
        """Choose the list of a user who has not come yet. `latest` is then to be recorded."""
        depth = None if self._fills else self._top_n
        if own is None:
            table, row = self.lookup.scores, self.lookup.rows[user]
            rows = slice(table.starts[row], table.starts[row + 1])
            services, scores = self._scored[table.candidates[rows]], table.values[rows].copy()
        else:
            services, scores = self._numbered(own.services), own.scores
        number = self._users.get(user, UNPLANNED)
        places = self._admission.admit(number, services[:depth], scores[:depth])

        names, wishes = self._names, services[: self._top_n].tolist()
        expected = [] if number == UNPLANNED else self._admission.plan.listed[number].tolist()
        request = Request(
            user=user,
            brings_scores=own is not None,
            wishes=[names[service] for service in wishes],
            unforeseen=[names[service] for service in wishes if service not in expected],
            services=[names[service] for service in services[places].tolist()],
            scores=scores[places].tolist(),
            positions=[place + 1 for place in places.tolist()],
        )
        self.latest = self.answers[user] = encode_request(request)
        self.requests += 1
        return request.services

    def note(self, log: list[bytes]) -> None:
        """Catch up with requests that are recorded already."""
        for data in log:
            request = decode_request(data)
            number = UNPLANNED if request.user is None else self._users.get(request.user, UNPLANNED)
            self._admission.note(
                number, self._numbered(request.wishes), self._numbered(request.services)
            )
            self.latest = self.answers[request.user] = data
            self.requests += 1

    def _numbered(self, services: list[str]) -> np.ndarray:
        if new := [service for service in services if service not in self._services]:
            self._admission.add_services(self.lookup.seats(new))
            self._services.update({name: len(self._names) + at for at, name in enumerate(new)})
            self._names += new
        return np.array([self._services[service] for service in services], np.int32)
