from functools import partial

from fairseat.paper.experiments.tables import read_csv
from fairseat.paper.figures.cost_of_fairness import draw_tradeoff
from fairseat.paper.figures.layout import save
from fairseat.snakemake_support.job import job

with job(snakemake):
    table = read_csv(snakemake.input[0])
    save(partial(draw_tradeoff, table), snakemake.output, **snakemake.params.figures)
