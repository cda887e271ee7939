"""New ids that may be known ones, spelt another way. They are named, and never merged."""

import re
import unicodedata
from collections.abc import Callable
from difflib import SequenceMatcher
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fairseat.errors import shortened
from fairseat.ids.text import as_arrow

NAMED = 3
PLAIN = re.compile(r"[a-z1-9][a-z0-9_@-]*")  # Such an id is its own key.
# Spaces of any kind, and characters that show nothing.
UNSEEN = re.compile(r"[\s\u00ad\u200b-\u200f\u2060\ufeff]")


def lookalike_warning(side: str, ids: pd.Index, known: int) -> str | None:
    """The first `known` of the users' or services' ids are not new."""
    if not (pairs := named_lookalikes(ids, known)):
        return None
    return (
        f"The new {side} {pairs}. They count as different {side}s, each with a history of "
        "its own. If they are the same, undo the round and correct the ids."
    )


def named_lookalikes(ids: pd.Index, known: int = 0) -> str:
    """Such as `'Ann' looks like 'ann'`. Empty if no id after the first `known` is like another."""
    pairs = _lookalikes(ids, known)
    named = ", ".join(_pair(ids[new], ids[old]) for new, old in pairs[:NAMED])
    return named + f", and {len(pairs) - NAMED:,} more" * (len(pairs) > NAMED)


def may_be_one_name(one: str, other: str) -> bool:
    """`ann`, `A. Lee`, `Lee, Ann` and `Anne Lee` may all be Ann Lee, but `Ben Lee` is not."""
    fewer, more = sorted(map(name_parts, (one, other)), key=len)
    if "".join(fewer) == "".join(more):
        return True
    for part in sorted(fewer, key=len, reverse=True):
        alike = [own for own in more if _may_be_one_word(part, own)]
        if not alike:
            return False
        more.remove(part if part in alike else alike[0])
    return True


def name_parts(name: str) -> list[str]:
    without_accents = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name.casefold()))
    return re.findall(r"[^\s.,'-]+", without_accents)


def _may_be_one_word(one: str, other: str) -> bool:
    """A word may be cut short or mistyped, but a number is exact."""
    if re.search(r"\d", one + other):
        return one == other
    cut_short = one.startswith(other) or other.startswith(one)
    return cut_short or SequenceMatcher(None, one, other).ratio() > 0.8


class Lookalikes:
    """The same for ids that turn up one at a time. The first `known` of `ids` are not new."""

    def __init__(self, side: str, ids: pd.Index, known: int) -> None:
        self._side, self._ids, self._known = side, ids, known
        self._pairs = dict(_lookalikes(ids, known))
        self._named: set[str] = set()

    def warning(self, one: str, number: int, number_of: Callable[[str], int]) -> str | None:
        """Once for each id. `number_of` gives an id's place in `ids`, and -1 for any other."""
        if 0 <= number < self._known or one in self._named:
            return None
        if 0 <= number < len(self._ids):
            other = self._ids[self._pairs[number]] if number in self._pairs else None
        else:
            key = one if PLAIN.fullmatch(one) else _keys(pa.array([one]))[0].as_py()
            other = key if key != one and number_of(key) >= 0 else self._spelt_otherwise.get(key)
        if other is None:
            return None
        self._named.add(one)
        return (
            f"The new {self._side} {_pair(one, other)}. They count as different {self._side}s, "
            "each with a history of its own. If they are the same, correct the id at its source."
        )

    @cached_property
    def _spelt_otherwise(self) -> dict[str, str]:
        """By key, the ids that are not spelt as their key is."""
        text = as_arrow(self._ids)
        differ = pc.not_equal(keys := _keys(text), text)
        return dict(
            zip(keys.filter(differ).to_pylist(), text.filter(differ).to_pylist(), strict=True)
        )


def spelling_hint(unknown: pd.Index, known: pd.Index) -> str:
    """For an error about ids that were not found: the first that is known in another spelling."""
    ids = known.append(unknown)
    pairs = [(new, old) for new, old in _lookalikes(ids, len(known)) if old < len(known)]
    return f" ({_pair(ids[pairs[0][0]], ids[pairs[0][1]])})" if pairs else ""


def _pair(new: str, old: str) -> str:
    # Two Unicode forms of one letter look the same unless they are spelt out.
    alike = unicodedata.normalize("NFKC", new) == unicodedata.normalize("NFKC", old)
    show = ascii if alike else repr
    return f"{show(shortened(new))} looks like {show(shortened(old))}"


def _lookalikes(ids: pd.Index, known: int) -> list[tuple[int, int]]:
    """The numbers of each new id and of the first id that it resembles."""
    if len(ids) == known:
        return []
    text = as_arrow(ids)
    keys = _keys(text)
    if keys.equals(text):
        return []
    at = np.flatnonzero(pc.is_in(keys, keys[known:])) if known else np.arange(len(ids))
    codes = keys.take(at).dictionary_encode().indices.to_numpy()
    firsts = at[np.unique(codes, return_index=True)[1]][codes]
    found = (at >= known) & (firsts != at)
    return list(zip(at[found].tolist(), firsts[found].tolist(), strict=True))


def _keys(text: pa.Array) -> pa.Array:
    """What is left of each id without case, spacing, leading zeros and a final `.0`."""
    keys = pc.ascii_lower(text)
    unusual = pc.or_(pc.invert(pc.ascii_is_printable(keys)), pc.match_substring(keys, " "))
    plain = [UNSEEN.sub("", _folded(one)) for one in keys.filter(unusual).to_pylist()]
    keys = pc.replace_with_mask(keys, unusual, pa.array(plain, keys.type))
    padded = pc.or_(pc.starts_with(keys, "0"), pc.match_substring(keys, ".0"))
    numbers = pc.replace_substring_regex(keys.filter(padded), r"^0*([^.].*?)(\.0+)?$", r"\1")
    return pc.replace_with_mask(keys, padded, numbers)


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()
