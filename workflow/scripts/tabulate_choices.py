import numpy as np

from fairseat.paper.experiments.choices import tabulate_choices
from fairseat.paper.experiments.design import SIGNUP_TOP_N
from fairseat.paper.experiments.inputs import load_lists
from fairseat.paper.experiments.tables import write_csv
from fairseat.snakemake_support.job import job

with job(snakemake):
    files = snakemake.input
    ((ranked, wishes),) = load_lists(files.candidates, np.load(files.capacities)[:1], SIGNUP_TOP_N)
    write_csv(tabulate_choices(ranked, wishes), snakemake.output[0])
