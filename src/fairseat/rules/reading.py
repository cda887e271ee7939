"""Reading a rules file, or the same as a mapping. Ids and values stay text."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from fairseat.errors import InputError, did_you_mean, escaped, quoted, shortened

MOST_BYTES = 1_000_000
MOST_VALUES = 100_000  # counted with every alias written out
MOST_NESTING = 5
MOST_CANDIDATES = 100_000  # in a round with rules, which then takes a few minutes
EACH_SERVICE = "service"

RulesLike = str | os.PathLike[str] | Mapping[str, Any]


class Word(NamedTuple):
    """An id, a value, a column's name or a number, and where it was written."""

    text: str
    place: str

    @property
    def is_number(self) -> bool:
        return bool(re.fullmatch(r"[0-9]+", self.text))


# For each column, the values of which one must match. None stands for the ids.
Selection = dict[Word | None, list[Word]]


class Limit(NamedTuple):
    words: str
    users: Selection
    services: Selection
    each: Word | None
    least: Word | None
    most: Word | None


@dataclass(frozen=True)
class Rules:
    text: str  # all of them, on one line
    minimum: Word | None = None
    apart: list[Word] = field(default_factory=list)
    times: list[Word] = field(default_factory=list)
    eligible: dict[Word, Word] = field(default_factory=dict)
    together: Word | None = None
    places: Word | None = None
    fixed: list[tuple[Word, Word]] = field(default_factory=list)
    unlisted: bool = False
    limits: list[Limit] = field(default_factory=list)

    @property
    def columns(self) -> frozenset[str]:
        """All that are named, of users and of services."""
        amounts = [self.minimum, self.places]
        named = [*self.apart, *self.times, *self.eligible, *self.eligible.values(), self.together]
        for limit in self.limits:
            amounts += [limit.least, limit.most]
            named += [*limit.users, *limit.services]
            named += [limit.each] if limit.each and limit.each.text != EACH_SERVICE else []
        named += [word for word in amounts if word and not word.is_number]
        return frozenset(word.text for word in named if word)


def read_rules(source: RulesLike | None) -> Rules | None:
    """None if there are none."""
    if source is None:
        return None
    if isinstance(source, Mapping):
        top = _tree(source, "rules", iter(range(MOST_VALUES)))
    elif isinstance(source, str | os.PathLike):
        top = _tree(_parse(Path(source)), escaped(source), iter(range(MOST_VALUES)))
    else:
        raise InputError(f"rules must be a path or a mapping, not {type(source).__name__}")
    readers = {
        "minimum": _Node.amount,
        "apart": lambda node: node.words() if node.value else [],
        "times": _times,
        "eligible": lambda node: {key: one.word() for key, one in node.entries().items()},
        "together": _Node.word,
        "places": _Node.amount,
        "fixed": lambda node: [(k, one) for k, v in node.entries().items() for one in v.words()],
        "unlisted": _truth,
        "limits": lambda node: [_limit(one) for one in node.items() if node.value],
    }
    given: dict[str, Any] = {key: readers[key](one) for key, one in top.keyed(*readers).items()}
    return Rules(str(top), **given) if given else None


