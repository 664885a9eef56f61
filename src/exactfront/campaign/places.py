"""Where the workflow and a campaign's config are. Starting Snakemake needs no other module."""

from pathlib import Path

DEFAULT_FILE = Path("config/config.yaml")
FILES_KEY = "configfiles"
"""Names the files in `--config`, since Snakemake's own `--configfile` reads UTF-8 only."""


def workflow_folder() -> Path:
    """The folder with the Snakefile: inside the installed package, or else the checkout."""
    package = Path(__file__).parents[1]
    return package / "workflow" if (package / "workflow").is_dir() else package.parents[1]
