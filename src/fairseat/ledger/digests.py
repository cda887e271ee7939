"""Telling whether a round that is asked for again comes with the inputs that it had."""

import numpy as np

from fairseat.core.seeding import mixed
from fairseat.ids.matching import positions
from fairseat.inputs.scores import Inputs
from fairseat.ledger.state import Ledger

# Small enough for the processor's cache.
USERS_AT_A_TIME = 4096


def digests_of(
    inputs: Inputs, user_numbers: np.ndarray, service_numbers: np.ndarray
) -> dict[str, int]:
    """Sums of hashes, so the order of rows does not matter. They rest on numbers, never on ids."""
    scores, capacities, _, rules = inputs
    services, users = mixed(service_numbers), mixed(~user_numbers)
    total = 0
    for first in range(0, len(users), USERS_AT_A_TIME):
        starts = scores.starts[first : first + USERS_AT_A_TIME + 1]
        rows = slice(starts[0], starts[-1])
        pairs = services[scores.candidates[rows]]
        pairs ^= np.repeat(users[first : first + USERS_AT_A_TIME], np.diff(starts))
        pairs ^= scores.values[rows].astype(float, copy=False).view(np.uint64)
        total += int(mixed(pairs).sum())
    seats = mixed(services ^ capacities.astype(np.uint64))
    digests = {"scores": total % 2**64, "capacities": int(seats.sum())}
    return digests | ({"rules": rules.digest()} if rules else {})


def differences(ledger: Ledger, number: int, inputs: Inputs) -> list[str]:
    """Which of users, scores, capacities and rules are not those of the recorded round."""
    if ledger.had_rules(number) != bool(inputs.rules):  # They add users and services.
        return ["rules"]
    users = positions(ledger.users, inputs.scores.users.text)
    services = positions(ledger.services, inputs.scores.services.text)
    same_users = np.array_equal(np.sort(users[inputs.present]), ledger.lists(number).users)
    now = digests_of(inputs, users, services)
    other = [name for name, digest in ledger.kept[number].digests.items() if now[name] != digest]
    return other if same_users else ["users", *other]


def changed_inputs_warning(ledger: Ledger, inputs: Inputs) -> list[str]:
    """For a use of the latest round that goes by today's scores and capacities."""
    number = ledger.counts.rounds
    other = " and ".join(name for name in differences(ledger, number, inputs) if name != "users")
    warning = (
        f"Round {ledger.name_of(number)} was recorded with other {other}. "
        "Who is next in line follows from those given now."
    )
    return [warning] if other else []
