from fairseat.paper.datasets.capacity_rules import capacities_by_seed
from fairseat.paper.experiments.design import rule_label
from fairseat.paper.experiments.filled_arrivals import run_filled_arrivals
from fairseat.paper.experiments.inputs import load_lists
from fairseat.snakemake_support.job import job, write_json

with job(snakemake):
    files, named, params = snakemake.input, snakemake.wildcards, snakemake.params
    rules, rows = [{"rule": "uniform"} | ends for ends in params.capacities], []
    for rule, seats in zip(
        rules, capacities_by_seed(files.services, rules, params.seeds), strict=True
    ):
        by_seed = load_lists(files.candidates, seats, params.top_n)
        runs = run_filled_arrivals(by_seed, named.way, params.rounds)
        rows += [{"dataset": named.dataset, "capacities": rule_label(rule)} | run for run in runs]
    write_json(rows, snakemake.output[0])
