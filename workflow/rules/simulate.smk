# A job for each strategy, data set, N and share of users, with all seeds inside it.


rule simulate:
    input:
        candidates="results/data/{dataset}/candidates.npz",
        capacities="results/data/{dataset}/capacities.npy",
    output:
        "results/runs/{dataset}/n{top_n}/share{share}/{strategy}.npz",
    log:
        "results/logs/simulate/{dataset}/n{top_n}/share{share}/{strategy}.log",
    threads: 1
    resources:
        mem_mb=1000,
    params:
        rounds=lambda wildcards: settings["rounds"][
            "synthetic" if wildcards.dataset in plan.SYNTHETIC else "real"
        ],
        code=code_with_strategy("simulate"),
    script:
        "../scripts/simulate.py"


rule simulate_newcomer:
    input:
        candidates=rules.add_newcomer.output[0],
        capacities="results/data/{dataset}/capacities.npy",
    output:
        "results/runs/{dataset}/n{top_n}/newcomer/{strategy}.npz",
    log:
        "results/logs/simulate/{dataset}/n{top_n}/newcomer/{strategy}.log",
    threads: 1
    resources:
        mem_mb=1000,
    params:
        before=settings["rounds"]["synthetic"],
        after=settings["rounds"]["after_joining"],
        code=code_with_strategy("simulate_newcomer"),
    script:
        "../scripts/simulate_newcomer.py"


rule simulate_sensitivity:
    input:
        candidates="results/data/{dataset}/candidates.npz",
        capacities=rules.vary_capacities.output[0],
    output:
        "results/sensitivity/{dataset}/{strategy}.npz",
    log:
        "results/logs/sensitivity/{dataset}/{strategy}.log",
    threads: 1
    resources:
        mem_mb=1000,
    params:
        top_n=settings["top_n"],
        rounds=settings["rounds"]["real"],
        code=code_with_strategy("simulate_sensitivity"),
    script:
        "../scripts/simulate_sensitivity.py"


rule solve_bound:
    input:
        candidates="results/data/{dataset}/candidates.npz",
        capacities="results/data/{dataset}/capacities.npy",
    output:
        "results/bounds/{dataset}/n{top_n}.npy",
    log:
        "results/logs/bound/{dataset}/n{top_n}.log",
    threads: 1
    resources:
        mem_mb=2000,
    params:
        code=code("solve_bound"),
    script:
        "../scripts/solve_bound.py"


rule measure_overbooking:
    input:
        candidates="results/data/{dataset}/candidates.npz",
        capacities="results/data/{dataset}/capacities.npy",
    output:
        "results/overbooking/{dataset}/f-fast.json",
    log:
        "results/logs/overbooking/{dataset}.log",
    threads: 1
    resources:
        mem_mb=1000,
    params:
        top_n=settings["top_n"],
        rounds=settings["rounds"]["real"],
        code=code("measure_overbooking", strategies.module_of("f-fast")),
    script:
        "../scripts/measure_overbooking.py"
