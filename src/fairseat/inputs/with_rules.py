"""A round's inputs, under rules or without any."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fairseat.ids.text import Ids, as_text
from fairseat.inputs.capacities import Capacities
from fairseat.inputs.scores import Inputs, Scores
from fairseat.inputs.traits import Traits
from fairseat.rules.reading import Rules
from fairseat.tables.values.other_columns import OtherColumns


def reading_for(rules: Rules | None) -> dict[str, Any]:
    """The reader's options for a table in which the rules may name columns."""
    return {"reserved": rules.columns, "other_columns": True} if rules else {}


def inputs_of(
    scores: Scores,
    capacities: Capacities,
    traits: Traits,
    rules: Rules | None,
    other_rounds: Sequence[tuple[Scores, Capacities]] = (),
) -> Inputs:
    """With everyone taking part.

    Rules can seat people who did not answer, and at services that nobody listed. So both are
    added to the scores, without any candidates.
    """
    book = None
    if rules:
        from fairseat.rules.rulebook import Rulebook  # Rounds without rules load no solver.

        of_users = [_columns(scores, "the scores", scores.users.text), *traits.columns.values()]
        on_offer = scores.services.text if capacities.services is None else capacities.services
        elsewhere = ([one.others for one in side if one.others] for side in zip(*other_rounds))  # noqa: B905
        book = Rulebook(
            rules, of_users, [_columns(capacities, "the capacities", on_offer)], *elsewhere
        )
        fixed = [user.text for user, service in rules.fixed if service.text in on_offer]
        users = _with_more(scores.users, pd.Index(fixed, dtype=str))
        starts = np.pad(scores.starts, (0, len(users.text) - len(scores.users.text)), "edge")
        services = _with_more(scores.services, on_offer)
        scores = replace(scores, users=users, services=services, starts=starts)
    return Inputs(scores, capacities.of(scores.services.text), scores.select(None), book)


def _columns(table: Scores | Capacities, source: str, ids: pd.Index) -> OtherColumns:
    return table.others or OtherColumns(pd.DataFrame(index=ids), source)


def _with_more(ids: Ids, more: pd.Index) -> Ids:
    """A new id gets the type of the caller's others, if it can have that."""
    own = text = more.difference(ids.text, sort=False)
    if text.empty:
        return ids
    with suppress(TypeError, ValueError, OverflowError):
        if as_text(typed := text.astype(ids.own.dtype)).equals(text):
            own = typed
    return Ids(ids.own.append(own), ids.text.append(text))
