"""`fairseat reproduce`: the workflow that came with this installation, run in any folder."""

import os
import shutil
import sys
from argparse import Namespace
from pathlib import Path

from fairseat.errors import OutputError
from fairseat.project import PROJECT

# Copied for the user to edit, and never overwritten.
EDITABLE = ("config/config.yaml", "workflow/profiles/slurm/config.yaml")
SETS_CORES = (
    "--cores",
    "-c",
    "--jobs",
    "-j",
    "--profile",
    "--workflow-profile",
    "--executor",
    "-e",
)


def run(arguments: Namespace) -> None:
    directory = arguments.directory.absolute()
    try:
        for name in EDITABLE:
            if not (directory / name).exists():
                (directory / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(PROJECT / name, directory / name)
    except OSError as error:
        raise OutputError(f"cannot write to {directory}: {error.strerror}") from None

    chosen = any(option.startswith(SETS_CORES) for option in arguments.options)
    command = [
        *(sys.executable, "-m", "snakemake", "--rerun-incomplete"),
        *([] if chosen else ["--cores", "all"]),
        *("--snakefile", str(PROJECT / "Snakefile"), "--directory", str(directory)),
        *arguments.options,
    ]
    os.environ["FAIRSEAT_STARTED_IN"] = str(Path.cwd())
    os.execv(sys.executable, command)
