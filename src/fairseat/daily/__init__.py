"""Daily use on callers' own ids: what `Recommender` and the command line share."""
