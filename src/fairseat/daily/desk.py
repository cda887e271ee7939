"""An open round as one process sees it: callers' ids at the front, and the door behind."""

import numpy as np

from fairseat.daily.book import Book
from fairseat.daily.catalogue import Candidates, Catalogue, numbers_of
from fairseat.daily.ids import enrol
from fairseat.daily.policy import Policy
from fairseat.daily.served_round import Request, decode_request, encode_request
from fairseat.daily.whole_round import renumbered
from fairseat.problem import NO_SERVICE
from fairseat.serving.door import STRANGER, Door, worth_of
from fairseat.serving.plan import make_plan


class Desk:
    def __init__(self, book: Book, catalogue: Catalogue, policy: Policy) -> None:
        self.catalogue, self.round_id = catalogue, book.open_round
        self.number = book.next_number
        self.requests = 0
        self.answers: dict[str | None, bytes] = {}  # by user
        self._top_n, self._fills = policy.top_n, policy.fill != "none"

        scores = catalogue.scores
        user_ids, users = enrol(book.users, scores.users.text)
        service_ids, self._scored = enrol(book.services, scores.services.text)
        self._users, self._services = numbers_of(user_ids), numbers_of(service_ids)
        self._names = service_ids.tolist()

        # A user is expected with the table's list, unless they brought their own the last time.
        top, their_scores = scores.top(policy.top_n, book.ledger.width)
        listed = np.full((len(user_ids), top.shape[1]), NO_SERVICE, np.int32)
        top_scores = np.ones(listed.shape)
        listed[users], top_scores[users] = renumbered(top, self._scored), their_scores
        own = np.flatnonzero(book.brings_scores)
        listed[own], top_scores[own] = NO_SERVICE, 1
        listed[own, : book.ledger.width] = book.ledger.listed[own]
        seats = catalogue.seats(self._names)
        worth = worth_of(top_scores)
        plan = make_plan(book.ledger, book.fairness, book.traffic, listed, worth, seats)
        self._door = Door(plan, seats)

    def decide(self, user: str, own: Candidates | None) -> bytes:
        """Serve a user who has not come yet; the request as it is to be recorded."""
        depth = None if self._fills else self._top_n
        if own is None:
            table, row = self.catalogue.scores, self.catalogue.rows[user]
            rows = slice(table.starts[row], table.starts[row + 1])
            services, scores = self._scored[table.candidates[rows]], table.values[rows].copy()
        else:
            services, scores = self._numbered(own.services), own.scores
        number = self._users.get(user, STRANGER)
        places = self._door.admit(number, services[:depth], scores[:depth])

        names, wishes = self._names, services[: self._top_n].tolist()
        expected = [] if number == STRANGER else self._door.plan.listed[number].tolist()
        request = Request(
            user=user,
            brings_scores=own is not None,
            wishes=[names[service] for service in wishes],
            unforeseen=[names[service] for service in wishes if service not in expected],
            services=[names[service] for service in services[places].tolist()],
            scores=scores[places].tolist(),
            positions=[place + 1 for place in places.tolist()],
        )
        data = self.answers[user] = encode_request(request)
        self.requests += 1
        return data

    def note(self, log: list[bytes]) -> None:
        """Catch up with requests that are recorded already."""
        for data in log:
            request = decode_request(data)
            number = STRANGER if request.user is None else self._users.get(request.user, STRANGER)
            self._door.note(
                number, self._numbered(request.wishes), self._numbered(request.services)
            )
            self.answers[request.user] = data
            self.requests += 1

    def _numbered(self, services: list[str]) -> np.ndarray:
        if new := [service for service in services if service not in self._services]:
            self._door.add_services(self.catalogue.seats(new))
            self._services.update({name: len(self._names) + at for at, name in enumerate(new)})
            self._names += new
        return np.array([self._services[service] for service in services], np.int32)
