"""The columns that have no role, such as a form's names and classes. They are read on request."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fairseat.errors import InputError, quoted
from fairseat.tables.inference.column_names import plain
from fairseat.tables.inference.roles import reserved_columns
from fairseat.tables.layout import GROUPS, PRIORITIES, Interpretation, Wanted
from fairseat.tables.values.parsing import parse_ids
from fairseat.tables.values.reshape import Field, last_rows


class OtherColumns(NamedTuple):
    frame: pd.DataFrame  # text, and "" for an empty cell; indexed by the text of the ids
    source: str  # what messages call the table
    mixed: Mapping[str, str] = {}  # the columns left out as one id's rows differ, with that id

    def get(self, name: str) -> pd.Series | None:
        """The column of this name, in any case and spacing. None if the table has none."""
        for spelt in (str, plain):
            for own in [*self.frame, *self.mixed]:
                if spelt(own) == spelt(name) != "":
                    if own in self.mixed:
                        raise InputError(
                            f"{self.source}: the rows of {quoted(self.mixed[own])} have several "
                            f"values under {quoted(own)}; give them all the same"
                        )
                    return self.frame[own]
        return None


def other_columns(interpretation: Interpretation, wanted: Wanted, ids: pa.Array) -> OtherColumns:
    """A row for each of `ids`, which are the table's users, or else its services."""
    grid, role = interpretation.as_given or interpretation.grid, wanted.ids[0]
    index = pd.Index(ids.to_pandas(), dtype=str, name=interpretation.name(role) or None)
    found = OtherColumns(pd.DataFrame(index=index), grid.where, {})
    reserved, used = reserved_columns(grid, wanted), interpretation.used
    if wanted.layout in (GROUPS, PRIORITIES):  # Rules may name the groups too.
        reserved.add(interpretation.columns.get(wanted.layout.required[-1], -1))
    others = [
        at
        for at, column in enumerate(grid.columns)
        if column.name and not column.listed and (at in reserved or at not in used)
    ]
    key = interpretation.columns.get(role)
    if not others or key is None or interpretation.grid.columns[key].listed:
        return found
    keys = interpretation.grid.load([key], [key])
    numbers, text, _ = parse_ids(Field(keys.columns[key], keys.place), role, grid)
    owners = np.append(pc.index_in(text, ids).fill_null(-1), -1)[numbers]
    if interpretation.has_responses:
        owners[last_rows(numbers) != np.arange(len(numbers))] = -1
    cells, mixed = grid.load(others, ()), {}
    for at in others:
        name = grid.names[at]
        name = f"{name} ({at + 1})" if name in found.frame or name in mixed else name
        with suppress(InputError):  # A column of bytes, say, has no text.
            field = Field(cells.columns[at], cells.place)
            values, text, _ = parse_ids(field, name, replace(grid, in_memory=False))
            filled = (owners >= 0) & (values >= 0)
            own = np.full(len(ids), -1)
            own[owners[filled]] = values[filled]
            if len(differing := owners[filled & (own[owners] != values)]):
                mixed[name] = ids[differing[0]].as_py()
            else:
                column = text.take(pa.array(own, mask=own < 0)).fill_null("")
                found.frame[name] = pd.array(column, dtype=str)
    return found._replace(mixed=mixed)
