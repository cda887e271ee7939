from pathlib import Path

import pandas as pd

from fairseat.paper.datasets.yelp.cities import city_ratings
from fairseat.paper.experiments.filters import compare_filters
from fairseat.paper.experiments.tables import write_csv
from fairseat.snakemake_support.job import job, read_json

with job(snakemake):
    files, by_city = snakemake.input, []
    for (city, least), match in zip(snakemake.params.least.items(), files.cities, strict=True):
        ratings = city_ratings(Path(files.reviews), read_json(match)["business_ids"])
        by_city.append(compare_filters(city, ratings, *least))
    # There are none if scores took the place of every city.
    write_csv(pd.concat(by_city or [pd.DataFrame(columns=["dataset"])]), snakemake.output[0])
