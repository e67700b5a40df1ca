"""The launcher on freedesktop.org desktops, such as GNOME and KDE.

A .desktop entry in the user's data folder puts Equiview in the menu and in "Open with". It must not become any type's
default app by that. Where it would, the app that was the default is pinned: written into the user's mimeapps.list.
Every change is recorded in a receipt first, so that uninstalling can undo it.
"""

import contextlib
import os
import re
import shutil
import subprocess
from pathlib import Path

from viewer.core.errors import PanoramaError
from viewer.core.formats import MIME_TYPES
from viewer.desktop.files import write_atomically
from viewer.desktop.folders import xdg_config_home, xdg_data_home
from viewer.desktop.launcher import keyfile
from viewer.desktop.launcher.receipt import Receipt
from viewer.resources import resource

_ID = "equiview.desktop"
# The groups that we edit, in mimeapps.list and in mimeinfo.cache.
_DEFAULTS = "Default Applications"
_CACHE = "MIME Cache"
_PROGRAM_TIMEOUT_SECONDS = 30

_MIME_PACKAGE = """\
<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
{}</mime-info>
"""


def _subtype(mime_type: str, parent: str, description: str, *extensions: str) -> dict[str, str]:
    """Define a type by its extensions, for files that the system can't tell by their content.

    Whatever opens the parent type is offered for it.
    """
    globs = "".join(f'    <glob pattern="*{extension}"/>\n' for extension in extensions)
    definition = f"""\
  <mime-type type="{mime_type}">
    <comment>{description}</comment>
    <sub-class-of type="{parent}"/>
{globs}  </mime-type>
"""
    return {mime_type: definition}


# The definitions of types that a system may not know.
_DEFINITIONS = {
    # It is told by content alone, since other programs' text files end in .hdr too.
    "image/vnd.radiance": """\
  <mime-type type="image/vnd.radiance">
    <comment>Radiance HDR image</comment>
    <magic>
      <match type="string" offset="0" value="#?RADIANCE"/>
      <match type="string" offset="0" value="#?RGBE"/>
    </magic>
  </mime-type>
""",
    **_subtype("image/x-bigtiff", "image/tiff", "BigTIFF image", ".btf", ".tf8"),
    **_subtype("video/x-insta360", "video/mp4", "Insta360 video", ".insv"),
    **_subtype("video/x-dji-osv", "video/mp4", "DJI video", ".osv"),
}


class _Places:
    """The files and folders that an installation touches."""

    def __init__(self) -> None:
        data = xdg_data_home()
        self.entry = data / "applications" / _ID
        self.cache = data / "applications" / "mimeinfo.cache"
        self.icon = data / "equiview" / "icon.png"
        self.receipt = data / "equiview" / "installed.json"
        self.mime = data / "mime"
        self.mime_package = self.mime / "packages" / "equiview.xml"
        self.defaults = xdg_config_home() / "mimeapps.list"


def is_installed() -> bool:
    return os.path.isfile(_Places().entry)


def install(command: list[str]) -> str:
    """Add the entry, which runs `command`, and return a line to show."""
    places = _Places()
    receipt = Receipt()
    entry = _desktop_entry(command, places.icon)
    former_apps = {mime_type: _default_apps(mime_type) for mime_type in MIME_TYPES}

    def record_folders(file: Path) -> None:
        """Save the receipt, with the folders that writing this file will create."""
        receipt.created += [str(folder) for folder in reversed(file.parents) if not os.path.lexists(folder)]
        receipt.save(places.receipt)

    def edit(file: Path, text: str) -> None:
        """Change a file that is not ours alone, recording its text before and after."""
        receipt.before[str(file)] = _read(file)
        receipt.after[str(file)] = text
        record_folders(file)
        _write(file, text)

    record_folders(places.icon)
    write_atomically(places.icon, resource("assets", "icon.png").read_bytes())
    if unknown := [definition for mime_type, definition in _DEFINITIONS.items() if _needs_defining(mime_type)]:
        record_folders(places.mime_package)
        _write(places.mime_package, _MIME_PACKAGE.format("".join(unknown)))
        _run("update-mime-database", str(places.mime))
    record_folders(places.entry)
    _write(places.entry, entry)
    # update-desktop-database may be missing, and would also enrol other entries, which could take defaults.
    edit(places.cache, _with_apps_appended(_read(places.cache), _CACHE, dict.fromkeys(MIME_TYPES, _ID)))

    # Where the user never chose an app, an entry in their own folder outranks the system's.
    pins = {
        mime_type: apps[0]
        for mime_type, apps in former_apps.items()
        if apps and apps[0] != _ID and _ID in _default_apps(mime_type)
    }
    if pins:
        edit(places.defaults, _with_apps_appended(_read(places.defaults), _DEFAULTS, pins))
    return 'Added Equiview to the launcher and "Open with"'


def uninstall() -> None:
    """Undo what the receipt records, and remove the files that bear our name."""
    places = _Places()
    receipt = Receipt.load(places.receipt)
    for name, after in receipt.after.items():
        _revert(Path(name), receipt.before.get(name), after)
    _remove_from_cache(places.cache)
    places.entry.unlink(missing_ok=True)
    if places.mime_package.exists():
        places.mime_package.unlink()
        if str(places.mime) in receipt.created and not any(places.mime_package.parent.iterdir()):
            shutil.rmtree(places.mime)  # all that is left was generated from our package
        else:
            _run("update-mime-database", str(places.mime))
    places.icon.unlink(missing_ok=True)
    places.receipt.unlink(missing_ok=True)
    for folder in [str(places.receipt.parent), *reversed(receipt.created)]:
        with contextlib.suppress(OSError):  # it isn't empty if others have come to use it
            os.rmdir(folder)


