# Finds the project's files, and puts its library on the path. Until then nothing in
# snakemake_support/ can be imported, so this is the one rule file that uses Snakemake's private parts.

import io
import os
import sys
import tempfile
import zipfile
from pathlib import Path


def project_folder(rules_folder):
    from snakemake.sourcecache import HostingProviderFile, LocalGitFile, LocalSourceFile

    if isinstance(rules_folder, LocalSourceFile):
        return Path(rules_folder.get_path_or_uri(secret_free=True)).resolve().parents[1]
    if isinstance(rules_folder, HostingProviderFile):
        return unpacked(rules_folder.hosted_repo.repo, rules_folder)
    if isinstance(rules_folder, LocalGitFile):
        import git

        return unpacked(git.Repo(rules_folder.repo_path), rules_folder)
    raise WorkflowError("Name fairseat's Snakefile by a path, github(), gitlab() or gitfile().")


def unpacked(repository, rules_folder):
    """Of a module in git, Snakemake fetches single files. Python needs the whole library."""
    commit = repository.commit(rules_folder.ref).hexsha
    folder = Path(".snakemake/fairseat", commit).absolute()
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        packed, unfinished = io.BytesIO(), Path(tempfile.mkdtemp(dir=folder.parent))
        repository.archive(packed, commit, format="zip")
        zipfile.ZipFile(packed).extractall(unfinished)
        unfinished.rename(folder)
    return (folder / rules_folder.path).parents[1]


try:
    PROJECT = project_folder(workflow.current_basedir)
    (PROJECT / "workflow/rules/locate.smk").stat()
except (AttributeError, FileNotFoundError, ImportError, TypeError) as error:
    raise WorkflowError(
        f"fairseat cannot find its files under this Snakemake: {error}.\n"
        "Install a version that fairseat's pyproject.toml allows."
    ) from None

# A checkout or an unpacked bundle runs its own code, whichever fairseat is installed.
if (PROJECT / "src").is_dir():
    sys.path.insert(0, str(PROJECT / "src"))
    os.environ.update(
        PYTHONPATH=os.pathsep.join(filter(None, [sys.path[0], os.environ.get("PYTHONPATH")]))
    )