class _Node(NamedTuple):
    value: "str | list[_Node] | dict[Word, _Node]"
    place: str

    def __str__(self) -> str:
        if isinstance(self.value, dict):
            return "{" + ", ".join(f"{key.text}: {one}" for key, one in self.value.items()) + "}"
        return self.value if isinstance(self.value, str) else f"[{', '.join(map(str, self.value))}]"

    def refusal(self, expected: str) -> InputError:
        found = quoted(self) if self.value else "nothing"
        return InputError(f"{self.place}: expected {expected}, but found {found}")

    def word(self) -> Word:
        if not isinstance(self.value, str) or not self.value:
            raise self.refusal("one name or number")
        return Word(self.value, self.place)

    def amount(self) -> Word:
        if not self.word().is_number and re.fullmatch(r"[-+.,0-9]+", str(self)):
            raise self.refusal("a column or a whole number, 0 or more")
        return self.word()

    def items(self) -> "list[_Node]":
        return self.value if isinstance(self.value, list) and self.value else [self]

    def words(self) -> list[Word]:
        return [one.word() for one in self.items()]

    def entries(self) -> "dict[Word, _Node]":
        if self.value and not isinstance(self.value, dict):
            raise self.refusal("'key: value', with a space after the colon")
        return self.value if isinstance(self.value, dict) else {}

    def keyed(self, *keys: str) -> "dict[str, _Node]":
        for key in self.entries():
            if key.text not in keys:
                raise InputError(
                    f"{key.place}: unknown key {quoted(key.text)}"
                    f"{did_you_mean(key.text.lower(), keys)}; choose from {', '.join(keys)}"
                )
        return {key.text: one for key, one in self.entries().items()}


def _parse(path: Path) -> yaml.Node | None:
    name = escaped(path)
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read the rules in {name}: {error.strerror}") from None
    if len(data) > MOST_BYTES:
        raise InputError(f"{name}: a rules file may have at most {MOST_BYTES:,} bytes")
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    try:
        return yaml.compose(text, yaml.BaseLoader)  # It makes no objects, and guesses no types.
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        cause = ", ".join(filter(None, [error.context, error.problem]))
        raise InputError(f"{name}, line {line}: not valid YAML: {escaped(cause)}") from None
    except (yaml.YAMLError, ValueError, OverflowError):
        raise InputError(f"{name}: not YAML text") from None
    except RecursionError:
        raise InputError(f"{name}: nested more deeply than any rule") from None


def _tree(given: Any, source: str, allowance: Iterator[int], depth: int = 0) -> _Node:
    """The same tree from YAML's nodes and from Python's values."""
    in_file = isinstance(given, yaml.Node)
    place = f"{source}, line {given.start_mark.line + 1}" if in_file else source
    if depth > MOST_NESTING:
        raise InputError(f"{place}: nested more deeply than any rule")
    if next(allowance, None) is None:
        raise InputError(f"{place}: rules may hold at most {MOST_VALUES:,} values")

    def child(one: Any, key: object) -> _Node:
        return _tree(one, source if in_file else f"{source}[{key}]", allowance, depth + 1)

    value = given.value if in_file else given
    if isinstance(given, yaml.MappingNode | Mapping):
        entries: dict[str, tuple[Word, _Node]] = {}
        for name, one in value if in_file else value.items():
            label = "" if in_file else quoted(name)
            key = child(name, label).word()
            if key.text in entries:
                raise InputError(f"{key.place}: {quoted(key.text)} is given twice")
            entries[key.text] = key, child(one, label)
        return _Node(dict(entries.values()), place)
    if hasattr(value, "__iter__") and not isinstance(value, str):
        return _Node([child(one, at) for at, one in enumerate(value)], place)
    return _Node("" if value is None else str(value).strip(), place)


def _times(node: _Node) -> list[Word]:
    if len(node.items()) != 2:
        raise node.refusal("two columns, as in 'times: [Start, End]'")
    return node.words()


def _truth(node: _Node) -> bool:
    if str(node).lower() not in ("true", "yes", "false", "no"):
        raise node.refusal("true or false")
    return str(node).lower() in ("true", "yes")


def _limit(node: _Node) -> Limit:
    given = node.keyed("users", "services", "each", "least", "most")
    least, most = (given[key].amount() if key in given else None for key in ("least", "most"))
    each = given["each"].word() if "each" in given else None
    if not least and not most:
        raise node.refusal("a limit with 'least' or 'most'")
    users, services = (_selection(given[k]) if k in given else {} for k in ("users", "services"))
    return Limit(f"{shortened(node, 120)} ({node.place})", users, services, each, least, most)


def _selection(node: _Node) -> Selection:
    if node.value and isinstance(node.value, dict):
        return {column: values.words() for column, values in node.value.items()}
    return {None: node.words()}
