"""The real rules under the real Snakemake, with scripts that only write down what they were given.

A script's results depend on nothing but its wildcards, params and inputs. So a checksum of those
stands in for the results, and a run of the whole workflow takes about a second.
"""

import gc
import hashlib
import json
import multiprocessing
import os
import sys
from functools import cache
from importlib import import_module
from pathlib import Path

from snakemake import cli
from snakemake.script import PythonScript
from snakemake.workflow import Workflow

from fairseat.snakemake_support import sources
from fairseat.strategies import REGISTER
from tests.conftest import ROOT

QUICKLY = ["--scheduler", "greedy", "--max-jobs-per-timespan", "9999/1s", "--cores", "8"]


def pretend(folder, *arguments, failing=None):
    """Runs the workflow. Returns what a clean run would have written, and the outputs written."""
    _load_once()
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.get_context("fork").Process(
        target=_run, args=(theirs, folder, arguments, failing)
    )
    process.start()
    theirs.close()
    answer = ours.recv()
    process.join()
    assert bool(process.exitcode) == bool(failing), (folder / "screen").read_text()[-3000:]
    return answer


def stale(folder, clean):
    return {
        name
        for name, content in clean.items()
        if not (folder / name).exists() or (folder / name).read_text() != content
    }


@cache
def _load_once():
    """What each fork would do again."""
    cli.get_argument_parser()
    for module in ("smart_open", "snakemake.deployment.conda", "fairseat.paper.settings.checked"):
        import_module(module)
    for script in (ROOT / "workflow/scripts").glob("*.py"):
        sources.fingerprint(script, tuple(REGISTER))


def _content(name, job, content_of):
    if name.endswith("largest_cities.json"):  # the workflow itself reads this one
        return json.dumps(["Phoenix", "Toronto", "Tampa"][: job.params.how_many])
    given = [job.wildcards.items(), job.params.items(), job.params, map(content_of, job.input)]
    return str(name) + hashlib.md5(repr(list(map(list, given))).encode()).hexdigest()


def _run(answer, folder, arguments, failing):
    gc.disable()  # Collecting would copy all of the parent's memory, page by page.
    clean, written = {}, set()
    execute = Workflow.execute

    def write_checksums(job):
        if job.rulename == failing:
            raise OSError("failing, as asked")
        for name in job.output:
            Path(name).write_text(_content(name, job, lambda file: Path(file).read_text()))
            written.add(name)

    def execute_and_foresee(workflow, *arguments, **named):
        execute(workflow, *arguments, **named)
        makers = {str(name): job for job in workflow.dag.jobs for name in job.output}
        content_of = cache(lambda name: _content(name, makers[name], content_of))
        clean.update({name: content_of(name) for name in makers})

    PythonScript.evaluate, Workflow.execute = write_checksums, execute_and_foresee
    os.chdir(folder)
    sys.stdout = sys.stderr = Path("screen").open("w", buffering=1)  # noqa: SIM115
    host = Path("Snakefile")
    options = ["--snakefile", str(host if host.exists() else ROOT / "workflow/Snakefile")]
    try:
        cli.main([*options, *QUICKLY, *arguments])
    finally:
        answer.send((clean, written))
