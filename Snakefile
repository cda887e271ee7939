# Reproduces the FAST paper (Wu, Cao and Xu, 2020). docs/workflow.md lists the targets.

from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

PROJECT = Path(workflow.basedir)


configfile: PROJECT / "config/config.yaml"


# In another working directory, the config there goes on top of the project's.
if Path("config/config.yaml").exists() and not PROJECT.samefile("."):

    configfile: "config/config.yaml"


report: "workflow/report/workflow.rst"


include: "workflow/rules/setup.smk"
include: "workflow/rules/common.smk"
include: "workflow/rules/yelp.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/publish.smk"


rule all:
    default_target: True
    input:
        TABLES.values(),
        figure_files(FIGURES),
        rules.write_report.output,


rule tables:
    input:
        TABLES.values(),


rule figures:
    input:
        figure_files(FIGURES),


for figure in FIGURES:

    rule:
        name:
            figure
        input:
            figure_files([figure]),


rule archive:
    input:
        rules.build_bundle.output,
