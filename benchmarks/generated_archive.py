"""Made-up businesses and reviews, laid out and sized like the paper's. None is Yelp's."""

import base64
import zipfile
from collections.abc import Iterator
from pathlib import Path

import msgspec
import numpy as np

PAPER_REVIEWS = 6_685_900
CITY = "Madeupton"
BUSINESSES, USERS = 190_000, 1_600_000
# The city's busy businesses and regular users, who pass the paper's filter.
BUSY, REGULARS, CITY_BUSINESSES = 3_774, 11_252, 18_000
BATCH = 50_000


def write_archive(path: Path, reviews: int = PAPER_REVIEWS) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("business.json", business_lines())
        with archive.open("review.json", "w", force_zip64=True) as member:
            member.writelines(review_lines(reviews))


def business_lines() -> bytes:
    return msgspec.json.Encoder().encode_lines(
        {
            "business_id": name,
            "city": CITY if at < CITY_BUSINESSES else f"Town {at % 900}",
            "state": "ZZ",
        }
        for at, name in enumerate(_ids(BUSINESSES, 1))
    )


def review_lines(count: int) -> Iterator[bytes]:
    rng = np.random.default_rng(0)
    businesses, users = _ids(BUSINESSES, 1), _ids(USERS, 2)
    merit, texts = rng.normal(3.7, 0.5, BUSINESSES), _texts(rng)
    for first in range(0, count, BATCH):
        size = min(BATCH, count - first)
        kind = rng.choice(3, size, p=[0.032, 0.05, 0.918])  # a regular, a visitor, elsewhere
        user = np.where(
            kind == 0, rng.integers(REGULARS, size=size), rng.integers(USERS, size=size)
        )
        business = np.where(
            kind < 2, rng.integers(BUSY, size=size), rng.integers(CITY_BUSINESSES, BUSINESSES, size)
        )
        stars = np.clip(np.rint(merit[business] + rng.normal(size=size)), 1, 5)
        columns = _ids(size, first + 3), user.tolist(), business.tolist(), stars.tolist()
        yield msgspec.json.Encoder().encode_lines(
            {
                "review_id": name,
                "user_id": users[i],
                "business_id": businesses[j],
                "stars": star,
                **{"useful": i % 4, "funny": i % 2, "cool": j % 3},
                "text": texts[(i + j) % len(texts)],
                "date": f"{2005 + i % 14}-{1 + j % 12:02}-{1 + i % 28:02} 12:{j % 60:02}:00",
            }
            for name, i, j, star in zip(*columns, strict=True)
        )


def _ids(count: int, seed: int) -> list[str]:
    text = base64.urlsafe_b64encode(np.random.default_rng(seed).bytes(18 * count)).decode()
    return [text[at : at + 22] for at in range(0, len(text), 24)]


def _texts(rng: np.random.Generator) -> list[str]:
    letters = list("etaoinshrdlucmfwyp")
    words = ["".join(rng.choice(letters, rng.integers(2, 8))) for _ in range(3000)]
    words[8], words[150], words[400] = "so.\n\n", '"fine"', "café"
    return [
        " ".join(words[at] for at in rng.zipf(1.2, rng.integers(10, 210)) % len(words))
        for _ in range(20_000)
    ]
