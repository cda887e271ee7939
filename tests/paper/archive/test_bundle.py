"""The bundle, built from a copy of the project that a user has worked in."""

import json
import shutil
import subprocess
import zipfile
from pathlib import Path
from urllib.parse import unquote

import pytest
import yaml

from fairseat.errors import InputError
from fairseat.paper.archive import contents
from fairseat.paper.archive.bundle import build_bundle
from fairseat.paper.settings.checked import Settings
from tests.conftest import ROOT

MARK = "LOCAL" + "MARK"  # in two, as this file is in the bundle too
RESULTS = ["tables/claims.csv", "figures/a b#1.png", "report.html"]
CREATORS = [
    {"name": "Family, Given", "affiliation": "An institute", "orcid": "0000-0002-1825-0097"},
    {"name": "Other, Zoë", "affiliation": "An institute"},
    {"name": "Seats, Inc.", "affiliation": "An institute", "type": "organisation"},
]


@pytest.fixture
def project(tmp_path, monkeypatch):
    folder = tmp_path / "project"
    for name, path in contents.code_files(ROOT).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, folder / name)
    monkeypatch.setattr(contents, "PACKAGE", folder / "src/fairseat")
    return folder


def build(project, where, creators=CREATORS, **changes):
    config = yaml.safe_load((ROOT / "config/config.yaml").read_bytes()) | changes
    config["zenodo"]["creators"] = creators
    settings = Settings(config, ROOT / "workflow/schemas/config.schema.yaml", where)
    target = where / "results/archive/bundle.zip"
    results = [where / "results" / name for name in RESULTS]
    for path in [target, *results]:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(path.name)
    build_bundle(target, project, results, settings.shareable())
    return target


def unzipped(bundle):
    with zipfile.ZipFile(bundle) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def track(project, how, bundle):
    if how == "git":
        subprocess.run("git init -q && git add .", shell=True, cwd=project, check=True)
    else:
        (project / "SHA256SUMS").write_bytes(unzipped(bundle)["fairseat/SHA256SUMS"])


def test_real_rounds_stay_out_and_the_bundle_runs_without_them(project, tmp_path):
    (tmp_path / MARK).touch()
    histories = {"club": {"scores": MARK, "capacities": MARK}}
    private = {"histories": histories, "konsti_source": f"http://127.0.0.1/{MARK}"}
    files = unzipped(build(project, tmp_path, datasets={"club": {"read": {}}}, **private))
    assert not [name for name, data in files.items() if MARK.encode() in data]
    config = yaml.safe_load(files["fairseat/config/config.yaml"])
    assert (config["histories"], config["konsti_source"], config["datasets"]) == ({}, None, {})


@pytest.mark.parametrize("how", ["git", "unpacked bundle"])
def test_a_users_edits_and_stray_files_change_no_byte(project, tmp_path, how, caplog):
    clean = build(project, tmp_path / "first")
    track(project, how, clean)
    for name in (
        *contents.PROFILES,
        *("workflow/profiles/ours/config.yaml", "config/config.yaml", ".env", "docs/todo.md"),
        *("workflow/scripts/tryout.py", "src/fairseat/tryout2.py", "tests/test_tryout.py"),
    ):
        (project / name).parent.mkdir(parents=True, exist_ok=True)
        with (project / name).open("a") as file:
            file.write(f"  slurm_account: {MARK}\n")
    assert build(project, tmp_path / "elsewhere").read_bytes() == clean.read_bytes()
    assert "'docs/todo.md'" in caplog.text


def test_new_code_that_the_workflow_uses_goes_along(project, tmp_path):
    track(project, "git", None)
    folder = project / "src/fairseat/strategies"
    (folder / "novel.py").write_text("from fairseat.strategies.novel_parts import *\n")
    (folder / "novel_parts.py").touch()
    with (folder / "__init__.py").open("a") as register:
        register.write('REGISTER["new"] = Entry("novel", "Novel", "Novel")\n')
    assert {"novel.py", "novel_parts.py"} <= {
        Path(name).name for name in unzipped(build(project, tmp_path))
    }


def test_the_profiles_in_the_bundle_are_the_projects():
    for name, copy in contents.PROFILES.items():
        own = yaml.safe_load((ROOT / name).read_bytes())
        for key in ("slurm_account", "slurm_partition"):  # which a user may have filled in
            own.get("default-resources", {}).pop(key, None)
        assert yaml.safe_load(copy.read_bytes()) == own, f"copy {name} to {copy}"


def test_the_crate_describes_the_workflow_its_settings_and_outputs(project, tmp_path):
    files = unzipped(build(project, tmp_path, seeds=3))
    graph = json.loads(files.pop("ro-crate-metadata.json"))["@graph"]
    entities = {entity["@id"]: entity for entity in graph}
    assert len(entities) == len(graph)

    def follow(entity, key):
        links = entity[key] if isinstance(entity[key], list) else [entity[key]]
        return [entities[link["@id"]] for link in links]

    for entity in graph:
        for value in entity.values():
            for link in value if isinstance(value, list) else [value]:
                if isinstance(link, dict):
                    assert list(link) == ["@id"]
                    assert link["@id"] in entities or link["@id"].startswith("https://")
    (root,) = follow(entities["ro-crate-metadata.json"], "about")
    assert root.keys() >= {"name", "description", "datePublished", "license"}
    assert {unquote(part["@id"]): int(part["contentSize"]) for part in follow(root, "hasPart")} == {
        name: len(data) for name, data in files.items()
    }
    (workflow,), (run,) = follow(root, "mainEntity"), follow(root, "mentions")
    assert b"rule all:" in files[workflow["@id"]]
    assert follow(run, "instrument") == [workflow]
    values = {value["name"]: value["value"] for value in follow(run, "object")}
    assert (values["seeds"], json.loads(values["cities"])) == (3, ["Phoenix", "Toronto"])
    outputs = {output["name"] for output in follow(run, "result")}
    assert outputs == {f"recorded/{name}" for name in RESULTS}
    authors = {author["name"]: author["@type"] for author in follow(root, "author")}
    assert authors == {
        "Family, Given": "Person",
        "Other, Zoë": "Person",
        "Seats, Inc.": "Organization",
    }


def test_an_orcid_that_yaml_took_for_a_number_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"creators\.0\.orcid.*in quotes"):
        build(ROOT, tmp_path, yaml.safe_load("[{name: A, orcid: 0000000215263705}]"))
