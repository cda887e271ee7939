"""From a generated archive of the paper's size to the real-data figure, on two cores."""

import json
import tempfile
from pathlib import Path

from benchmarks.generated_archive import CITY, write_archive
from benchmarks.measure import header, row, run_python


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "generated.zip")
        write_archive(archive)
        settings = ["--config", f"yelp_source={archive}", f"cities={CITY}"]
        seconds, memory = run_python(
            "-m", "fairseat", "reproduce", folder, "real", "-c2", *settings
        )
        (facts,) = Path(folder).glob(f"results/data/*{CITY.lower()}/facts.json")
        counts = json.loads(facts.read_text())
        header("zip, GB", "ratings", "users", "services", "time, s", "peak of all jobs, GB")
        row(
            f"{archive.stat().st_size / 1e9:.1f}",
            *(f"{counts[name]:,}" for name in ("ratings", "users", "services")),
            *(f"{seconds:.0f}", f"{memory:.2f}"),
        )
