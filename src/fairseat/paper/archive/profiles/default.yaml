# What a bare `snakemake` does. Snakemake looks for this file beside the Snakefile, and ranks it
# above a profile of your own. So it leaves the cores to such a profile, and sets no
# default-resources: they would replace those of a cluster's profile, account and all.
__use_yte__: true
__definitions__:
  - import os, sys
  - own_profile = "SNAKEMAKE_PROFILE" in os.environ or "--profile" in " ".join(sys.argv)

?if not own_profile:
  cores: all
rerun-incomplete: true
# The jobs are small and alike, so solving for the best order would only cost time.
scheduler: greedy
