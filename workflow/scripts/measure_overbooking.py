import numpy as np

from fairseat.paper.job import job, write_json
from fairseat.paper.overbooking import measure_overbooking

with job(snakemake):
    files, params = snakemake.input, snakemake.params
    table = measure_overbooking(
        files.candidates, np.load(files.capacities), params.top_n, params.rounds
    )
    table.insert(0, "dataset", snakemake.wildcards.dataset)
    write_json(table.to_dict("records"), snakemake.output[0])
