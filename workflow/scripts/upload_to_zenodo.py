import os
from pathlib import Path

from fairseat.paper.archive.client import TOKEN_VARIABLE
from fairseat.paper.archive.deposit import deposit
from fairseat.snakemake_support.job import job

with job(snakemake):
    token, deposits = os.environ.get(TOKEN_VARIABLE, ""), Path("zenodo-deposits.json")
    print(deposit(Path(snakemake.input[0]), snakemake.params.zenodo, token, deposits))
