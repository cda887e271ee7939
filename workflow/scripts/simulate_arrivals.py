from fairseat.paper.datasets.capacity_rules import capacities_by_seed
from fairseat.paper.experiments.arrivals import run_arrivals
from fairseat.paper.experiments.design import rule_label
from fairseat.paper.experiments.inputs import load_wishes
from fairseat.snakemake_support.job import job, write_json

with job(snakemake):
    files, named, params = snakemake.input, snakemake.wildcards, snakemake.params
    rules, rows = [{"rule": "uniform"} | ends for ends in params.capacities], []
    for rule, seats in zip(
        rules, capacities_by_seed(files.services, rules, params.seeds), strict=True
    ):
        runs = run_arrivals(
            load_wishes(files.candidates, seats, params.top_n), named.way, params.rounds
        )
        rows += [{"dataset": named.dataset, "capacities": rule_label(rule)} | run for run in runs]
    write_json(rows, snakemake.output[0])
