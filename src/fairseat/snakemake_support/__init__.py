"""What the Snakemake rules need: checked settings, reruns, logs and the screen."""
