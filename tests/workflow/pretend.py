"""The real rules under the real Snakemake, with scripts that only write down what they were given.

A script's results depend on nothing but its wildcards, params and inputs. So a checksum of those
stands in for the results, and a run of the whole workflow takes about a second.
"""

import gc
import hashlib
import json
import multiprocessing
import os
import pickle
import re
import sys
from contextlib import chdir
from functools import cache
from importlib import import_module
from pathlib import Path

import yaml
from snakemake import cli, parser
from snakemake.script import PythonScript
from snakemake.workflow import Workflow

from fairseat.paper.archive import contents
from fairseat.snakemake_support import config_files, sources
from fairseat.strategies import GRANTING, REGISTER
from tests.conftest import ROOT

QUICKLY = ["--scheduler", "greedy", "--cores", "8"]

_answers = {}  # what earlier runs have parsed and looked up, pickled
_options = {}


def pretend(folder, *arguments, failing=None):
    """Runs the workflow. Returns what a clean run would have written, and the outputs written.

    For a dry run, the latter are those that Snakemake has decided to write.
    """
    _load_once()
    options = _parse_options(folder, arguments)
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.get_context("fork").Process(
        target=_run, args=(theirs, folder, options, failing)
    )
    process.start()
    theirs.close()
    clean, written, answers = ours.recv()
    _answers.update(answers)
    process.join()
    assert bool(process.exitcode) == bool(failing), (folder / "screen").read_text()[-3000:]
    return clean, written


def stale(folder, clean):
    return {
        name
        for name, content in clean.items()
        if not (folder / name).exists() or (folder / name).read_text() != content
    }


@cache
def _load_once():
    """What each fork would do again."""
    for module in ("nbformat", "smart_open", "snakemake.deployment.conda"):
        import_module(module)
    rules = "\n".join(path.read_text() for path in ROOT.glob("workflow/rules/*.smk"))
    exec("\n".join(re.findall(r"(?m)^from fairseat.*", rules)), {})
    for script in (ROOT / "workflow/scripts").glob("*.py"):
        for strategies in [GRANTING, [], *zip(REGISTER)]:
            sources.fingerprint(script, tuple(strategies))


def _parse_options(folder, arguments):
    snakefile = "Snakefile" if (folder / "Snakefile").exists() else ROOT / "workflow/Snakefile"
    words = ("--snakefile", str(snakefile), *QUICKLY, *arguments)
    if words not in _options:
        with chdir(folder):
            _, parsed = _options[words] = cli.parse_args(list(words))
        parsed.max_jobs_per_timespan = None  # Any limit ends a run with a second's wait.
    return _options[words]


def _remember(function, key_of):
    def remembered(*arguments):
        key = function.__name__, key_of(*arguments)
        if key not in _answers:
            _answers[key] = pickle.dumps(function(*arguments))
        return pickle.loads(_answers[key])

    return remembered


def _reuse_answers():
    """Parsing the same files again would take a third of each run."""

    def parse(path, workflow, rulecount):
        lines = {}
        return parser.parse(path, workflow, lines, rulecount=rulecount), lines

    def parse_once(path, workflow, linemap, rulecount):
        parsed, lines = remembered(path, workflow, rulecount)
        linemap.update(lines)
        return parsed

    remembered = _remember(
        parse, lambda path, _, count: (Path(path.get_path_or_uri(True)).read_text(), count)
    )
    sys.modules[Workflow.__module__].parse = parse_once
    yaml.safe_load = _remember(yaml.safe_load, lambda text: text)
    config_files.read = _remember(config_files.read, Path.read_bytes)
    contents.code_files = _remember(contents.code_files, str)


def _content(name, job, content_of):
    if name.endswith("largest_cities.json"):  # the workflow itself reads this one
        return json.dumps(["Phoenix", "Toronto", "Tampa"][: job.params.how_many])
    given = [job.wildcards.items(), job.params.items(), job.params, map(content_of, job.input)]
    return str(name) + hashlib.md5(repr(list(map(list, given))).encode()).hexdigest()


def _run(answer, folder, options, failing):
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
        if workflow.dryrun:
            written.update(
                str(name) for job in workflow.dag.needrun_jobs(False) for name in job.output
            )

    PythonScript.evaluate, Workflow.execute = write_checksums, execute_and_foresee
    os.chdir(folder)
    sys.stdout = sys.stderr = Path("screen").open("w", buffering=1)  # noqa: SIM115
    _reuse_answers()
    cli.parse_args = lambda _: options
    try:
        cli.main()
    finally:
        answer.send((clean, written, _answers))
