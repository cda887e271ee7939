"""The experiment `histories` when it is off, and with Konsti's files from a server."""

import json

from tests.support.konsti import FOLDER, invented_year
from tests.support.server import serve
from tests.workflow.commands import MARK, snakemake


def test_the_target_says_how_to_turn_it_on(tmp_path):
    screen = snakemake(tmp_path, "histories", succeeds=False)
    assert "--config konsti_source=github" in screen
    assert "Traceback" not in screen


def test_a_year_is_downloaded_and_rebuilt(tmp_path):
    files, target = invented_year(), "results/histories/ropecon-2024/facts.json"

    def answer(request):
        request.reply(200, files[request.path.partition("?")[0].removeprefix(f"/{FOLDER}/2024/")])

    with serve(answer) as server:
        screen = snakemake(tmp_path, target, "--config", f"konsti_source={server.url}?key={MARK}")
    facts = json.loads((tmp_path / target).read_text())
    assert (facts["rounds"], facts["signups"], facts["as_at_commit"]) == (4, 48, False)
    assert facts["real_places"] == facts["real_places_counted"] > 0
    assert len(server.requests) == 3
    assert "is not that at Konsti's commit" in screen
    assert not [log for log in tmp_path.glob("results/logs/**/*.log") if MARK in log.read_text()]
