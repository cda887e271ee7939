"""Words the results of the experiment `histories`, whichever way they come out."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from fairseat.errors import counted
from fairseat.paper.experiments.design import strategy_label
from fairseat.paper.experiments.history_blocks import Block, blocks_of, with_default_fill
from fairseat.paper.verdicts.checks import listed, show
from fairseat.paper.verdicts.claims import CLAIMS, D_FAST_IS_BETTER, Claim
from fairseat.paper.verdicts.judging import NOT_RUN, REPRODUCED
from fairseat.replay.names import GIVEN

IN_BRIEF = {
    3: "F-FAST is fairest and fair soonest",
    9: "the variance stays near 0 as users come and go",
    10: "D-FAST beats F-FAST",
}
# What the best way has, and whether that is the least of the measure.
BEST = {
    "never_in_two": ("Of those who came twice or more, the fewest get nothing", True, ",.0f"),
    "never": ("Of all users, the fewest get nothing", True, ",.0f"),
    "first_choices": ("The most first choices are given", False, ",.0f"),
    "satisfaction": ("The mean satisfaction is highest", False, ".3f"),
    "fairness_variance": ("The variance of Top-N Fairness is lowest", True, ".3g"),
}


class Account(NamedTuple):
    title: str
    answer: str
    claims: list[tuple[int, Claim, str]]  # each with its number, and what was found
    best: list[str]
    rows: list[dict[str, Any]]
    sizes: list[dict[str, Any]]  # of each history in it
    by_year: list[dict[str, Any]]  # `never_in_two` under each way's name
    judged: list[dict[str, Any]]
    from_konsti: bool


def accounts(tables: Mapping[str, pd.DataFrame]) -> list[Account]:
    """None if the experiment is off."""
    if not len(tables.get("histories", ())):
        return []
    return [_account(block, tables["history_claims"]) for block in blocks_of(tables["histories"])]


def _account(block: Block, all_claims: pd.DataFrame) -> Account:
    from_konsti = len(block.years) > 0
    histories = block.years if from_konsti else block.rows
    claims = all_claims[all_claims["dataset"].isin(histories["dataset"])]
    ways = block.shown.drop(GIVEN, errors="ignore")
    by_year = with_default_fill(block.years).pivot(
        index="dataset", columns="name", values="never_in_two"
    )
    return Account(
        block.title,
        f"{_about_claims(block.title, claims)} {_about_never(ways)}".strip(),
        [
            (own["number"].iloc[0], CLAIMS[own["number"].iloc[0] - 1], " ".join(_about_claim(own)))
            for _, own in claims.groupby("number")
        ],
        [_about_best(ways, measure) for measure in BEST],
        block.rows.to_dict("records"),
        histories.drop_duplicates("dataset").to_dict("records"),
        by_year.reindex(columns=list(ways["name"])).reset_index().to_dict("records"),
        claims.to_dict("records"),
        from_konsti,
    )


def _about_claims(title: str, claims: pd.DataFrame) -> str:
    first, *others = (
        f"claim that {IN_BRIEF[own['number'].iloc[0]]} {_standing(own)}."
        for _, own in claims.groupby("number")
    )
    return " The ".join([f"On {title}, the {first}", *others])


def _standing(claim: pd.DataFrame) -> str:
    """`claim` has a row for each year."""
    judged = claim["verdict"][claim["verdict"] != NOT_RUN]
    holds = int((judged == REPRODUCED).sum())
    if judged.empty:
        return "cannot be judged"
    if len(claim) == 1:
        return "holds" if holds else "does not hold"
    some = "all" if holds == len(judged) else f"{holds or 'none'} of the"
    return f"holds in {some} {counted(len(judged), 'year')}"


def _about_claim(claim: pd.DataFrame) -> Iterator[str]:
    strategy, other = (strategy_label(claim[key].iloc[0]) for key in ("strategy", "against"))
    yield f"It {_standing(claim)}."
    not_run = claim[claim["verdict"] == NOT_RUN]
    yield from (f"The rule {needs}." for needs in not_run["measured"].unique())
    if len(claim) == 1 and not_run.empty:
        yield claim["measured"].iloc[0]
    elif len(ratios := 100 * claim["variance_ratio"].dropna()):
        span = " to ".join(dict.fromkeys(f"{show(end)}%" for end in (ratios.min(), ratios.max())))
        yield f"{strategy} ends with {span} of {other}'s variance."
    if len(claim) > 1 and claim["variance_ratio_low"].notna().all():
        lower, higher = claim["variance_ratio_high"] < 1, claim["variance_ratio_low"] > 1
        yield (
            f"Beyond chance, that is lower in {counted(lower.sum(), 'year')} and higher in "
            f"{higher.sum() or 'none'}."
        )
    if (
        claim["claim"].iloc[0] == D_FAST_IS_BETTER.name
        and (claim["quality_change"].abs() < 1e-9).all()
    ):
        yield "The two have the very same quality, and the claim needs a higher one."


def _about_never(ways: pd.DataFrame) -> str:
    if not ways["never_in_two"].round().any():
        return ""
    people = int(ways["users_in_two"].iloc[0])
    first, *others = ways.sort_values("never_in_two", ascending=False, kind="stable").itertuples()
    rest = listed(f"{one.never_in_two:,.0f} under {one.name}" for one in others)
    return (
        f"Of the {counted(people, 'user')} who took part twice or more, "
        f"{first.never_in_two:,.0f} get nothing under {first.name}, {rest}."
    )


def _about_best(ways: pd.DataFrame, measure: str) -> str:
    """Ways whose intervals reach the best one's are named with it."""
    words, least, style = BEST[measure]
    mean = ways[measure]
    low, high = (ways[f"{measure}_{end}"].fillna(mean) for end in ("low", "high"))
    best = mean.idxmin() if least else mean.idxmax()
    level = ways["name"][mean == mean[best]]
    near = ways["name"][(low <= high[best]) & (high >= low[best])].drop(level.index)
    sentence = f"{words} under {listed(level)}: {mean[best]:{style}}."
    return sentence + (f" That is within chance of {listed(near)}." if len(near) else "")
