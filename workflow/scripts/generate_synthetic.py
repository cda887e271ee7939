import numpy as np

from fairseat.paper.datasets import synthetic
from fairseat.paper.experiments.inputs import save_candidates
from fairseat.snakemake_support.job import job, write_json

with job(snakemake):
    name, params = snakemake.wildcards.dataset, snakemake.params
    problems = [synthetic.generate(name, seed, **params.reading) for seed in range(params.seeds)]
    save_candidates(snakemake.output.candidates, [(one.services, one.scores) for one in problems])
    np.save(snakemake.output.capacities, [one.capacities for one in problems])
    users, services = problems[0].services.shape
    facts = {"dataset": name, "ratings": users * services, "users": users, "services": services}
    write_json(facts, snakemake.output.facts)
