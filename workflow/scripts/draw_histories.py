from fairseat.paper.experiments.tables import read_csv
from fairseat.paper.figures.histories import draw_histories
from fairseat.paper.figures.layout import save
from fairseat.snakemake_support.job import job

with job(snakemake):
    save(snakemake.output, snakemake.params.figures, draw_histories, read_csv(snakemake.input[0]))
