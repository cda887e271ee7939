# Reproduces the FAST paper (Wu, Cao and Xu, 2020). docs/workflow.md lists the targets.
# The same as workflow/Snakefile, which is where Snakemake's catalog expects it.


include: "workflow/rules/stages.smk"


rule all:
    """The verdicts, all tables and figures, and results/report.html."""
    input:
        EVERYTHING,
