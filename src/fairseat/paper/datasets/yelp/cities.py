"""Yelp's `city` is free text: deciding which businesses belong to a city."""

import logging
from collections.abc import Mapping
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from fairseat.errors import InputError
from fairseat.paper.datasets.yelp.names import city_key, split_state
from fairseat.paper.datasets.yelp.releases import WHICH_RELEASE

logger = logging.getLogger(__name__)

CITIES_LISTED = 15
SIMILAR = 0.76
INCLUDED, OTHER_STATE, MISSPELT = "included", "left out: another state", "left out: misspelt?"


class Match(NamedTuple):
    business_ids: list[str]
    spellings: list[dict[str, Any]]  # city, state, businesses, status


def read_businesses(path: Path, aliases: Mapping[str, str]) -> pd.DataFrame:
    """business_id, city, state, and the `key` under which spellings of a city are alike."""
    table = pd.read_parquet(path).fillna("")
    table["state"] = table["state"].str.strip().str.upper()
    renamed = {city_key(wrong): city_key(right) for wrong, right in aliases.items()}
    places = table[["city", "state"]].drop_duplicates()
    keys = (city_key(city, state) for city, state in places.itertuples(index=False))
    places["key"] = [renamed.get(key, key) for key in keys]
    return table.merge(places, on=["city", "state"])


def largest(businesses: pd.DataFrame, count: int) -> dict[str, int]:
    """Businesses by "City, STATE", for the cities with the most."""
    groups = businesses[businesses["key"] != ""].groupby(["key", "state"])
    sizes = groups.size().sort_values(ascending=False, kind="stable").head(count)
    names = (split_state(groups.get_group(at)["city"].mode()[0], at[1])[0] for at in sizes.index)
    return {
        f"{name}, {state}".removesuffix(", "): int(size)
        for name, ((_, state), size) in zip(names, sizes.items(), strict=True)
    }


def match_city(businesses: pd.DataFrame, city: str) -> Match:
    """`city` may name its state. If not, the state with most of that name's businesses counts."""
    name, state = split_state(city)
    key = city_key(name)
    if not (businesses["key"] == key).any():  # perhaps "Phoenix AZ", without a comma
        name, state = split_state(city, state or city.strip()[-2:].upper())
        key = city_key(name)
    named = businesses["key"] == key
    if named.any() and not 2 <= len(state) <= 3:  # Yelp's states are codes of such length.
        state = businesses["state"][named].mode()[0]
    in_state = businesses["state"] == state
    if not (named & in_state).any():
        cities = largest(businesses, CITIES_LISTED)
        raise InputError(
            f"this release has no businesses in {city!r}. Its largest cities are "
            f"{'; '.join(f'{name} ({size:,})' for name, size in cities.items())}. "
            f"Set `cities` to some of those, or to a number for the largest. {WHICH_RELEASE}"
        )

    near = [other for other in businesses["key"][in_state].unique() if _resembles(other, key)]
    kinds = {
        INCLUDED: named & in_state,
        OTHER_STATE: named & ~in_state,
        MISSPELT: in_state & ~named & businesses["key"].isin(near),
    }
    spellings = [
        {"city": spelling, "state": place, "businesses": int(size), "status": status}
        for status, rows in kinds.items()
        for (spelling, place), size in businesses[rows].value_counts(["city", "state"]).items()
    ]
    for row in spellings:
        if row["status"] != INCLUDED:
            advice = " To include them, add to city_aliases." if row["status"] == MISSPELT else ""
            logger.warning("%s: %r, %s, with %d business(es), %s%s", city, *row.values(), advice)
    return Match(businesses["business_id"][kinds[INCLUDED]].tolist(), spellings)


def city_ratings(reviews: Path, business_ids: list[str]) -> pd.DataFrame:
    """user, service, rating and time of those businesses' reviews, in the file's order."""
    wanted = pa.array(business_ids, pa.string())
    batches = pq.ParquetFile(reviews, pre_buffer=False).iter_batches(1 << 18)
    table = pa.Table.from_batches(
        batch.filter(pc.is_in(batch["business_id"], wanted)) for batch in batches
    )
    return table.rename_columns(["user", "service", "rating", "time"]).to_pandas()


def _resembles(other: str, key: str) -> bool:
    letters = iter(key)
    shortened = 2 < len(other) < 5 and other[0] == key[0] and all(c in letters for c in other)
    return shortened or SequenceMatcher(None, other, key).ratio() >= SIMILAR
