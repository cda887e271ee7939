"""The bracket around the fair bound, beside HiGHS's exact solve where that finishes."""

from benchmarks.measure import header, row, timed
from benchmarks.problems import DEMANDS, PAPER_USERS, make_problem
from fairseat.bound.exact import bound_of, enclose_bound
from fairseat.core.problem import wishes_of

SIZES = (PAPER_USERS, 60_000, 1_000_000)
MOST_FOR_HIGHS = 60_000


def run() -> None:
    enclose_bound(wishes_of(make_problem(1, "mild")), 0)  # loads the kernels
    header("users", "demand", "bracket, s", "low", "high", "width", "HiGHS, s", "exact")
    for users in SIZES:
        for demand in DEMANDS:
            wishes = wishes_of(make_problem(users / PAPER_USERS, demand))
            seconds, (low, high) = timed(enclose_bound, wishes, 0)
            cells = [f"{seconds:.1f}", f"{low:,.1f}", f"{high:,.1f}", f"{high / low - 1:.3%}"]
            if users <= MOST_FOR_HIGHS:
                seconds, exact = timed(bound_of, wishes)
                cells += [f"{seconds:.1f}", f"{exact:,.1f}"]
            else:
                cells += ["", ""]
            row(f"{users:,}", demand, *cells)