def _desktop_entry(command: list[str], icon: Path) -> str:
    """Return the text of the .desktop file."""
    if re.search("[%=]", command[0]):
        # The specification forbids "=" in the program's name, and GLib looks for it before it reads "%%" as "%".
        command = ["/bin/sh", "-c", 'exec "$0" "$@"', *command]
    values = {
        "Type": "Application",
        "Name": "Equiview",
        "GenericName": "Panorama Viewer",
        "Comment": "Look around in 360° panoramas",
        "Exec": " ".join(map(_quoted_for_exec, command)) + " %F",
        "Icon": str(icon),  # a path needs no icon cache to be refreshed
        "Terminal": "false",
        "Categories": "Graphics;Viewer;Photography;",
        "Keywords": "360;panorama;photosphere;equirectangular;",
        "MimeType": "".join(f"{mime_type};" for mime_type in MIME_TYPES),
        "StartupWMClass": "equiview",
    }
    escapes = str.maketrans({"\\": r"\\", "\n": r"\n", "\t": r"\t", "\r": r"\r"})
    text = "[Desktop Entry]\n" + "".join(f"{key}={value.translate(escapes)}\n" for key, value in values.items())
    if re.search(r"[\ud800-\udfff]", text):  # which stand for bytes that are not UTF-8
        raise PanoramaError("Cannot add the launcher: the path of Equiview or of your data folder is not UTF-8")
    return text


def _quoted_for_exec(word: str) -> str:
    """Quote one argument as a .desktop file's Exec key needs it."""
    if re.fullmatch(r"[\w./+-]+", word):
        return word
    return '"' + re.sub(r'["`$\\]', r"\\\g<0>", word).replace("%", "%%") + '"'


def _needs_defining(mime_type: str) -> bool:
    """Return whether the system doesn't know a type, and has the program with which we can define it."""
    folders = (os.environ.get("XDG_DATA_DIRS") or "/usr/local/share:/usr/share").split(":")
    known = any(os.path.exists(f"{folder}/mime/{mime_type}.xml") for folder in [xdg_data_home(), *folders])
    return not known and shutil.which("update-mime-database") is not None


def _default_apps(mime_type: str) -> list[str]:
    """Return the default apps that GLib and xdg-utils name for a type. They can disagree, so the desktop's is first."""
    glib = re.findall(r"\ADefault application for .*?: (.+\.desktop)$", _run("gio", "mime", mime_type), re.MULTILINE)
    xdg = re.findall(r"\A[^;\n]+\.desktop", _run("xdg-mime", "query", "default", mime_type))
    return xdg + glib if "KDE" in os.environ.get("XDG_CURRENT_DESKTOP", "").split(":") else glib + xdg


def _run(*command: str) -> str:
    """Run a program, and return its untranslated output. That is empty if the program is missing or hangs."""
    try:
        environment = {**os.environ, "LC_ALL": "C", "LANGUAGE": "C"}
        answer = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, env=environment, timeout=_PROGRAM_TIMEOUT_SECONDS
        )
    except (OSError, subprocess.TimeoutExpired):
        return ""
    return os.fsdecode(answer.stdout)


def _with_apps_appended(text: str | None, group: str, apps: dict[str, str]) -> str:
    """Return a key file's text with an app added to the end of each type's list. `apps` gives the app for each type."""
    text = text or ""
    lists = keyfile.entries(text, group)
    for mime_type, app in apps.items():
        text = keyfile.with_value(text, group, mime_type, _app_list([*lists.get(mime_type, "").split(";"), app]))
    return text


def _app_list(apps: list[str]) -> str | None:
    """Return apps as the value of a key, or None if there are none."""
    return "".join(f"{app};" for app in apps if app) or None


def _revert(file: Path, before: str | None, after: str) -> None:
    """Undo an edit exactly. If the file has changed since, only take out the pins that are still as we wrote them."""
    now = _read(file)
    if now == after and before is None:
        file.resolve().unlink()
    elif now == after and before is not None:
        _write(file, before)
    elif now is not None:
        old, ours, current = (keyfile.entries(text, _DEFAULTS) for text in (before or "", after, now))
        for mime_type, apps in ours.items():
            if apps != old.get(mime_type) and current.get(mime_type) == apps:
                now = keyfile.with_value(now, _DEFAULTS, mime_type, old.get(mime_type))
        _write(file, now)


def _remove_from_cache(cache: Path) -> None:
    """Take our entry out of every list in the cache. Another installer may have rebuilt it since we edited it."""
    text = _read(cache) or ""
    for mime_type, value in keyfile.entries(text, _CACHE).items():
        if _ID in (apps := value.split(";")):
            text = keyfile.with_value(text, _CACHE, mime_type, _app_list([app for app in apps if app != _ID]))
    _write(cache, text)


def _read(file: Path) -> str | None:
    """Return a file's text, keeping any bytes that are not UTF-8, or None if it is missing."""
    try:
        return file.read_bytes().decode("utf-8", "surrogateescape")
    except FileNotFoundError:
        return None


def _write(file: Path, text: str) -> None:
    """Write a file, unless that would change nothing or only create an empty one."""
    if text != (_read(file) or ""):
        write_atomically(file, text.encode("utf-8", "surrogateescape"))
