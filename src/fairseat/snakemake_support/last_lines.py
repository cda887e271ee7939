"""Words a run's last lines: where its results are, or why it failed."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from fairseat.paper.experiments.design import EXPERIMENTS
from fairseat.snakemake_support.job import FAILURE

VERDICT, REPORT = "results/verdict.txt", "results/report.html"
MOST_FAILURES = 3


def success(dag: Any, started_in: Path) -> list[str]:
    """Names only what this run made or found up to date: other files may be left from another."""
    if any(job.rule.name == "zenodo" for job in dag.targetjobs):
        return []  # it ends with the record's address
    current = {str(file) for job in dag.jobs for file in job.output}
    asked = {str(file) for job in dag.targetjobs for file in job.output or job.input}
    lines = [Path(VERDICT).read_text("utf-8").strip()] if VERDICT in current else []
    if REPORT in current:
        lines.append(f"Report: {shown([REPORT], started_in)}")
    if bundles := {file for file in asked if file.endswith(".zip")}:
        lines.append(f"Bundle: {shown(bundles, started_in)}")
    if asked and REPORT not in current:
        few = asked if len(asked) <= 2 else [os.path.commonpath(list(asked))]
        lines.append(f"Results: {shown(few, started_in)}")
    return lines


def paper_is_drawn(started_in: Path) -> str:
    names = ", ".join(f"{name}.png" for name in EXPERIMENTS)
    return (
        f"The paper's five figures are ready in {shown(['results/figures'], started_in)}: {names}"
    )


def failure(rule: str, logs: list[Path], snakemakes_message: str) -> str:
    for log in filter(Path.is_file, logs):
        if found := re.search(rf"^{FAILURE}\b.*", log.read_text("utf-8", "replace"), re.M | re.S):
            return f"The job {rule} failed. Its log: {log}\n{found[0].strip()}"
    # It could not start, or it was killed: for want of memory, say.
    return f"The job {rule} failed, and left no message in its log.\n{snakemakes_message}".strip()


def first_few(failures: list[str]) -> list[str]:
    more = len(failures) - MOST_FAILURES
    count = [f"{len(failures)} jobs failed. The first {MOST_FAILURES}:"] if more > 0 else []
    return count + failures[:MOST_FAILURES]


def locked(command: str) -> str:
    options, dashes, targets = command.partition(" -- ")
    return (
        "The folder is locked: another run is at work in it, or one was killed.\n"
        "If none is running, this unlocks it and carries on where the killed run stopped:\n"
        f"  {options} --unlock{dashes}{targets} && {options} --rerun-incomplete{dashes}{targets}"
    )


def shown(paths: Iterable[str], started_in: Path) -> str:
    """As seen from where the command was typed."""
    here = started_in.resolve()
    full = (Path(path).absolute() for path in sorted(paths))
    return ", ".join(str(p.relative_to(here) if p.is_relative_to(here) else p) for p in full)
