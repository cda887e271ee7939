import numpy as np
import pandas as pd

from fairseat.paper.experiments.correction import measure_correction
from fairseat.paper.experiments.inputs import load_wishes
from fairseat.paper.experiments.tables import write_csv
from fairseat.snakemake_support.job import job

with job(snakemake):
    files, params = snakemake.input, snakemake.params
    wishes = list(load_wishes(files.candidates, np.load(files.capacities), params.top_n))
    write_csv(pd.DataFrame(measure_correction(wishes, params.rounds)), snakemake.output[0])
