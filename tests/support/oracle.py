"""The paper's Algorithm 1 and the fairness formula, transcribed plainly with exact fractions."""

from collections import Counter
from fractions import Fraction


class Oracle:
    def __init__(self, dynamic):
        self.dynamic = dynamic
        self.seats, self.wishes, self.rounds = Counter(), Counter(), Counter()
        self.recorded, self.mean_then, self.latest_mean = {}, {}, 0

    def rate(self, service, seats=0, wishes=0):
        seats += sum(count for (_, j), count in self.seats.items() if j == service)
        wishes += sum(count for (_, j), count in self.wishes.items() if j == service)
        return Fraction(seats, wishes)

    def fairness(self):
        rates = {service: self.rate(service) for service in {j for _, j in self.wishes}}
        balance = dict.fromkeys(self.rounds, Fraction(0))
        for (user, service), wishes in self.wishes.items():
            if rates[service]:
                balance[user] += self.seats[user, service] / rates[service] - wishes
        return {user: balance[user] / self.rounds[user] for user in balance}

    def play(self, lists, capacities):
        """`lists` has the top N of each user present, in the order that breaks ties."""
        demand = Counter(service for wishes in lists.values() for service in wishes)
        left = {service: int(min(capacities[service], count)) for service, count in demand.items()}
        closing = {j: self.rate(j, left[j], demand[j]) for j in demand}
        value = {user: self.recorded.get(user, 0) for user in lists}
        if self.dynamic:
            for user in lists:
                value[user] += self.latest_mean - self.mean_then.get(user, 0)

        untried = {user: list(wishes) for user, wishes in lists.items()}
        granted = {user: [] for user in lists}
        while waiting := [user for user in lists if untried[user]]:
            user = sorted(waiting, key=value.get)[0]
            while untried[user]:
                service = untried[user].pop(0)
                if left[service] > 0:
                    left[service] -= 1
                    granted[user].append(service)
                    value[user] += 1 / ((self.rounds[user] + 1) * closing[service])
                    break
        self.record(lists, granted)
        return granted

    def record(self, lists, granted):
        for user, wishes in lists.items():
            self.rounds[user] += 1
            self.wishes.update((user, service) for service in wishes)
            self.seats.update((user, service) for service in granted[user])
        if lists:
            fairness = self.fairness()
            self.latest_mean = sum(fairness[user] for user in lists) / len(lists)
            for user in lists:
                self.recorded[user], self.mean_then[user] = fairness[user], self.latest_mean
