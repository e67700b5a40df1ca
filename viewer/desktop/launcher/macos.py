"""The launcher on macOS: a small .app in ~/Applications, whose script runs Equiview in its own place.

Finder passes files to an app as events, not as arguments. `ui/window/cocoa.py` receives those.
"""

import contextlib
import io
import os
import platform
import plistlib
import shutil
import subprocess
from pathlib import Path

from viewer.core.errors import PanoramaError
from viewer.core.formats import PHOTO_EXTENSIONS, VIDEO_EXTENSIONS
from viewer.desktop.files import write_atomically
from viewer.desktop.launcher.receipt import Receipt
from viewer.desktop.shell import quote_for_posix
from viewer.resources import resource

_IDENTIFIER = "app.equiview.Equiview"
_LSREGISTER = "/System/Library/Frameworks/CoreServices.framework/Frameworks/LaunchServices.framework/Support/lsregister"


def is_installed() -> bool:
    try:
        return _IDENTIFIER.encode() in (_app() / "Contents" / "Info.plist").read_bytes()
    except OSError:
        return False


def install(command: list[str]) -> str:
    """Write the app, which runs `command`, and return a line to show."""
    from PIL import Image

    app = _app()
    if os.path.lexists(app):
        raise PanoramaError(f"Cannot add the launcher: {app} is another program")
    contents = app / "Contents"
    receipt = Receipt(created=[] if app.parent.exists() else [str(app.parent)])
    contents.mkdir(parents=True)
    write_atomically(
        contents / "Info.plist", plistlib.dumps(_info_plist())
    )  # first: it marks the app as ours to remove
    receipt.save(contents / "Resources" / "installed.json")
    icns = io.BytesIO()
    with Image.open(resource("assets", "icon.png")) as icon:
        icon.save(icns, "ICNS")
    write_atomically(contents / "Resources" / "equiview.icns", icns.getvalue())
    script = contents / "MacOS" / "equiview"
    # exec keeps the process that Launch Services started, which is the one it sends events to.
    write_atomically(script, f'#!/bin/sh\nexec {quote_for_posix(command)} "$@"\n'.encode())
    script.chmod(0o755)
    _register("-f")
    return 'Added Equiview to ~/Applications and "Open With"'


def uninstall() -> None:
    if is_installed():
        receipt = Receipt.load(_app() / "Contents" / "Resources" / "installed.json")
        _register("-u")
        shutil.rmtree(_app())
        for folder in receipt.created:
            with contextlib.suppress(OSError):  # it isn't empty if other apps have come to use it
                os.rmdir(folder)


def _app() -> Path:
    return Path.home() / "Applications" / "Equiview.app"


def _info_plist() -> dict[str, object]:
    return {
        "CFBundleInfoDictionaryVersion": "6.0",
        "CFBundlePackageType": "APPL",
        "CFBundleIdentifier": _IDENTIFIER,
        "CFBundleName": "Equiview",
        "CFBundleVersion": "1",
        "CFBundleExecutable": "equiview",
        "CFBundleIconFile": "equiview.icns",
        "CFBundleDocumentTypes": [
            {
                "CFBundleTypeName": "Panorama",
                "CFBundleTypeRole": "Viewer",
                "CFBundleTypeExtensions": sorted(extension[1:] for extension in PHOTO_EXTENSIONS | VIDEO_EXTENSIONS),
                "LSHandlerRank": "Alternate",  # offered, but never preferred to a type's own app
            }
        ],
        "LSApplicationCategoryType": "public.app-category.photography",
        "LSArchitecturePriority": [platform.machine()],  # a script would otherwise be started under Rosetta
        "NSHighResolutionCapable": True,
    }


def _register(flag: str) -> None:
    """Tell Launch Services that the app came (-f) or went (-u). This only hastens what it finds out by itself."""
    with contextlib.suppress(OSError, subprocess.TimeoutExpired):
        subprocess.run([_LSREGISTER, flag, _app()], capture_output=True, timeout=30)
