"""The ways of choosing that a replay compares, and its measures. Nothing slow is imported here."""

from fairseat.strategies import GRANTING, NAMES

GIVEN = "given"  # what really happened
WITH_RULES = "even-with-rules"
BY_HAND = ("random-order", "fewest-seats")
# The ILP is slow, and greedy has its quality.
WAYS = (*BY_HAND, *(name for name in NAMES if name != "ilp"))
WITHOUT_LOTS = (GIVEN, "ilp", "greedy", "f-fast", "d-fast", "fast-plus")
MEASURES = (
    *("places", "first_choices", "fairness_variance", "satisfaction"),
    *("never", "never_in_two", "satisfaction_worst_tenth"),
)


def fills_of(way: str) -> tuple[str, ...]:
    """Those that keep within the capacities. A way that chooses whole lists has none."""
    return ("safe", "best") if way in GRANTING else ("",)
