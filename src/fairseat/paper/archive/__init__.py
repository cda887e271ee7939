"""The bundle of a finished run, and its upload to Zenodo."""
