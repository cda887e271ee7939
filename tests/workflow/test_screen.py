"""What `make` and `fairseat reproduce` show, and what they make of what was typed."""

import signal
import sys

import pytest
from snakemake.cli import parse_config

from fairseat.cli.reproduce import prepared
from fairseat.errors import InputError
from fairseat.snakemake_support import config_files
from tests.conftest import ROOT
from tests.workflow.commands import BUNDLE, configure, execute, reproduce, snakemake

with_the_run = pytest.mark.xdist_group("workflow")
# So that an interrupt reaches the run alone, even if the tests were started to ignore it.
OWN_GROUP = {
    "start_new_session": True,
    "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
}


def ending(run):
    return [(run.folder / "results/verdict.txt").read_text().strip(), "Report: results/report.html"]


@with_the_run
def test_a_run_shows_a_few_dozen_lines_and_ends_with_the_verdict_and_paths(run):
    lines = run.screen.splitlines()
    assert 20 <= len(lines) < 50
    assert lines[-3:] == [*ending(run), f"Bundle: {BUNDLE}"]


@with_the_run
def test_the_papers_figures_are_announced_and_are_a_target(run):
    assert run.screen.count("five figures are ready in results/figures: real.png") == 1
    assert reproduce(run.folder, "paper").splitlines()[-1] == "Results: results/figures"


@with_the_run
def test_a_second_run_does_nothing_and_ends_the_same_way(run):
    *_, nothing, verdict, report = reproduce(run.folder).splitlines()
    assert nothing.startswith("Nothing to be done")
    assert [verdict, report] == ending(run)
    assert len(run.yelp.requests) == 1


@with_the_run
def test_a_single_figure_does_not_repeat_a_verdict_that_may_be_old(run):
    screen = reproduce(run.folder, "newcomer")
    assert ending(run)[0] not in screen
    assert "results/figures/newcomer.png" in screen.splitlines()[-1]


@pytest.mark.parametrize("command", [reproduce, snakemake])
def test_a_failed_jobs_message_comes_last(tmp_path, command):
    configure(tmp_path, {"filter": {"min_user_ratings": 3000}}, "utf-16")
    screen = command(tmp_path, "results/data/insteval/ratings.parquet", succeeds=False)
    assert "results/logs/filter/insteval.log" in screen.splitlines()[-2]
    assert "3000" in screen.splitlines()[-1]
    assert "Traceback" not in screen


@pytest.mark.parametrize(
    ("line", "expected"),
    [("1 / 0", "ZeroDivisionError"), ("os.kill(os.getpid(), 9)", "SIGKILL")],
)
def test_a_job_that_crashes_or_is_killed(tmp_path, project, line, expected):
    script = (
        f"import os\nfrom fairseat.snakemake_support.job import job\nwith job(snakemake): {line}"
    )
    (project / "workflow/scripts/generate_synthetic.py").write_text(script)
    target, env = "results/data/synthetic-1/facts.json", {"PYTHONPATH": str(project / "src")}
    screen = reproduce(tmp_path, target, succeeds=False, env=env)
    assert expected in screen.partition("The job generate_synthetic failed")[2]


def test_ctrl_c_is_no_failure_of_a_job(tmp_path, project):
    script = "import os, signal, time\nos.killpg(0, signal.SIGINT)\ntime.sleep(60)"
    (project / "workflow/scripts/generate_synthetic.py").write_text(script)
    target, env = "results/data/synthetic-1/facts.json", {"PYTHONPATH": str(project / "src")}
    screen = reproduce(tmp_path, target, succeeds=False, env=env, **OWN_GROUP)
    assert screen.splitlines()[-1].startswith("Stopped.")


def test_a_mistyped_nested_key_is_named(tmp_path):
    screen = reproduce(tmp_path, "--config", "filter.min_user_rating=3", succeeds=False)
    assert "unknown key 'filter.min_user_rating' (did you mean 'min_user_ratings'?)" in screen
    assert "Traceback" not in screen


def test_nested_keys_and_a_repeated_option():
    typed = ["real", "-C", "filter.until_stable=true", "seeds=3", "-n", "--config", "a1.b.c=[é, 2]"]
    target, flag, *settings, last = prepared([*typed, "filter.min_user_ratings=3"])
    assert [target, flag, last] == ["real", "--config", "-n"]
    assert parse_config(settings) == {
        "filter": {"until_stable": "true", "min_user_ratings": "3"},
        "seeds": 3,
        "a1": {"b": {"c": ["é", "2"]}},
    }
    with pytest.raises(InputError, match="targets go before --config"):
        prepared(["--config", "seeds=3", "archive"])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_config_in_any_unicode_encoding(tmp_path, encoding):
    (tmp_path / "c.yaml").write_bytes("# Mine\r\ncities: [Montréal]\r\n".encode(encoding))
    assert config_files.read(tmp_path / "c.yaml") == {"cities": ["Montréal"]}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("seeds: 2\ncities: [Montréal]".encode("cp1252"), "c.yaml, line 2: .*Windows code page"),
        (b"rounds:\n\treal: 3", "c.yaml, line 2: not valid YAML"),
        (b"- seeds", "c.yaml: .*keys at top level"),
    ],
)
def test_a_config_that_cannot_be_read_names_the_cause(tmp_path, data, message):
    (tmp_path / "c.yaml").write_bytes(data)
    with pytest.raises(InputError, match=message):
        config_files.read(tmp_path / "c.yaml")


@pytest.mark.parametrize(("encoding", "cause"), [("utf-16", "UTF-16"), ("cp1252", "code page")])
def test_a_configfile_that_snakemake_would_stumble_over(tmp_path, encoding, cause):
    (tmp_path / "c.yaml").write_text("cities: [Montréal]", encoding)
    with pytest.raises(InputError, match=f"c.yaml.*{cause}.*Save it as UTF-8"):
        prepared(["--configfile", str(tmp_path / "c.yaml")])


@pytest.mark.parametrize(
    ("pretence", "note"),
    [
        ("sys.version_info = (3, 14)", "Python 3.14 and later"),
        ("platform.system, platform.machine = lambda: 'Darwin', lambda: 'x86_64'", "Intel macOS"),
    ],
)
def test_make_says_where_the_pins_have_no_wheels(tmp_path, pretence, note):
    (tmp_path / "envs").mkdir()
    for name in ("envs/requirements.txt", "pyproject.toml"):
        (tmp_path / name).touch()
    python = tmp_path / "python"  # makes no venv
    python.write_text(
        f"#!{sys.executable}\nimport platform, sys\n{pretence}\n"
        "if sys.argv[1] == '-c': exec(sys.argv[2])"
    )
    python.chmod(0o755)
    make = ["make", "--file", ROOT / "Makefile", f"PYTHON={python}", "PIP=false"]
    before, after = execute(*make, cwd=tmp_path, succeeds=False).split("takes a few minutes")
    assert note in before
    assert note in after
