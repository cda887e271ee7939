"""Reading config files, whichever encoding an editor saved them in."""

import io
from pathlib import Path
from typing import Any

import yaml
from snakemake.exceptions import WorkflowError
from snakemake.utils import update_config

from fairseat.errors import InputError
from fairseat.paper.settings.encodings import text_of
from fairseat.snakemake_support.hooks import required

with required("read its config"):
    from snakemake.common.configfile import load_configfile


def layered(files: list[Path], on_top: dict[str, Any]) -> dict[str, Any]:
    """Merged as Snakemake merges configs: later values win, key by key."""
    config: dict[str, Any] = {}
    for layer in [*map(read, files), on_top]:
        update_config(config, layer)
    return config


def read(path: Path) -> dict[str, Any]:
    text = text_of(path)
    try:
        if yaml.compose(text, yaml.SafeLoader) is None:  # only comments
            return {}
        return load_configfile(io.StringIO(text))
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line}: not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, WorkflowError) as error:
        raise InputError(f"{path}: {error}") from None
