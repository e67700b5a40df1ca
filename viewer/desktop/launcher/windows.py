"""The launcher on Windows: a Start menu shortcut, and "Open with" entries under HKEY_CURRENT_USER.

Types are offered through OpenWithProgids alone. No type's default value or UserChoice is written.
"""

import contextlib
import importlib
import io
import os
import subprocess
from pathlib import Path, PureWindowsPath
from typing import Any

from viewer.core.errors import PanoramaError
from viewer.core.formats import PHOTO_EXTENSIONS, VIDEO_EXTENSIONS
from viewer.desktop.files import write_atomically
from viewer.desktop.launcher import windows_shell
from viewer.desktop.launcher.receipt import Receipt
from viewer.resources import resource

_CLASSES = r"Software\Classes"
_PROGID = "Equiview.Panorama"
_OWN_KEY = rf"{_CLASSES}\{_PROGID}"
_OPEN_WITH_KEYS = [
    rf"{_CLASSES}\{extension}\OpenWithProgids" for extension in sorted(PHOTO_EXTENSIONS | VIDEO_EXTENSIONS)
]


def is_installed() -> bool:
    return os.path.isfile(_shortcut())


def install(command: list[str]) -> str:
    """Add the shortcut and the registry entries, which run `command`, and return a line to show."""
    from PIL import Image

    if windows_shell.is_packaged():
        raise PanoramaError(
            "Cannot add the launcher: the Microsoft Store's Python keeps its registry and AppData to itself. "
            "Install Equiview with a Python from python.org or uv, or use the bundle"
        )
    registry = _registry()
    icon = _folder() / "equiview.ico"
    values = _own_values(command, icon) + [(key, _PROGID, "") for key in _OPEN_WITH_KEYS]
    keys = {each for key, _, _ in values for each in _with_parents(key)}
    Receipt(created=sorted(key for key in keys if not _exists(key))).save(_folder() / "installed.json")
    ico = io.BytesIO()
    with Image.open(resource("assets", "icon.png")) as picture:
        picture.save(ico, "ICO")
    write_atomically(icon, ico.getvalue())
    for key, name, value in values:
        with registry.CreateKey(registry.HKEY_CURRENT_USER, key) as handle:
            registry.SetValueEx(handle, name, 0, registry.REG_SZ, value)
    _shortcut().parent.mkdir(parents=True, exist_ok=True)
    windows_shell.create_shortcut(_shortcut(), command[0], subprocess.list2cmdline(command[1:]), icon)
    windows_shell.announce_associations()
    return 'Added Equiview to the Start menu and "Open with"'


def uninstall() -> None:
    """Remove our values, files and shortcut, and those keys that we created and that are empty again."""
    registry = _registry()
    receipt_file = _folder() / "installed.json"
    receipt = Receipt.load(receipt_file)
    for key in _OPEN_WITH_KEYS:
        with contextlib.suppress(FileNotFoundError), _open(key, registry.KEY_SET_VALUE) as handle:
            registry.DeleteValue(handle, _PROGID)
    _delete_tree(_OWN_KEY)
    for key in reversed(receipt.created):
        with contextlib.suppress(FileNotFoundError):
            with _open(key, registry.KEY_READ) as handle:
                subkeys, values, _ = registry.QueryInfoKey(handle)
            if subkeys == values == 0:  # else another program has come to use it
                registry.DeleteKey(registry.HKEY_CURRENT_USER, key)
    for file in (_shortcut(), _folder() / "equiview.ico", receipt_file):
        file.unlink(missing_ok=True)
    with contextlib.suppress(OSError):
        _folder().rmdir()
    windows_shell.announce_associations()


def _own_values(command: list[str], icon: Path) -> list[tuple[str, str, str]]:
    """Return the values under our own key, each as its key, name and text. The empty name is a key's default value."""
    line = f'"{command[0]}" {subprocess.list2cmdline(command[1:])}'.rstrip().replace("%", "%%")
    return [
        (_OWN_KEY, "", "Panorama"),
        (rf"{_OWN_KEY}\DefaultIcon", "", f"{icon},0"),
        # Without these, "Open with" would show the name and icon of Python.
        (rf"{_OWN_KEY}\Application", "ApplicationName", "Equiview"),
        (rf"{_OWN_KEY}\Application", "ApplicationIcon", f"{icon},0"),
        (rf"{_OWN_KEY}\shell\open", "FriendlyAppName", "Equiview"),
        (rf"{_OWN_KEY}\shell\open\command", "", f'{line} "%1"'),
    ]


def _with_parents(key: str) -> list[str]:
    """Return a registry key, and each key above it."""
    return [key, *map(str, PureWindowsPath(key).parents[:-1])]


def _folder() -> Path:
    """Return the folder that holds the icon and the receipt."""
    return Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData/Local") / "equiview-launcher"


def _shortcut() -> Path:
    roaming = Path(os.environ.get("APPDATA") or Path.home() / "AppData/Roaming")
    return roaming / "Microsoft/Windows/Start Menu/Programs/Equiview.lnk"


def _registry() -> Any:
    """Return the winreg module. It is imported by name, so that this file can be checked on any system."""
    return importlib.import_module("winreg")


def _open(key: str, access: int) -> Any:
    return _registry().OpenKey(_registry().HKEY_CURRENT_USER, key, 0, access)


def _exists(key: str) -> bool:
    with contextlib.suppress(FileNotFoundError), _open(key, _registry().KEY_READ):
        return True
    return False


def _delete_tree(key: str) -> None:
    registry = _registry()
    if not _exists(key):
        return
    with _open(key, registry.KEY_READ) as handle:
        children = [registry.EnumKey(handle, index) for index in range(registry.QueryInfoKey(handle)[0])]
    for child in children:
        _delete_tree(rf"{key}\{child}")
    registry.DeleteKey(registry.HKEY_CURRENT_USER, key)
