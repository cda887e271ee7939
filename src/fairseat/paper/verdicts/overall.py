"""Sums up each claim's verdicts over its data sets and over the readings."""

from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

import pandas as pd

from fairseat.paper.experiments import readings
from fairseat.paper.experiments.design import counts_for_paper
from fairseat.paper.experiments.readings import CHOICES, Reading
from fairseat.paper.verdicts.claims import CLAIMS, Claim
from fairseat.paper.verdicts.judging import NOT_REPRODUCED, NOT_RUN, REPRODUCED, Judgement

ALWAYS, DEPENDS, NEVER = "holds under all readings", "depends on the reading", "holds under none"


class Verdict(NamedTuple):
    word: str
    close: bool


class OverallVerdict(NamedTuple):
    """A claim's verdicts under all readings."""

    claim: Claim
    judgements: list[Judgement]  # on the paper's data sets, or their stand-in
    by_reading: list[tuple[Reading, Verdict]]  # under each combination that applies

    @property
    def status(self) -> str:
        words = {verdict.word for _, verdict in self.by_reading} - {NOT_RUN}
        if len(words) != 1:
            return DEPENDS if words else NOT_RUN
        return ALWAYS if REPRODUCED in words else NEVER

    def under(self, full: Reading) -> Verdict:
        return next(verdict for own, verdict in self.by_reading if readings.agree(own, full))

    def readings_with(self, word: str) -> list[Reading]:
        return [reading for reading, verdict in self.by_reading if verdict.word == word]

    @property
    def deciding(self) -> list[str]:
        """The choices that can reverse the verdict on their own."""
        pairs = product(self.readings_with(REPRODUCED), self.readings_with(NOT_REPRODUCED))
        differences = [[name for name in a if a[name] != b[name]] for a, b in pairs]
        return [name for name in CHOICES if [name] in differences]

    @property
    def condition(self) -> str:
        """Such as "holds only with update = running"; empty unless the readings disagree."""
        if self.status != DEPENDS:
            return ""
        holds, fails = (
            describe(self.readings_with(word), [own for own, _ in self.by_reading])
            for word in (REPRODUCED, NOT_REPRODUCED)
        )
        verb, ways = ("fails", fails) if _size(fails) < _size(holds) else ("holds", holds)
        return f"{verb} only with " + ", or with ".join(map(readings.spell, ways))


def _size(ways: list[Reading]) -> tuple[int, int]:
    return len(ways), sum(map(len, ways))


def describe(chosen: list[Reading], among: list[Reading]) -> list[Reading]:
    """Few and short conditions, such that the chosen are just those that meet one of them."""
    ways: list[Reading] = []
    for reading in chosen:
        if any(readings.agree(way, reading) for way in ways):
            continue
        way = reading
        for name in reversed(list(reading)):
            wider = {key: value for key, value in way.items() if key != name}
            if all(other in chosen for other in among if readings.agree(wider, other)):
                way = wider
        ways.append(way)
    return ways


def combine(judgements: Iterable[Judgement]) -> Verdict:
    """A claim has to hold on each of its data sets that was run."""
    run = [one for one in judgements if one["verdict"] != NOT_RUN]
    if failed := [one for one in run if one["verdict"] == NOT_REPRODUCED]:
        return Verdict(NOT_REPRODUCED, all(one["close"] for one in failed))
    return Verdict(REPRODUCED if run else NOT_RUN, any(one["close"] for one in run))


def on_papers_data(judgements: list[Judgement]) -> list[Judgement]:
    present = {one["dataset"] for one in judgements if one["verdict"] != NOT_RUN}
    return [one for one in judgements if counts_for_paper(one["dataset"], present)]


def overall_verdicts(
    all_readings: list[Judgement], claims: Iterable[Claim] = CLAIMS
) -> list[OverallVerdict]:
    found, counting = [], on_papers_data(all_readings)
    for claim in claims:
        own = [one for one in counting if one["claim"] == claim.name]
        choices = [name for name in CHOICES if any(name in one["reading"] for one in own)]
        by_reading = [
            (reading, combine(one for one in own if readings.agree(one["reading"], reading)))
            for reading in readings.combinations(choices)
        ]
        found.append(OverallVerdict(claim, own, by_reading))
    return found


def main_verdict(claim: Claim, judgements: list[Judgement]) -> Verdict:
    return combine(one for one in on_papers_data(judgements) if one["claim"] == claim.name)


def tally(all_claims: list[OverallVerdict]) -> list[tuple[Reading, int]]:
    """Each full reading of the paper, with the number of claims that hold under it."""
    choices = [name for name in CHOICES if any(name in one.by_reading[0][0] for one in all_claims)]
    return [
        (full, sum(one.under(full).word == REPRODUCED for one in all_claims))
        for full in readings.combinations(choices)
    ]


def verdicts_table(judgements: list[Judgement], all_readings: list[Judgement]) -> pd.DataFrame:
    """A row for each claim."""
    return pd.DataFrame(
        {
            "claim": one.claim.name,
            "verdict": (verdict := main_verdict(one.claim, judgements)).word,
            "close": verdict.close,
            "readings": len(one.by_reading),
            "holds_under": len(one.readings_with(REPRODUCED)),
            "standing": one.status,
            "depends_on": " ".join(one.deciding),
            "condition": one.condition,
        }
        for one in overall_verdicts(all_readings)
    )
