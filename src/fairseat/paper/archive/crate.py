"""The bundle's description for other programs: an RO-Crate of the workflow and of one run of it."""

import json
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import quote

from fairseat import __version__
from fairseat.paper.archive.metadata import PAPER, bare_orcid, is_person

DESCRIPTOR = "ro-crate-metadata.json"
STANDARD = "https://w3id.org/ro/crate/1.1"
WORKFLOW_PROFILE = "https://w3id.org/workflowhub/workflow-ro-crate/1.0"
PROFILES = {
    WORKFLOW_PROFILE: "Workflow RO-Crate",
    "https://w3id.org/ro/wfrun/process/0.5": "Process Run Crate",
    "https://w3id.org/ro/wfrun/workflow/0.5": "Workflow Run Crate",
}
SNAKEMAKE = {
    "@id": "https://w3id.org/workflowhub/workflow-ro-crate#snakemake",
    "@type": "ComputerLanguage",
    "name": "Snakemake",
    "identifier": {"@id": "https://doi.org/10.1093/bioinformatics/bts480"},
    "url": {"@id": "https://snakemake.readthedocs.io"},
}
LICENCE = {
    "@id": "https://spdx.org/licenses/MIT",
    "@type": "CreativeWork",
    "name": "MIT License",
    "description": "Anyone may use, change and share the work, as long as they keep its notice.",
}
ARTICLE = {
    "@id": f"https://arxiv.org/abs/{PAPER}",
    "@type": "ScholarlyArticle",
    "name": "FAST: A Fairness Assured Service Recommendation Strategy Considering Service Capacity "
    "Constraint",
}
# Not from `mimetypes`, whose answers depend on the machine.
FORMATS = {
    ".csv": "text/csv",
    ".html": "text/html",
    ".json": "application/json",
    ".md": "text/markdown",
    ".npy": "application/octet-stream",
    ".npz": "application/zip",
    ".parquet": "application/vnd.apache.parquet",
    ".pdf": "application/pdf",
    ".png": "image/png",
    ".py": "text/x-python",
    ".svg": "image/svg+xml",
    ".yaml": "application/yaml",
}
DATA_TYPES = {bool: "Boolean", int: "Integer", float: "Float"}

Entity = dict[str, Any]


def describe(
    files: dict[str, bytes], workflow: str, results: list[str], settings: dict[str, Any], date: str
) -> bytes:
    """`workflow` and `results` are among `files`, which are by their path in the zip."""
    zenodo = settings["zenodo"]
    parts = {name: _file(name, data) for name, data in sorted(files.items())}
    people, institutes = _people(zenodo["creators"])
    values = [_setting(key, value) for key, value in settings.items() if key != "zenodo"]
    outputs = [parts[name] for name in sorted(results)]
    takes = [_parameter(value, DATA_TYPES.get(type(value["value"]), "Text")) for value in values]
    gives = [_parameter(output, "File") for output in outputs]
    credit = {"license": _link(LICENCE)} | ({"author": _links(people)} if people else {})

    parts[workflow] |= credit | {
        "@type": ["File", "SoftwareSourceCode", "ComputationalWorkflow"],
        "name": "fairseat's reproduction of the FAST paper",
        "version": __version__,
        "programmingLanguage": _link(SNAKEMAKE),
        "input": _links(takes),
        "output": _links(gives),
    }
    run = {
        "@id": "#run",
        "@type": "CreateAction",
        "name": "The run that this bundle records",
        "description": "Its settings have <private> in place of paths and addresses.",
        "instrument": _link(parts[workflow]),
        "object": _links(values),
        "result": _links(outputs),
    }
    profiles = [
        {"@id": url, "@type": "CreativeWork", "name": name, "version": url.rpartition("/")[2]}
        for url, name in PROFILES.items()
    ]
    root = {
        "@id": "./",
        "@type": "Dataset",
        "conformsTo": _links(profiles),
        "name": zenodo["title"],
        "description": zenodo["description"],
        "datePublished": date,
        **credit,
        "citation": _link(ARTICLE),
        "mainEntity": _link(parts[workflow]),
        "mentions": _link(run),
        "hasPart": _links(list(parts.values())),
    }
    descriptor = {
        "@id": DESCRIPTOR,
        "@type": "CreativeWork",
        "conformsTo": [{"@id": STANDARD}, {"@id": WORKFLOW_PROFILE}],
        "about": _link(root),
    }
    graph = [descriptor, root, run, *values, *takes, *gives, *people, *institutes, *profiles]
    graph += [SNAKEMAKE, LICENCE, ARTICLE, *parts.values()]
    crate = {"@context": f"{STANDARD}/context", "@graph": graph}
    return (json.dumps(crate, indent=1, ensure_ascii=False) + "\n").encode()


def _file(name: str, data: bytes) -> Entity:
    return {
        "@id": quote(name),
        "@type": "File",
        "name": name.partition("/")[2],
        "encodingFormat": FORMATS.get(PurePosixPath(name).suffix, "text/plain"),
        "contentSize": str(len(data)),
    }


def _setting(key: str, value: Any) -> Entity:
    plain = isinstance(value, str | int | float)
    text = value if plain else json.dumps(value, ensure_ascii=False)
    return {"@id": f"#setting/{key}", "@type": "PropertyValue", "name": key, "value": text}


def _parameter(example: Entity, kind: str) -> Entity:
    """The workflow's input or output of which `example` is this run's instance. Links the two."""
    parameter = {
        "@id": f"#parameter/{quote(example['name'])}",
        "@type": "FormalParameter",
        "name": example["name"],
        "additionalType": kind,
        "workExample": _link(example),
    }
    example["exampleOfWork"] = _link(parameter)
    return parameter


def _people(creators: list[dict[str, str]]) -> tuple[list[Entity], list[Entity]]:
    people: dict[str, Entity] = {}
    institutes = {}
    for number, creator in enumerate(creators, 1):
        orcid = bare_orcid(creator)
        address = f"https://orcid.org/{quote(orcid)}" if orcid else f"#creator/{number}"
        kind, tie = (
            ("Person", "affiliation") if is_person(creator) else ("Organization", "memberOf")
        )
        people[address] = {"@id": address, "@type": kind, "name": creator["name"]}
        if name := creator.get("affiliation"):
            institute = {"@id": f"#affiliation/{quote(name)}", "@type": "Organization"}
            institutes[name] = institute | {"name": name}
            people[address] |= {tie: _link(institute)}
    return list(people.values()), list(institutes.values())


def _link(entity: Entity) -> dict[str, str]:
    return {"@id": entity["@id"]}


def _links(entities: list[Entity]) -> list[dict[str, str]]:
    return [_link(entity) for entity in entities]
