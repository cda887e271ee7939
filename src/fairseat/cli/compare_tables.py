"""The two tables that `fairseat compare` prints."""

import pandas as pd

from fairseat.bound.exact import Bracket
from fairseat.cli.output import aligned
from fairseat.defaults import DEFAULT_STRATEGY
from fairseat.simulation.arrivals import FIRST_COME, SERVE
from fairseat.strategies import REGISTER

# Totals closer than this differ by rounding alone.
SAME_TOTAL = 1e-9


def describe_strategies(rounds: pd.DataFrame, bound: Bracket) -> str:
    """A row for each name in `rounds`, whether it is a registered strategy or not."""
    by_strategy = rounds.groupby("strategy", sort=False)
    quality, variance = by_strategy["quality"].mean(), by_strategy["fairness_variance"].last()
    best, played = quality["greedy"], int(rounds["round"].max())
    ours = [SERVE, *(name for name, entry in REGISTER.items() if not entry.from_paper)]

    def row(name: str, value: float, spread: float) -> list[str]:
        lost = max(0.0, 1 - value / best) if best else 0.0
        mark = " (ours)" if name in ours else ""
        return [name + mark, f"{value:,.2f}", f"{lost:.1%}", f"{spread:.3g}"]

    rows = [
        ["strategy", "quality", "quality lost", "fairness variance"],
        *(row(name, value, variance[name]) for name, value in quality.items()),
        row("fair bound", bound.high, 0),
    ]
    notes = [
        f"Quality is the mean of {played} round{'s' * (played > 1)} with everyone present; "
        "variance is that of the last.",
        f"With {FIRST_COME} and {SERVE}, users come one at a time, each at about their usual hour.",
        "The fair bound is the most quality that exact fairness allows.",
    ]
    if bound.low < bound.high:
        notes.append(
            f"It was not solved exactly, but is proven to lie from {bound.low:,.2f} "
            f"to {bound.high:,.2f}."
        )
    if quality.between(bound.high, best * (1 - SAME_TOTAL), inclusive="neither").any():
        notes.append("A strategy can pass the bound by the unfairness that it has left.")
    return _section(rows, notes)


def describe_fills(measures: pd.DataFrame) -> str:
    means = measures.groupby("fill", sort=False).mean()
    rows = [["fill", "empty places", "short lists", "places over capacity", "total score"]]
    rows += [
        [
            fill,
            f"{mean['places_empty']:,.1f}",
            f"{mean['share_of_lists_short']:.1%}",
            f"{mean['share_of_places_over_capacity']:.1%}",
            _score(mean["total_score"]),
        ]
        for fill, mean in means.iterrows()
    ]
    rounds = len(measures) // len(means)
    notes = [
        f"These are the whole lists that {DEFAULT_STRATEGY} gives "
        + ("in the first round." if rounds == 1 else f"as a mean of the first {rounds} rounds."),
        "Quality, above, counts granted places alone.",
    ]
    if "best" in means.index and (gains := _gains(means.loc["best"], means.loc["safe"])):
        notes.append(f"Against safe, the default, --fill best {gains}.")
    return "\n" + _section(rows, notes)


def _gains(best: pd.Series, safe: pd.Series) -> str:
    gains = []
    if (places := safe["places_empty"] - best["places_empty"]) > 0:
        gains.append(f"fills {places:,.1f} more places")
    score = best["total_score"] - safe["total_score"]
    if abs(score) > SAME_TOTAL * abs(safe["total_score"]):
        gains.append(f"scores {_score(abs(score))} {'more' if score > 0 else 'less'}")
    return " and ".join(gains)


def _score(total: float) -> str:
    return f"{total:,.1f}" if 10 <= abs(total) < 1e12 else f"{total:.3g}"


def _section(rows: list[list[str]], notes: list[str]) -> str:
    return aligned(rows) + "\n" + "".join(f"{note}\n" for note in notes)
