from functools import partial

from fairseat.paper.experiments.tables import read_csv
from fairseat.paper.figures.layout import save
from fairseat.paper.figures.our_experiments import draw_cases
from fairseat.snakemake_support.job import job

with job(snakemake):
    table = read_csv(snakemake.input[0])
    save(partial(draw_cases, table), snakemake.output, **snakemake.params.figures)
