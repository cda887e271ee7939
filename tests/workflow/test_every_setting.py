"""For every key of the schema, and for swaps of values, an incremental run equals a clean one.

The changes pile up in one folder, so each run also meets what all earlier ones left there.
"""

from copy import deepcopy
from functools import reduce
from itertools import combinations

import pytest
import yaml

from fairseat.errors import InputError
from fairseat.paper.settings.checked import RULE_KEYS, Settings
from fairseat.snakemake_support.config_files import layered
from tests.conftest import ROOT
from tests.workflow.commands import SMALL, configure
from tests.workflow.pretend import pretend, stale

SCHEMA_FILE = ROOT / "workflow/schemas/config.schema.yaml"
SCHEMA = yaml.safe_load(SCHEMA_FILE.read_text())
FILES = ["a.csv", "b.csv", "c.csv"]
START = SMALL | {
    "yelp_source": "a.csv",
    "ratings": {"mine": "a.csv"},
    "scores": {"scored": "a.csv"},
    "datasets": {"scored": {"capacity": {"rule": "constant"}}},
    "filter": {"min_user_ratings": 3, "min_service_ratings": 7},
    "capacity": {"low": 4, "high": 9, "seats": 6, "seats_per_rating": 2, "file": "a.csv"},
    "rounds": {"real": 2, "synthetic": 4, "after_joining": 7},
}
# For keys whose schema does not suggest another value.
OTHER_VALUES = {
    "cities": [["Toronto"]],
    "top_n_values": [[4]],
    "active_shares": [[0.7]],
    "sensitivity": [[{"rule": "constant", "seats": 8}]],
    "arrival_capacities": [[{"low": 3, "high": 8}]],
    "zenodo.creators": [[{"name": "Family, Given"}]],
    "zenodo.server": ["production"],
}
# Where the user chooses the names, the one to try.
NAMES = {"scores": "scored"}
ONLY_STATE_SETTINGS = ("results/report.html", "results/verdict.txt", "results/archive")


def keys_of(schema, path=()):
    if "$ref" in schema:
        schema = SCHEMA["$defs"][schema["$ref"].rpartition("/")[2]]
    inner = dict(schema.get("properties", {}))
    if isinstance(schema.get("additionalProperties"), dict):
        inner[NAMES.get(path[-1], "mine")] = schema["additionalProperties"]
    if not inner:
        return {path: schema}
    return {k: v for name in inner for k, v in keys_of(inner[name], (*path, name)).items()}


KEYS = keys_of(SCHEMA)


def other_values(path, now):
    schema = KEYS[path]
    types = schema.get("type", [])
    yield from OTHER_VALUES.get(".".join(path), [])
    yield from schema.get("enum", [])
    if "boolean" in types:
        yield from (True, False)
    if "integer" in types or "number" in types:
        yield from (now + 1, now - 1, now / 2) if type(now) in (int, float) else (5, 50)
    if "string" in types:
        yield from FILES


class Walk:
    def __init__(self, folder):
        self.folder, self.clean = folder, {}
        for name in FILES:
            (folder / name).write_text(name)
        self.go(layered([ROOT / "config/config.yaml"], START))

    def value(self, path):
        return reduce(lambda scope, key: (scope or {}).get(key), path, self.config)

    def changed(self, changes):
        """The config with these changes, or None if the workflow would refuse it."""
        config = deepcopy(self.config)
        for (*outer, last), value in changes.items():
            reduce(lambda scope, key: scope.setdefault(key, {}), outer, config)[last] = value
        try:
            Settings(config, SCHEMA_FILE, self.folder)
        except InputError:
            return None
        return config

    def go(self, config):
        """Returns the outputs that a clean run would now write differently."""
        assert config, "the workflow refuses this change"
        self.config, before = config, self.clean
        configure(self.folder, config)
        self.clean, written = pretend(self.folder, "archive")
        assert stale(self.folder, self.clean) == set()
        differing = {name for name in self.clean if self.clean[name] != before.get(name)}
        assert written & set(before) <= differing, "ran again for nothing"
        return differing


@pytest.fixture(scope="module")
def walk(tmp_path_factory):
    return Walk(tmp_path_factory.mktemp("walk"))


pytestmark = pytest.mark.xdist_group("settings")


@pytest.mark.parametrize("path", KEYS, ids=".".join)
def test_a_change(walk, path):
    if path[-2:-1] == ("capacity",):  # a key counts only under the rule that reads it
        rule = next((name for name, keys in RULE_KEYS.items() if path[-1] in keys), "file")
        if path[-1] != "rule" and walk.value((*path[:-1], "rule")) != rule:
            walk.go(walk.changed({(*path[:-1], "rule"): rule}))
    now = walk.value(path)
    if now is None and path[0] == "datasets":  # it has the value of all data sets
        now = walk.value(path[2:])
    configs = (walk.changed({path: value}) for value in other_values(path, now) if value != now)
    config = next(filter(None, configs), None)
    assert config, "give this key a value in OTHER_VALUES"
    computed = {name for name in walk.go(config) if not name.startswith(ONLY_STATE_SETTINGS)}
    assert computed or path[0] == "zenodo", "the report would state a setting that nothing used"


NUMBERS = [path for path in KEYS if KEYS[path].get("type") in ("integer", "number")]
NEIGHBOURS = [(a, b) for a, b in combinations(NUMBERS, 2) if a[:-1] == b[:-1] and len(a) <= 2]


@pytest.mark.parametrize("group", sorted({a[:-1] for a, _ in NEIGHBOURS}), ids=".".join)
def test_swaps(tmp_path, group):
    """Of any two numbers that stand side by side, unless the workflow refuses the result."""
    walk = Walk(tmp_path)
    for a, b in (pair for pair in NEIGHBOURS if pair[0][:-1] == group):
        if config := walk.changed({a: walk.value(b), b: walk.value(a)}):
            assert walk.go(config)


def test_another_order(tmp_path):
    walk = Walk(tmp_path)
    two = {
        ("ratings",): {"mine": "a.csv", "yours": "b.csv"},
        ("cities",): ["Phoenix", "Toronto"],
        ("top_n_values",): [4, 5],
        ("active_shares",): [0.5, 0.7],
        ("sensitivity",): [{"rule": "constant", "seats": 5}, {"rule": "constant", "seats": 8}],
    }
    walk.go(walk.changed(two))
    for path, value in two.items():
        turned = value[::-1] if isinstance(value, list) else dict(reversed(value.items()))
        assert walk.go(walk.changed({path: turned})), path
    assert walk.go(walk.changed({("ratings",): {"yours": "a.csv", "mine": "b.csv"}}))
