import numpy as np

from fairseat.paper.experiments import crossing
from fairseat.paper.experiments.inputs import load_attendance, load_wishes
from fairseat.paper.experiments.plan import Case
from fairseat.snakemake_support.job import job

with job(snakemake):
    files, named, params = snakemake.input, snakemake.wildcards, snakemake.params
    case = Case(named.experiment, named.dataset, int(named.top_n), float(named.share))
    if files.get("candidates"):
        data = [({}, list(load_wishes(files.candidates, np.load(files.capacities), case.top_n)))]
    else:
        data = crossing.generate(case, params.seeds)
    recorded = load_attendance(str(files.attendance), case.active_share, params.rounds)
    runs = crossing.run_crossed(case, data, params.rounds, params.after, recorded)
    np.savez(snakemake.output[0], **runs)
