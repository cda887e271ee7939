"""Small random rounds with rules, and what the rules mean, written out in plain Python."""

import itertools
import random

import pandas as pd

import fairseat


class Case:
    def __init__(self, seed, most_users=4):
        rng = random.Random(seed)
        self.top_n, self.services = rng.choice([1, 1, 2]), list("wxyz")[: rng.randint(2, 4)]
        self.users = list("abcdefgh")[: rng.randint(2, most_users)]
        self.scores = {
            user: {
                service: rng.choice([1, 2, 3, 5, 8])
                for service in rng.sample(self.services, rng.randint(1, min(3, len(self.services))))
            }
            for user in self.users
        }
        self.of_users = {
            user: {
                "Team": rng.choice(["", "", "p", "q"]),
                "Year": rng.choice("12"),
                "Wanted": rng.choice([1, 2]),
            }
            for user in self.users
        }
        self.of_services = {
            service: {
                "capacity": rng.randint(1, 3),
                "Fewest": rng.choice([0, 0, 2]),
                "Course": rng.choice(["", "k", "l", "k;l"]),
                "Years": rng.choice(["", "", "1", "2", "1;2"]),
                "From": (start := rng.randint(8, 12)),
                "To": start + rng.randint(1, 2),
            }
            for service in self.services
        }
        juniors = {"Year": self.of_users["a"]["Year"]}
        possible = {
            "minimum": "Fewest",
            "apart": "Course",
            "times": ["From", "To"],
            "eligible": {"Year": "Years"},
            "together": "Team",
            "places": "Wanted",
            "fixed": {"b": rng.choice(self.services)},
            "limits": [{"users": juniors, "services": "w", rng.choice(["least", "most"]): 1}],
        }
        self.rules = {key: possible[key] for key in rng.sample(list(possible), rng.randint(1, 4))}

    def recommender(self, **options):
        rows = [
            {"user": user, "service": service, "score": score, **self.of_users[user]}
            for user, own in self.scores.items()
            for service, score in own.items()
        ]
        seats = pd.DataFrame(self.of_services).T.rename_axis("service").reset_index()
        tables = pd.DataFrame(rows), seats.infer_objects()
        return fairseat.Recommender(*tables, "even", self.top_n, rules=self.rules, **options)

    def lists_in(self, table):
        return {user: set(table["service"][table["user"] == user]) for user in self.users}

    def fixed_of(self, user):
        return {self.rules["fixed"][user]} if user in self.rules.get("fixed", {}) else set()

    def places_of(self, user):
        return min(self.top_n, self.of_users[user]["Wanted"] if "places" in self.rules else 9)

    def lists_allowed(self, user):
        """Those that break no rule about this user alone."""
        candidates = {*self.scores[user], *self.fixed_of(user)}
        sizes = range(self.places_of(user) + 1)
        lists = (set(one) for size in sizes for one in itertools.combinations(candidates, size))
        return [one for one in lists if self.fixed_of(user) <= one and self.suits(user, one)]

    def suits(self, user, services):
        rows = [self.of_services[service] for service in services]
        for one, other in itertools.combinations(rows, 2):
            courses = set(one["Course"].split(";")) & set(other["Course"].split(";")) - {""}
            overlap = one["From"] < other["To"] and other["From"] < one["To"]
            if (courses and "apart" in self.rules) or (overlap and "times" in self.rules):
                return False
        admitted = all(self.of_users[user]["Year"] in (row["Years"] or "12") for row in rows)
        return len(rows) <= self.places_of(user) and (admitted or "eligible" not in self.rules)

    def too_many(self, lists):
        taken = {one: sum(one in own for own in lists.values()) for one in self.services}
        full = any(taken[one] > row["capacity"] for one, row in self.of_services.items())
        limits = self.rules.get("limits", [])
        return full or any(self._under(one, lists) > one.get("most", 9) for one in limits)

    def too_few(self, lists):
        for service, row in self.of_services.items():
            taken = sum(service in own for own in lists.values())
            if "minimum" in self.rules and 0 < taken < row["Fewest"]:
                return True
        asked = {user: {*own, *self.fixed_of(user)} for user, own in self.scores.items()}
        return any(
            self._under(limit, lists) < min(limit.get("least", 0), self._under(limit, asked))
            for limit in self.rules.get("limits", [])
        )

    def splits_party(self, lists):
        return "together" in self.rules and any(
            self.of_users[one]["Team"] == self.of_users[other]["Team"] != ""
            and lists[one] != lists[other]
            for one, other in itertools.combinations(lists, 2)
        )

    def all_answers(self):
        for chosen in itertools.product(*map(self.lists_allowed, self.users)):
            lists = dict(zip(self.users, chosen, strict=True))
            if not (self.too_many(lists) or self.too_few(lists) or self.splits_party(lists)):
                yield lists

    def _under(self, limit, lists):
        year = limit["users"]["Year"]
        return sum("w" in own for user, own in lists.items() if self.of_users[user]["Year"] == year)
