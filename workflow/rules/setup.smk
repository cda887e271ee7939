# Reads and checks the config.

import os
import sys
from pathlib import Path

from fairseat.errors import InputError
from fairseat.snakemake_support import config_files
from fairseat.snakemake_support.running import RunningWorkflow
from fairseat.paper.settings.checked import Settings

running = RunningWorkflow(workflow, PROJECT)

# Where the command was typed, which --directory hides. Cluster jobs inherit the variable.
started_in = os.environ.setdefault("FAIRSEAT_STARTED_IN", os.environ.get("PWD", "."))

# `configfile:` reads only UTF-8, and is skipped in a module that is given a config. In another
# working directory, the config there goes on top of the project's, unless it is that of a
# host: a workflow that uses this one as a module.
layers = [PROJECT / "config/config.yaml"]
if Path("config/config.yaml").exists() and not PROJECT.samefile(".") and not running.is_module:
    layers.append(Path("config/config.yaml"))

try:
    merged = config_files.layered(layers, config)
    settings = Settings(merged, PROJECT / "workflow/schemas/config.schema.yaml", Path(started_in))
except InputError as error:
    logger.error(str(error))
    sys.exit(2)

# For `snakemake --report` to show. A module must leave its host's dictionary alone.
if not running.is_module:
    config.update(merged)

running.add_optional_hooks(Path(started_in))

if running.is_main_process and not settings["yelp_source"]:
    logger.warning(
        "Yelp is left out; InstEval stands in for it. "
        "To add it: --config yelp_source=kaggle (or a URL, or the path of your copy)."
    )
