"""Which kind of waiting lists the latest whole round has."""

from fairseat.errors import InputError
from fairseat.inputs.scores import Inputs
from fairseat.ledger.state import Ledger
from fairseat.ledger.waiting import WaitingLists


def waiting_lists(ledger: Ledger, inputs: Inputs) -> WaitingLists:
    number = ledger.counts.rounds
    if ledger.had_rules(number) != bool(inputs.rules):
        had, advice = (
            ("no rules", "Leave them out") if inputs.rules else ("rules", "Give them again")
        )
        raise InputError(
            f"round {ledger.name_of(number)} was recorded with {had}, and who is next in line "
            f"follows from that. {advice} (--rules, or rules=)"
        )
    if not inputs.rules:
        return WaitingLists(ledger, inputs)
    from fairseat.ledger.waiting_with_rules import WaitingWithRules  # It loads the solver.

    return WaitingWithRules(ledger, inputs, inputs.rules)
