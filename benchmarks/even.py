"""The strategy `even`: the whole command beside `d-fast`, and a round beside exact solvers."""

import tempfile
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from benchmarks.fill import CANDIDATES, make_case, processor_time
from benchmarks.measure import header, row, run_python
from benchmarks.problems import as_ranked
from benchmarks.recommend import CALLS, SIZES, arguments, without_start_up, write_inputs
from fairseat.core.problem import Problem, Ranked, wishes_of
from fairseat.core.satisfaction import gains, satisfaction
from fairseat.simulation.lists import play_lists
from fairseat.simulation.rounds import attendance
from fairseat.strategies.even.matching import match
from fairseat.strategies.even.weights import weigh

STRATEGIES = ("d-fast", "even")
USERS, TOP_N = 100_000, 5
CASES = ("skewed", "mild", "shared tastes")
EARLIER_ROUNDS = 5
# Few bits are enough to check a share such as 99.5%, and they favour the exact solvers.
GAIN_BITS = 16

Flow = tuple[np.ndarray, ...]  # supplies, and each arc's tail, head, limit and cost


def whole_commands(folder: Path) -> np.ndarray:
    """By strategy: seconds, processor seconds and peak GB. They take turns, on existing ledgers."""

    def call(strategy: str) -> tuple[float, float, float]:
        words = "-m", "fairseat", *arguments(folder, strategy)
        used, (seconds, peak) = processor_time(run_python, *words)
        return seconds, used, peak

    calls = np.array([[call(strategy) for strategy in STRATEGIES] for _ in range(1 + CALLS)])[1:]
    return np.column_stack([np.median(calls[:, :, :2], axis=0), calls[:, :, 2].max(axis=0)])


def compare_commands() -> None:
    header("users", "strategy", "s", "over d-fast", "processor, s", "over d-fast", "peak, GB")
    with tempfile.TemporaryDirectory() as name:
        folders = [Path(name, str(users)) for users in SIZES]
        for folder, users in zip(folders, SIZES, strict=True):
            folder.mkdir()
            write_inputs(folder, users)
            measured = whole_commands(folder)
            for strategy, own in zip(STRATEGIES, measured, strict=True):
                cells = own[0], own[0] / measured[0, 0], own[1], own[1] / measured[0, 1], own[2]
                row(f"{users:,}", strategy, *(f"{cell:.2f}" for cell in cells))
        small, large = without_start_up(folders, "even")
    print(f"\nWithout start-up: {small:.2f} s and {large:.2f} s, {large / small:.1f} times.\n")


def later_weights(problem: Problem) -> np.ndarray:
    """In the first round all weights are alike, which is not the usual problem."""
    present = attendance(USERS, 1, EARLIER_ROUNDS, 0)
    *_, last = play_lists(as_ranked(problem), wishes_of(problem), "even", "safe", present, 0)
    return weigh(last.accounts.received.lags)


def as_flow(ranked: Ranked, brought: np.ndarray, capacities: np.ndarray) -> Flow:
    """The candidates' arcs come first. A place costs what it falls short of the highest gain."""
    users, services, full = len(ranked.starts), len(capacities), 2**GAIN_BITS
    sink, sizes = users + services, [len(brought), users, services]
    costs = full - np.rint(brought / brought.max() * full).astype(np.int64)
    return (
        np.repeat([TOP_N, 0, -TOP_N * users], [users, services, 1]),
        np.concatenate([np.arange(users).repeat(CANDIDATES), np.arange(sink)]),
        np.concatenate([users + ranked.services, np.full(sink, sink)]),
        np.concatenate([np.repeat([1, TOP_N], sizes[:2]), capacities]),
        np.concatenate([costs, np.repeat([full, 0], sizes[1:])]),
    )


def by_lemon(method: str, flow: Flow) -> tuple[float, np.ndarray]:
    from pylmcf import pylmcf_cpp as lemon

    supplies, *arcs = flow
    order = np.lexsort((arcs[1], arcs[0]))  # The solver's own sorting is not counted.
    seconds, flows = processor_time(getattr(lemon, method), supplies, *(one[order] for one in arcs))
    return seconds, flows[np.argsort(order)]


def by_or_tools(flow: Flow) -> tuple[float, np.ndarray]:
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    solver = SimpleMinCostFlow()
    arcs = solver.add_arcs_with_capacity_and_unit_cost(*flow[1:])
    solver.set_nodes_supplies(np.arange(len(flow[0])), flow[0])
    seconds, status = processor_time(solver.solve)
    assert status == solver.OPTIMAL
    return seconds, solver.flows(arcs)


def compare_solvers(case: str) -> None:
    problem = make_case(USERS, case)
    ranked, capacities = as_ranked(problem), problem.capacities
    weights = later_weights(problem)
    rngs = map(np.random.default_rng, range(CALLS))
    calls = [processor_time(match, ranked, weights, capacities, TOP_N, rng) for rng in rngs]
    own = np.median([seconds for seconds, _ in calls])
    reached = min(weights @ satisfaction(ranked, matching.places) for _, matching in calls)

    brought = gains(ranked, TOP_N, weights)
    flow = as_flow(ranked, brought, capacities)
    exact = {
        "LEMON, simplex": by_lemon("lmcf", flow),
        "LEMON, cost scaling": by_lemon("lmcf_cost_scaling", flow),
    }
    if find_spec("ortools"):
        exact["OR-Tools"] = by_or_tools(flow)
    for solver, (seconds, flows) in exact.items():
        share = reached / (brought @ flows[: len(brought)])
        row(case, f"{own:.2f}", solver, f"{seconds:.1f}", f"{seconds / own:.0f}", f"{share:.2%}")


def run() -> None:
    compare_commands()
    header("demand", "even, s", "exact solver", "s", "over even", "even's share of the optimum")
    for case in CASES:
        compare_solvers(case)
