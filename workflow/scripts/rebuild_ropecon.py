from pathlib import Path

from fairseat.paper.datasets.konsti.rebuild import rebuild
from fairseat.paper.datasets.konsti.source import obtain
from fairseat.snakemake_support.job import job, write_json

with job(snakemake):
    folder, as_at_commit = obtain(snakemake.params.source, snakemake.params.year, Path("downloads"))
    for name, table in rebuild(folder)._asdict().items():
        table.to_csv(snakemake.output[name], index=False, lineterminator="\n")
    write_json({"as_at_commit": as_at_commit}, snakemake.output.source)
