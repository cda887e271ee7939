from pathlib import Path

from fairseat.paper.archive.bundle import build_bundle
from fairseat.paper.project import PROJECT
from fairseat.snakemake_support.job import job

with job(snakemake):
    results, params = list(map(Path, snakemake.input)), snakemake.params
    build_bundle(Path(snakemake.output[0]), PROJECT, results, params.settings)
