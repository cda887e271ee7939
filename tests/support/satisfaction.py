"""Satisfaction straight from its definition, sharing no code with the package."""

from math import log2


def satisfaction_of(scores, received, top_n):
    """`scores` maps one user's candidates to their scores."""
    best = max(scores.values())

    def value(score):
        rank = 1 + sum(other > score for other in scores.values())
        return (1 + (max(score / best, 0) if best > 0 else 1) / log2(rank + 1)) / 2

    ideal = sum(map(value, sorted(scores.values(), reverse=True)[:top_n]))
    return sum(value(scores[service]) for service in received) / ideal


def by_user(table):
    return {
        user: dict(zip(own["service"], own["score"], strict=True))
        for user, own in table.groupby("user", sort=False)
    }
