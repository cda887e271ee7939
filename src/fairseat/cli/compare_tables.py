"""The two tables that `fairseat compare` prints."""

from collections.abc import Callable

import pandas as pd

from fairseat.bound.exact import Bracket
from fairseat.cli.output import aligned
from fairseat.core.received import Received
from fairseat.defaults import DEFAULT_FILL, DEFAULT_STRATEGY
from fairseat.errors import quoted
from fairseat.simulation.arrivals import FIRST_COME, SERVE
from fairseat.strategies import EVEN, REGISTER

# Totals closer than this differ by rounding alone.
SAME_TOTAL = 1e-9
HEADER = [
    *("strategy", "quality", "quality lost", "fairness variance"),
    *("satisfaction", "worst-off tenth", "without"),
]


def describe_strategies(rounds: pd.DataFrame, bound: Bracket) -> str:
    """A row for each name in `rounds`, whether it is a registered strategy or not."""
    by_strategy = rounds.groupby("strategy", sort=False)
    quality, last = by_strategy["quality"].mean(), by_strategy.last()
    best, played = quality["greedy"], int(rounds["round"].max())
    ours = [SERVE, *(name for name, entry in REGISTER.items() if not entry.from_paper)]

    def row(name: str, value: float, spread: float) -> list[str]:
        lost = max(0.0, 1 - value / best) if best else 0.0
        mark = " (ours)" if name in ours else ""
        return [name + mark, f"{value:,.2f}", f"{lost:.1%}", f"{spread:.3g}"]

    def received(name: str) -> list[str]:
        styles = {"satisfaction": ".3f", "worst_tenth": ".3f", "without": ",.0f"}
        own = last.loc[name].dropna()
        return [format(own[key], style) if key in own else "" for key, style in styles.items()]

    variance = last["fairness_variance"]
    rows = [
        HEADER,
        *(row(name, value, variance[name]) + received(name) for name, value in quality.items()),
        [*row("fair bound", bound.high, 0), "", "", ""],
    ]
    notes = [
        f"Quality is the mean of {played} round{'s' * (played > 1)} with everyone present; "
        "variance is that of the last.",
        f"Satisfaction values whole lists, filled by {DEFAULT_FILL}: 1 is always one's own top N.",
        "Without is the most rounds in which one user got no place at all.",
        f"With {FIRST_COME} and {SERVE}, users come one at a time, each at about their usual hour.",
        "Their lists are not filled here, so they have no satisfaction.",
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


def describe_without(received: dict[str, Received], name_user: Callable[[int], object]) -> str:
    """Who goes without most often, by default and under `even`."""
    return "".join(
        f"Under {name}, user {quoted(name_user(int(without.argmax())))} goes without most often.\n"
        for name in (DEFAULT_STRATEGY, EVEN)
        if (without := received[name].without).any()
    )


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
