from fairseat.paper.experiments.tables import read_csv
from fairseat.paper.figures.choices import draw_choices
from fairseat.paper.figures.cost_of_fairness import draw_sensitivity, draw_tradeoff
from fairseat.paper.figures.layout import save
from fairseat.paper.figures.our_experiments import draw_cases
from fairseat.paper.figures.outcomes import draw_outcomes
from fairseat.snakemake_support.job import job

with job(snakemake):
    params = snakemake.params
    own = {
        "tradeoff": draw_tradeoff,
        "sensitivity": draw_sensitivity,
        "outcomes": draw_outcomes,
        "choices": draw_choices,
    }
    draw = own.get(params.name, draw_cases)
    save(snakemake.output, params.figures, draw, read_csv(snakemake.input[0]))
