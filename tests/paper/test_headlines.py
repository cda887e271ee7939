"""The numbers in the README and the docs, against the default run.

A second full run would be too slow for a test, so these read what `make` left in results/. They
are skipped unless that is up to date and has the default settings.
"""

import re
import subprocess
import sys

import pandas as pd
import pytest

from fairseat.paper.experiments.design import SATISFACTIONS
from tests.conftest import ROOT

pytestmark = pytest.mark.xdist_group("headlines")


@pytest.fixture(scope="module")
def tables():
    if not (ROOT / "results/verdict.txt").exists():
        pytest.skip("needs the results of `make`")
    command = [sys.executable, "-m", "snakemake", "--dry-run", "--cores", "1"]
    dry_run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    if "Nothing to be done" not in dry_run.stdout + dry_run.stderr:
        pytest.skip("results/ is outdated or has other settings; run `make`")
    paths = (ROOT / "results/tables").glob("*.csv")
    return {path.stem: pd.read_csv(path) for path in paths if path.stem != "rounds"}


def text(name):
    return " ".join((ROOT / name).read_text().replace("**", "").split())


def row(*cells):
    return "| " + " | ".join(map(str, cells)) + " |"


def losses(tables):
    real = tables["summary"].query("experiment == 'real'").set_index("strategy")
    quality = real["quality"].to_dict() | {"bound": real["fair_bound"].max()}
    return {name: f"{1 - value / quality['greedy']:.1%}" for name, value in quality.items()}


def loss_by_rule(tables):
    return tables["sensitivity"].query("strategy == 'f-fast'").groupby("capacities")["loss"].mean()


def test_the_readme(tables):
    readme, loss = text("README.md"), losses(tables)
    assert text("results/verdict.txt") in readme
    section = re.search(r"## Does the paper hold\?(.*?)(## |$)", readme)[1]
    judged = tables["readings"].query("dataset == 'insteval'")["measured"]
    measured = {*loss.values(), *re.findall(r"\d+\.\d%", " ".join(judged))}
    measured |= {f"{value:.1%}" for value in loss_by_rule(tables)}
    assert loss["f-fast"] in section
    assert set(re.findall(r"\d+\.\d+%", section)) <= measured


def test_the_verdicts(tables):
    page, run = text("docs/results.md"), tables["claims"].query("verdict != 'not run'")
    measured = run.groupby("claim")["measured"].first()
    assert text("results/verdict.txt") in page
    for number, one in enumerate(tables["verdicts"].itertuples(), 1):
        verdict = one.verdict + ", close" * one.close
        shown = f"{number}. {one.claim}", measured[one.claim].replace("|", r"\|"), verdict
        assert row(*shown, f"{one.holds_under} of {one.readings}") in page


def test_the_other_results(tables):
    page, loss, by_rule = text("docs/results.md"), losses(tables), loss_by_rule(tables)
    assert row("quality that Random loses", loss["random"]) in page
    assert f"from {by_rule.min():.1%} with ample seats to {by_rule.max():.1%} with scarce" in page
    running = tables["readings"].query("update == 'running'")["measured"].iloc[0]
    assert running.removesuffix(" of the best quality.") in page
    for name, rows in tables["correction"].query("update == 'closing'").groupby("attendance"):
        size = f"{rows['correction_over_spread'].iloc[0]:.0%}"
        assert f"| {name} |" in page
        assert row(size, *(f"{change:+z.0f}%" for change in rows["variance_change"])) in page
    for one in tables["overbooking"].itertuples():
        over = f"{one.services_over_capacity:.0f}", f"{one.share_of_places_over_capacity:.0%}"
        left = f"{one.share_of_lists_short:.0%}", f"{one.places_empty:,.0f}"
        assert row(f"`{one.fill}`", *over, *left, f"{one.total_score:,.0f}") in page


def test_fast_plus(tables):
    page, summary = text("docs/fast-plus.md"), tables["summary"].query("experiment != 'newcomer'")
    for _, rows in summary.groupby(["experiment", "dataset", "top_n", "active_share"]):
        runs = rows.set_index("strategy")
        ours, base = (
            runs.loc["fast-plus"],
            runs.loc["d-fast" if "d-fast" in runs.index else "f-fast"],
        )
        if base["fairness_variance"] > 0:
            variance = ours["fairness_variance"] / base["fairness_variance"]
            assert row(f"{100 * ours['quality'] / base['quality']:.2f}", f"{variance:.2f}") in page
    by_rule = tables["sensitivity"].pivot_table(
        "fairness_variance", "capacities", "strategy", sort=False
    )
    assert row(*(f"{ratio:.2f}" for ratio in by_rule["fast-plus"] / by_rule["f-fast"])) in page


def test_our_experiments(tables):
    page = text("docs/results.md")
    assert f"replaces {tables['refits']['share_replaced'][0]:.0%} of a user's top five" in page
    for one in tables["refits"].query("strategy != 'greedy'").itertuples():
        assert row(f"{one.quality_over_best:.1%}, {one.fairness_variance:#.2g}") in page
    served = tables["arrivals"].query("strategy == 'serve'")
    styles = {"quality": ".1%", "variance": ".2f", "seats": ".1%"}
    for (capacities, share), rows in served.groupby(["capacities", "active_share"]):
        cells = (
            ", ".join(format(value, style) for value in rows[f"{name}_over_f_fast"])
            for name, style in styles.items()
        )
        assert row("InstEval", capacities, f"{share:.0%}", *cells) in page
    filled = tables["arrivals"].dropna(subset="satisfaction").set_index("strategy")
    for (capacities, share), rows in filled.groupby(["capacities", "active_share"]):
        ways = rows.loc[["even", "serve-even", "serve-filled"], list(SATISFACTIONS)].to_numpy()
        cells = (", ".join(f"{value:.3f}" for value in way) for way in ways)
        assert row("InstEval", capacities, f"{share:.0%}", *cells) in page


def test_equal_lists(tables):
    page, outcomes = text("docs/results.md"), tables["outcomes"]
    for one in outcomes.itertuples():
        assert row(f"{one.satisfaction:.3f}, {one.satisfaction_worst_tenth:.3f}") in page
    section = re.search(r"## Does that give users equal lists\?(.*?)## ", text("README.md"))[1]
    shown = set(re.findall(r"0\.\d+", section))
    assert set() < shown <= {f"{value:.2f}" for value in outcomes["satisfaction_worst_tenth"]}

    compared = outcomes.query("strategy == 'even' or (strategy == 'f-fast' and fill == 'safe')")
    for one in compared.itertuples():
        spread = f"{one.quality_share_lowest:.0%} to {one.quality_share_highest:.0%}"
        assert row(f"{one.fewest_places:.2f}", f"{one.group_gap:.3f}", spread) in page
    page = text("docs/fairness.md")
    for name, style in {"fairness_variance": ".2g", "first_choices": ".0%"}.items():
        assert row(*(format(value, style) for value in compared[name])) in page
    for name in ("gain_top_only", "gain_half", "gain_stretch", "gain_flatten"):
        gains = compared[[name, f"{name}_best_tenth"]].to_numpy()
        assert row(*(f"{mean:+z.2f}, {tenth:+z.2f}" for mean, tenth in gains)) in page
