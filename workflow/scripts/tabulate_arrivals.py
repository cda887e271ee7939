import pandas as pd

from fairseat.paper.experiments.baselines import against_baselines
from fairseat.paper.experiments.filled_arrivals import against_whole_rounds
from fairseat.paper.experiments.tables import write_csv
from fairseat.snakemake_support.job import job, read_json

with job(snakemake):
    seats, lists = (
        [run for path in paths for run in read_json(path)]
        for paths in (snakemake.input.seats, snakemake.input.lists)
    )
    table = pd.concat([against_baselines(seats), against_whole_rounds(lists)])
    write_csv(table, snakemake.output[0])
