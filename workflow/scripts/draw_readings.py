from functools import partial

from fairseat.paper.figures.layout import save
from fairseat.paper.figures.readings import draw_readings
from fairseat.paper.verdicts.standing import standings
from fairseat.snakemake_support.job import job, read_json

with job(snakemake):
    claims = standings(read_json(snakemake.input[0]))
    save(partial(draw_readings, claims), snakemake.output, **snakemake.params.figures)
