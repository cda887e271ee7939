"""Where the Snakefile and its folders are: in a checkout, or inside an installed wheel."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
PACKAGED = PACKAGE / "_project"
PROJECT = PACKAGED if PACKAGED.is_dir() else PACKAGE.parents[1]
