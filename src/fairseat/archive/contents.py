"""The project's own files that go into a bundle. Listed by pattern, so that strays stay out."""

from pathlib import Path

from fairseat.project import PACKAGE, PACKAGED

# An installed wheel lacks the tests, benchmarks, docs and examples.
PATTERNS = (
    *("Snakefile", "Makefile", "pyproject.toml", "README.md", "LICENSE", "CITATION.cff"),
    *(
        "envs/requirements*.txt",
        "envs/environment.yaml",
        "workflow/*/*.smk",
        "workflow/scripts/*.py",
    ),
    *("workflow/report/*.rst", "workflow/report/*.j2", "workflow/**/*.yaml"),
    *("tests/**/*.py", "tests/fixtures/worked-example.json", "tests/fixtures/version-1.*"),
    *("benchmarks/*.py", "docs/*.md", "docs/images/*.png"),
    *("examples/scores.csv", "examples/capacities.csv", "examples/today.csv"),
)


def code_files(project: Path) -> dict[str, Path]:
    """Files by their name in the bundle."""
    files = {
        path.relative_to(project).as_posix(): path
        for pattern in PATTERNS
        for path in project.glob(pattern)
    }
    for path in [*PACKAGE.rglob("*.py"), PACKAGE / "py.typed"]:
        if PACKAGED not in path.parents:
            files[f"src/fairseat/{path.relative_to(PACKAGE).as_posix()}"] = path
    return dict(sorted(files.items()))
