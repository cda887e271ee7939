from fairseat.paper.experiments.tables import load_runs, write_csv
from fairseat.paper.verdicts.judging import claims_table, judge_claims, measurements_table
from fairseat.snakemake_support.job import job, write_json

with job(snakemake):
    judgements = judge_claims(load_runs(snakemake.input, snakemake.params.runs))
    write_csv(claims_table(judgements), snakemake.output.claims)
    write_csv(measurements_table(judgements), snakemake.output.measurements)
    write_json(judgements, snakemake.output.judgements)
