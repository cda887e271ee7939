"""The code that a script runs, and a fingerprint of it that ignores comments and layout."""

import ast
import hashlib
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from fairseat import strategies
from fairseat.paper.project import PACKAGE

PACKAGE_INIT = PACKAGE / "__init__.py"
REGISTER = PACKAGE / "strategies" / "__init__.py"
# Where pip's name for a package is not the one that is imported.
DISTRIBUTIONS = {"surprise": "scikit-surprise", "yaml": "pyyaml"}


class Source(NamedTuple):
    meaning: str
    imports: frozenset[str]


@cache
def fingerprint(script: Path, names: tuple[str, ...]) -> str:
    """Covers the script, what it imports from the library, and other packages' versions.

    The register imports strategies by name, which cannot be seen in the code: `names` gives them.
    """
    files = _files_run_by(script, names)
    packages = {name.partition(".")[0] for file in files for name in _read(file).imports}
    parts = [
        *(_read(file).meaning for file in [script, *sorted(files - {script})]),
        *map(_version, sorted(packages - {PACKAGE.name})),
        *(repr((name, strategies.REGISTER[name])) for name in names if REGISTER in files),
    ]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:16]


def _files_run_by(script: Path, names: tuple[str, ...]) -> set[Path]:
    todo, seen = [script], set()
    while todo:
        if (path := todo.pop()) not in seen:
            seen.add(path)
            # That file names the whole library, and loads only what is asked for.
            modules = [] if path == PACKAGE_INIT else list(_read(path).imports)
            if path == REGISTER:
                modules += map(strategies.module_of, names)
            todo += filter(None, map(_file_of, modules))
    return seen


def imported_names(path: Path) -> frozenset[str]:
    """Everything that may be a module: `from a import b` gives both a and a.b."""
    return _read(path).imports


@cache
def _read(path: Path) -> Source:
    tree = ast.parse(path.read_bytes(), path)
    imports = set()
    for node in _statements(tree):
        if isinstance(node, ast.Import):
            imports |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            base = (
                path.parents[node.level - 1].relative_to(PACKAGE.parent).parts if node.level else ()
            )
            module = ".".join(filter(None, [*base, node.module]))
            imports |= {module, *(f"{module}.{alias.name}" for alias in node.names)}
        if isinstance(body := getattr(node, "body", None), list):
            body[:] = [line for line in body if not _is_left_out(line, path)]
    return Source(ast.dump(tree), frozenset(imports))


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    yield node
    for field in ("body", "orelse", "handlers", "finalbody", "cases"):
        for child in getattr(node, field, ()):
            yield from _statements(child)


def _is_left_out(line: ast.stmt, path: Path) -> bool:
    """Docstrings, and the register's table: a new entry there must not rerun the others."""
    match line:
        case ast.Expr(ast.Constant(str())):
            return True
        case ast.Assign([ast.Name("REGISTER")]):
            return path == REGISTER
    return False


@cache
def _file_of(module: str) -> Path | None:
    top, *rest = module.split(".")
    if top != PACKAGE.name:
        return None
    base = PACKAGE.joinpath(*rest)
    if len(rest) == 1 and (public := _public_home(rest[0])):
        return _file_of(public)
    return next((f for f in (base / "__init__.py", base.with_suffix(".py")) if f.is_file()), None)


def _public_home(name: str) -> str | None:
    """The module behind `from fairseat import name`, if that is a name of the public API."""
    homes = (dotted.rpartition(".") for dotted in _read(PACKAGE_INIT).imports)
    return next((home for home, _, last in homes if last == name and home != PACKAGE.name), None)


@cache
def _version(package: str) -> str:
    with suppress(metadata.PackageNotFoundError):
        return f"{package} {metadata.version(DISTRIBUTIONS.get(package, package))}"
    return ""
