"""Where the product keeps files of its own. `WORKBENCH_HOME` moves them all to one folder."""

import os
from pathlib import Path

import platformdirs

_NAME = "dolphin-workbench"


def cache_folder() -> Path:
    """The folder for files that can be recomputed."""
    home = os.environ.get("WORKBENCH_HOME")
    return Path(home, "cache") if home else platformdirs.user_cache_path(_NAME, appauthor=False)


def data_folder() -> Path:
    """The folder for preferences, autosaves and logs."""
    home = os.environ.get("WORKBENCH_HOME")
    return Path(home, "data") if home else platformdirs.user_data_path(_NAME, appauthor=False)
