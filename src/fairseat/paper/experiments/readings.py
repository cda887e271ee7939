"""The choices that the paper leaves open, and which runs each one bears on.

To add a choice: an entry here, its effect where the run is made, and its key in the config.
"""

from collections.abc import Collection, Iterable, Mapping
from itertools import product
from typing import NamedTuple

Reading = Mapping[str, str]  # a value for each choice that applies


class Choice(NamedTuple):
    question: str
    values: dict[str, str]  # each with its meaning; the default comes first
    # The runs that the choice can change. An empty tuple means all.
    strategies: tuple[str, ...] = ()
    experiments: tuple[str, ...] = ()
    generated_only: bool = False


CHOICES = {
    "update": Choice(
        "How is a user's fairness updated after each seat of a round?",
        {
            "closing": "It rises by what that seat will count for once the round is over",
            "running": "It is computed afresh from the seats granted so far, which takes the "
            "paper's Algorithm 1 literally",
        },
        strategies=("f-fast", "d-fast"),
    ),
    "lower_ranks": Choice(
        "How does a synthetic user order the services, within the top five and below it?",
        {
            "uniform": "At random",
            "popular": "Services that many have in their top five tend to come first",
        },
        generated_only=True,
    ),
    "demand": Choice(
        "How overbooked is a “very popular” synthetic service?",
        {"mild": "2 to 3 times its capacity", "steep": "2 to 8 times, and there are fewer of them"},
        generated_only=True,
    ),
    "seats": Choice(
        "When only a share of the users is present, do capacities shrink too?",
        {"unchanged": "No", "scaled": "Yes, by the same share"},
        experiments=("dynamics",),
    ),
    "correction": Choice(
        "Which sign has D-FAST's correction for the rounds that a user missed?",
        {
            "towards": "The rise in the mean fairness since their last round is added",
            "away": "It is subtracted",
        },
        strategies=("d-fast",),
    ),
}
DEFAULT: Reading = {name: next(iter(choice.values)) for name, choice in CHOICES.items()}
OF_DATA = [name for name, choice in CHOICES.items() if choice.generated_only]


def applicable(experiment: str, strategies: Collection[str], generated: bool) -> list[str]:
    """The choices that can change what these strategies do in that experiment."""
    return [
        name
        for name, choice in CHOICES.items()
        if (generated or not choice.generated_only)
        and (not choice.experiments or experiment in choice.experiments)
        and (not choice.strategies or set(choice.strategies) & set(strategies))
    ]


def combinations(choices: Iterable[str]) -> list[Reading]:
    """Every combination of these choices' values, the default first."""
    names = list(choices)
    values = product(*(CHOICES[name].values for name in names))
    return [dict(zip(names, combination, strict=True)) for combination in values]


def only(reading: Reading, choices: Iterable[str]) -> Reading:
    return {name: reading[name] for name in choices}


def agree(part: Reading, full: Reading) -> bool:
    """Whether they make the same choice wherever both make one."""
    return all(full.get(name, value) == value for name, value in part.items())


def spell(reading: Reading) -> str:
    return " and ".join(f"{name} = {value}" for name, value in reading.items())
