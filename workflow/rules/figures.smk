# The figures under results/figures.


for experiment in design.EXPERIMENTS:

    rule:
        name:
            f"draw_{experiment}"
        input:
            runs=deferred(run_files, [experiment]),
            bounds=deferred(bound_files, [experiment]),
        output:
            **figure_outputs(experiment),
        log:
            f"results/logs/draw/{experiment}.log",
        priority: FOR_THE_PAPER
        params:
            runs=deferred(run_labels, [experiment]),
            bounds=deferred(bound_labels, [experiment]),
            figures=settings["figures"],
        script:
            "../scripts/draw_experiment.py"


rule draw_readings:
    """Draws every claim under every reading."""
    input:
        rules.judge_readings.output.judgements,
    output:
        **figure_outputs("readings"),
    log:
        "results/logs/draw/readings.log",
    params:
        figures=settings["figures"],
    script:
        "../scripts/draw_readings.py"


for figure, table in DRAWN_FROM_TABLE.items():

    rule:
        name:
            f"draw_{figure}"
        input:
            TABLES[table],
        output:
            **figure_outputs(figure),
        log:
            f"results/logs/draw/{figure}.log",
        params:
            name=figure,
            figures=settings["figures"],
        script:
            "../scripts/draw_table.py"
