"""Cities' names, reduced to what tells them apart."""

import re
import unicodedata

PREFIX = "yelp-"


def split_state(city: str, known_state: str = "") -> tuple[str, str]:
    """Part a name from what follows its comma, or from `known_state` at its end."""
    name, comma, state = " ".join(city.split()).partition(",")
    if comma:
        return name.strip(), state.strip(" .").upper()
    if known_state and name.upper().rstrip(".").endswith(f" {known_state}"):
        return name.rpartition(" ")[0], known_state
    return name, ""


def city_key(city: str, known_state: str = "") -> str:
    """Alike whatever the case, accents, spacing, punctuation or trailing state."""
    return "".join(_words(split_state(city, known_state)[0]))


def dataset_names(cities: list[str]) -> dict[str, str]:
    """Cities by the name of their data set, which has the state only to tell two apart."""
    keys = [city_key(city) for city in cities]
    return {
        PREFIX + "-".join(_words(city if keys.count(key) > 1 else split_state(city)[0])): city
        for city, key in zip(cities, keys, strict=True)
    }


def _words(text: str) -> list[str]:
    bare = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", bare.casefold())
