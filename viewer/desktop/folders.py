"""The user's folders. Nothing here creates one."""

import os
from pathlib import Path


def state_folder() -> Path:
    if chosen := _chosen("XDG_STATE_HOME"):
        return chosen / "equiview"
    import platformdirs

    return platformdirs.user_state_path("equiview", appauthor=False)


def pictures_folder() -> Path:
    """Where saved views go: the user's Pictures if there is such a folder, else their home."""
    import configparser

    import platformdirs

    try:
        pictures = platformdirs.user_pictures_path()
    except (OSError, ValueError, configparser.Error):  # an unreadable user-dirs.dirs
        return Path.home()
    return pictures if os.path.isdir(pictures) else Path.home()


def xdg_data_home() -> Path:
    return _chosen("XDG_DATA_HOME") or Path.home() / ".local" / "share"


def xdg_config_home() -> Path:
    return _chosen("XDG_CONFIG_HOME") or Path.home() / ".config"


def _chosen(variable: str) -> Path | None:
    """The XDG specification has relative paths ignored."""
    value = os.environ.get(variable, "")
    return Path(value) if os.path.isabs(value) else None
