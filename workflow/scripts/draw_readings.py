from fairseat.paper.figures.layout import save
from fairseat.paper.figures.readings import draw_readings
from fairseat.paper.verdicts.summary import summarise_claims
from fairseat.snakemake_support.job import job, read_json

with job(snakemake):
    claims = summarise_claims(read_json(snakemake.input[0]))
    save(snakemake.output, snakemake.params.figures, draw_readings, claims)
