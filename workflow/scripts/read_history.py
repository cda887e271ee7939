import pickle
from pathlib import Path

from fairseat.paper.experiments.histories import facts_of, read_tables
from fairseat.snakemake_support.job import job, read_json, write_json

with job(snakemake):
    params, rebuilt = snakemake.params, dict(snakemake.input.items())
    source = read_json(rebuilt.pop("source")) if rebuilt else {}
    paths = rebuilt or {name: table["path"] for name, table in params.tables.items()}
    history = read_tables(paths, params.read, params.top_n)
    Path(snakemake.output.history).write_bytes(pickle.dumps(history))
    facts = {"dataset": snakemake.wildcards.dataset} | facts_of(history) | source
    write_json(facts, snakemake.output.facts)
