"""Reading tables that are in memory already: those of pandas, Polars, Arrow and their like."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd
import pyarrow as pa

from fairseat.errors import InputError, escaped, shortened
from fairseat.ids.matching import positions
from fairseat.ids.text import Ids, as_arrow, as_text, number_ids
from fairseat.tables.formats.arrow import grid_over
from fairseat.tables.grid import ARROW_REFUSALS, Cells, NoFit, sample_size
from fairseat.tables.inference.shape import interpret
from fairseat.tables.layout import ID_ROLES, Interpretation, Layout, Wanted
from fairseat.tables.options import Options
from fairseat.tables.read import read_as
from fairseat.tables.values.parsing import Numbered
from fairseat.tables.values.rows import Rows


def is_table(given: object) -> bool:
    """A Series offers the same interface to Arrow, but has no columns."""
    kind = type(given)
    return hasattr(kind, "collect_schema") or (
        hasattr(kind, "__arrow_c_stream__")
        and (hasattr(kind, "columns") or hasattr(kind, "schema"))
    )


def has_just(table: object, layout: Layout) -> bool:
    """Whether this is a pandas table with one column named for each role."""
    return isinstance(table, pd.DataFrame) and all(
        list(table.columns).count(role) == 1 for role in layout.required
    )


def frame_rows(
    table: Any,
    layout: Layout,
    known: pa.Array | None = None,
    reserved: Collection[str] = (),
    other_columns: bool = False,
    **more: Any,
) -> tuple[Rows, dict[str, Ids]]:
    """The table's rows, and for each role its ids, also in the caller's own type."""
    expected = f"{layout.name} must be a DataFrame with the columns {', '.join(layout.required)}"
    if not is_table(table):
        raise InputError(f"{expected}, not {type(table).__name__}")
    # Columns that bear the roles' own names are meant, whatever else the table has.
    chosen = layout.required if has_just(table, layout) and not _holds_lists(table, layout) else ()
    chosen = chosen if set(chosen).isdisjoint(reserved) else ()
    objects: dict[str, Ids] = {}
    try:
        if isinstance(table, pd.DataFrame):
            names, columns = _from_pandas(table, chosen, other_columns, objects)
        else:
            arrow = pa.table(table if hasattr(table, "__arrow_c_stream__") else table.collect())
            names, columns = arrow.column_names, arrow.columns
    except (*ARROW_REFUSALS, TypeError, ValueError) as error:
        raise InputError(f"{expected}: {escaped(error)}") from None
    height = len(columns[0]) if columns else 0
    head = pa.table([column[: sample_size(len(columns))] for column in columns], names)
    grid = grid_over(layout.name, head, height, lambda which: {at: columns[at] for at in which})

    def load(*which: Any) -> Cells:
        labels = table.index if isinstance(table, pd.DataFrame) else range(height)
        return grid.load(*which)._replace(
            place=lambda row: f"{layout.name}, row {escaped(shortened(labels[row]))}"
        )

    options = Options(
        columns={role: role for role in chosen},
        caller="python",
        reserved=reserved,
        other_columns=other_columns,
    )
    wanted, named = Wanted(layout, options, known, **more), replace(grid, load=load, in_memory=True)
    interpretation = Interpretation(named, "rows", {role: at for at, role in enumerate(chosen)})
    try:
        interpretation = interpretation if chosen else interpret(named, wanted)
    except NoFit as error:
        raise NoFit(f"{expected}, or their like. {error}") from None
    rows, own = read_as(interpretation, wanted), {}
    for role, ids in rows.ids.items():
        if role in interpretation.columns:
            own[role] = _as_given(ids, objects.get(interpretation.name(role)))
        elif interpretation.shape != "choices" and isinstance(table, pd.DataFrame):
            labels = table.columns.to_flat_index()
            own[role] = _as_given(ids, Ids(labels, pd.Index(map(str, labels), dtype=str)))
        else:
            own[role] = _as_given(ids, None)
    if rows.others:
        rows.others.frame.index = own[wanted.ids[0]].text
    return rows, own


def _holds_lists(table: pd.DataFrame, layout: Layout) -> bool:
    """Whether the values are lists. Among ids, a tuple may be one id."""
    first = table[layout.required[-1]].head(1)
    return layout.required[-1] not in ID_ROLES and any(map(pd.api.types.is_list_like, first))


def _as_given(ids: Numbered, objects: Ids | None) -> Ids:
    text = pd.Index(ids.text.to_pandas(), dtype=str)
    if objects is None:
        own = pd.Index(ids.own.to_pandas(), tupleize_cols=False)
        # Arrow spells times and truth values otherwise than Python, in which capacities name them.
        spelt_by_arrow = pa.types.is_temporal(ids.own.type) or pa.types.is_boolean(ids.own.type)
        return Ids(own, as_text(own) if spelt_by_arrow else text)
    if objects.text.equals(text):
        return objects
    distinct = ~objects.text.duplicated()
    at = positions(objects.text[distinct], text)
    return Ids(objects.own[distinct][at].infer_objects() if (at >= 0).all() else text, text)


def _from_pandas(
    frame: pd.DataFrame, chosen: tuple[str, ...], others: bool, objects: dict[str, Ids]
) -> tuple[list[str], list[pa.ChunkedArray | pa.DictionaryArray]]:
    """The chosen columns, and any `others`. Else all, with the index that a pivot table has."""
    named = [(role, frame[role]) for role in chosen]
    if others or not chosen:
        labels = enumerate(map(str, frame.columns))
        named += [(label, frame.iloc[:, at]) for at, label in labels if label not in chosen]
    plain_index = frame.index.name is None and frame.index.equals(pd.RangeIndex(len(frame)))
    if not (chosen or plain_index):
        levels = map(frame.index.get_level_values, range(frame.index.nlevels))
        taken = {name for name, _ in named}
        named[:0] = [(str(one.name or ""), one) for one in levels if one.name not in taken]
    columns = []
    for name, values in named:
        if name in chosen and name in (*ID_ROLES, "group"):
            numbers, objects[name] = number_ids(values, name)
            indices = pa.array(numbers, mask=numbers < 0)
            columns.append(pa.DictionaryArray.from_arrays(indices, as_arrow(objects[name].text)))
            continue
        if name in chosen:
            with suppress(TypeError, ValueError):
                values = pd.to_numeric(values).astype(float)
        try:
            array = pa.array(values, from_pandas=True)
            if isinstance(array.type, pa.BaseExtensionType):
                raise TypeError
        except (*ARROW_REFUSALS, TypeError, OverflowError):  # Odd objects go in as their text.
            array = pa.array(
                [None if pd.isna(one) is True else str(one) for one in values], pa.string()
            )
            own = pd.Index(values, dtype=object, tupleize_cols=False)
            objects[name] = Ids(own, pd.Index(map(str, values), dtype=str))
        columns.append(array if isinstance(array, pa.ChunkedArray) else pa.chunked_array([array]))
    return [name for name, _ in named], columns
