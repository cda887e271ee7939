from fairseat.paper.figures.layout import save
from fairseat.paper.figures.readings import draw_readings
from fairseat.paper.verdicts.overall import overall_verdicts
from fairseat.snakemake_support.job import job, read_json

with job(snakemake):
    claims = overall_verdicts(read_json(snakemake.input[0]))
    save(snakemake.output, snakemake.params.figures, draw_readings, claims)
