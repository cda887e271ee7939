# From `yelp_source` to each city's ratings.


rule obtain_yelp:
    """Downloads land in downloads/, and are no output, so that no cleaning or rerun removes them."""
    output:
        "results/yelp/source.json",
    log:
        "results/logs/obtain_yelp.log",
    localrule: True
    params:
        # A function, or Snakemake would take braces in the name for wildcards.
        source=lambda _: str(settings.yelp_path or settings["yelp_source"]),
        stamp=settings.yelp_path and checksums.stamp(settings.yelp_path),
    script:
        "../scripts/obtain_yelp.py"


rule read_businesses:
    input:
        rules.obtain_yelp.output,
    output:
        "results/yelp/businesses.parquet",
    log:
        "results/logs/read_businesses.log",
    priority: 2
    params:
        kind="business",
    script:
        "../scripts/read_yelp.py"


rule read_reviews:
    """One pass that serves every city, those asked for later too."""
    input:
        rules.obtain_yelp.output,
    output:
        "results/yelp/reviews.parquet",
    log:
        "results/logs/read_reviews.log",
    priority: 1
    params:
        kind="review",
    script:
        "../scripts/read_yelp.py"


checkpoint rank_cities:
    input:
        rules.read_businesses.output,
    output:
        "results/yelp/largest_cities.json",
    log:
        "results/logs/rank_cities.log",
    params:
        how_many=settings["cities"],
        aliases=settings["city_aliases"],
    script:
        "../scripts/rank_cities.py"


rule match_city:
    input:
        businesses=rules.read_businesses.output[0],
        ranking=lambda _: (
            [] if isinstance(settings["cities"], list) else checkpoints.rank_cities.get().output
        ),
    output:
        "results/yelp/cities/{dataset}.json",
    log:
        "results/logs/match_city/{dataset}.log",
    priority: 2
    params:
        city=lambda wildcards: yelp_cities()[wildcards.dataset],
        aliases=settings["city_aliases"],
    script:
        "../scripts/match_city.py"


rule filter_city:
    input:
        reviews=rules.read_reviews.output[0],
        city=rules.match_city.output[0],
    output:
        "results/data/{dataset}/ratings.parquet",
    log:
        "results/logs/filter/{dataset}.log",
    wildcard_constraints:
        dataset=CITY,
    resources:
        mem_mb=2000,
    params:
        filter=lambda wildcards: settings.filter(wildcards.dataset),
    script:
        "../scripts/filter_city.py"
