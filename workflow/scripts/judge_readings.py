from fairseat.paper.experiments.design import Case
from fairseat.paper.experiments.tables import load_reading_runs, write_csv
from fairseat.paper.verdicts.judging import judge_readings, readings_table
from fairseat.snakemake_support.job import job, write_json

with job(snakemake):
    files = zip(snakemake.params.cases, snakemake.input, strict=True)
    judgements = judge_readings({Case(**case): load_reading_runs(path) for case, path in files})
    write_csv(readings_table(judgements), snakemake.output.readings)
    write_json(judgements, snakemake.output.judgements)
