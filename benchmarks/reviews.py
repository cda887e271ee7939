"""Reading a review file, against `pandas.read_json` in chunks."""

import os
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.generated_archive import PAPER_REVIEWS, review_lines
from benchmarks.measure import header, row, run_python
from fairseat.paper.datasets.yelp.records import Review, extract_reviews

COLUMNS = list(Review.__struct_fields__)


def ours(folder: str) -> None:
    extract_reviews(Path(folder), Path(folder, "ours.parquet"))


def with_pandas(folder: str) -> None:
    """Without guessing types or dates, which is pandas at its fastest."""
    options = {"lines": True, "chunksize": 20_000, "dtype": False, "convert_dates": False}
    with pd.read_json(Path(folder, "review.json"), **options) as chunks:
        pd.concat(chunk[COLUMNS] for chunk in chunks).to_parquet(Path(folder, "pandas.parquet"))


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        with Path(folder, "review.json").open("wb") as file:
            file.writelines(review_lines(PAPER_REVIEWS))
            size = file.tell()
        os.sync()  # or writing the file out would compete with the first to read it
        (fast, memory), (slow, _) = (
            run_python("-c", f"from {__name__} import {name}; {name}({folder!r})")
            for name in ("ours", "with_pandas")
        )
        tables = [pd.read_parquet(Path(folder, f"{name}.parquet")) for name in ("ours", "pandas")]
        assert tables[0].equals(tables[1].reset_index(drop=True))
    header("file, GB", "ours, s", "pandas, s", "ratio", "our peak, GB")
    row(f"{size / 1e9:.1f}", f"{fast:.1f}", f"{slow:.0f}", f"{slow / fast:.1f}", f"{memory:.2f}")
