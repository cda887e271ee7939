"""Cells that mean something else than they say: those that the caller explains, and ticks."""

import math
from collections.abc import Collection

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fairseat.errors import quoted
from fairseat.tables.grid import SAMPLE_ROWS
from fairseat.tables.inference import cell_kinds
from fairseat.tables.layout import SCORES, SKIP, Interpretation, Wanted


def index_among(cells: pa.Array | pa.ChunkedArray, texts: Collection[str]) -> np.ndarray:
    """Which of `texts` each cell is, in any case and with any spaces around it; or -1."""
    own = pc.utf8_lower(pc.utf8_trim_whitespace(cells.cast(pa.string()).fill_null("")))
    found = pc.index_in(own, pc.utf8_lower(pa.array(texts, pa.string())))
    return found.fill_null(-1).to_numpy()


def skipped_services(interpretation: Interpretation, wanted: Wanted) -> list[str]:
    """Beside scores, a number that is to be skipped is a score, and never a service's id."""
    return [
        text
        for text, meaning in wanted.meanings.items()
        if meaning == SKIP and not (interpretation.has_values and cell_kinds.number(text))
    ]


def meanings_of(
    cells: pa.ChunkedArray, interpretation: Interpretation, wanted: Wanted
) -> dict[str, float]:
    """The number, or SKIP, for each text among the values that needs one."""
    if not interpretation.has_values:
        return {}
    in_grid = interpretation.shape in ("matrix", "transposed")
    if not in_grid or wanted.layout != SCORES or interpretation.ranks:
        return wanted.meanings
    # The first cells rule most matrices out, which saves looking at all of them.
    if not (cell_kinds.ticks(_texts(cells[:SAMPLE_ROWS])) and cell_kinds.ticks(_texts(cells))):
        return wanted.meanings
    ticks = {text: SKIP if text in cell_kinds.NO else 1.0 for text in sorted(_texts(cells))}
    ticks = {text: one for text, one in ticks.items() if text not in wanted.meanings}
    for text, meaning in ticks.items():
        said = f"took {quoted(text)} for a {'refusal' if meaning == SKIP else 'wish'}"
        if text in cell_kinds.YES | cell_kinds.NO:
            interpretation.notes.append(said)
        else:
            interpretation.warnings.append(
                f"{said}, and an empty cell for a refusal. If that is right, say so with "
                f"{wanted.how('values', (text, 1))}; if it is the other way round, with "
                f"{wanted.how('values', (text, 'skip'))} {wanted.how('values', ('', 1))}"
            )
    return wanted.meanings | ticks


def with_meanings(values: np.ndarray, which: np.ndarray, meanings: dict[str, float]) -> np.ndarray:
    """`which` is from `index_among`. A text that is a number also stands for 1.0 or 1,0."""
    for at, text in enumerate(meanings):
        number = next(iter(cell_kinds.floats([text])), math.nan)
        which = np.where((which < 0) & (values == number), at, which)
    return np.where(which < 0, values, np.array([*meanings.values()])[which])


def _texts(cells: pa.ChunkedArray) -> list[str]:
    distinct = pc.unique(cells).cast(pa.string()).drop_null().to_pylist()
    return cell_kinds.filled([*{cell_kinds.as_tick(text) for text in distinct}])
