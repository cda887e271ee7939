from fairseat.paper import tables
from fairseat.paper.claims import judge_claims
from fairseat.paper.job import job

with job(snakemake):
    rounds, convergence = map(
        tables.read_csv, [snakemake.input.rounds, snakemake.input.convergence]
    )
    tables.write_csv(judge_claims(rounds, convergence), snakemake.output[0])
