"""The workflow's config: decoded, checked, and looked up by data set."""
