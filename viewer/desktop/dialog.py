"""The system's own file dialog. It runs as another process, so it needs neither our main thread nor a toolkit."""

import os
import re
import shutil
import subprocess
import sys
import threading
from pathlib import Path

from viewer.core.errors import PanoramaError
from viewer.core.formats import PHOTO_EXTENSIONS, VIDEO_EXTENSIONS
from viewer.desktop.folders import pictures_folder

_TITLE = "Open panoramas"
_TOUR_EXTENSIONS = {".json", ".html", ".htm", ".xml"}
_PATTERNS = [f"*{extension}" for extension in sorted(PHOTO_EXTENSIONS | VIDEO_EXTENSIONS | _TOUR_EXTENSIONS)]

# `choose file` has no menu of filters, so it offers all files.
_APPLESCRIPT = f"""
on run argv
    set startFolder to (POSIX file (item 1 of argv)) as alias
    activate
    try
        set chosen to choose file with prompt "{_TITLE}" default location startFolder with multiple selections allowed
    on error number -128
        return ""
    end try
    set names to {{}}
    repeat with one in chosen
        set end of names to POSIX path of one
    end repeat
    set AppleScript's text item delimiters to linefeed
    return names as text
end run
"""

# The owner keeps the dialog above our window. Raw bytes keep the console's code page away from the names.
_POWERSHELL = f"""
$ErrorActionPreference = 'Stop';
Add-Type -AssemblyName System.Windows.Forms;
$dialog = New-Object System.Windows.Forms.OpenFileDialog;
$dialog.Title = '{_TITLE}';
$dialog.Filter = 'Panoramas|{";".join(_PATTERNS)}|All files|*.*';
$dialog.Multiselect = $true;
$dialog.InitialDirectory = $env:EQUIVIEW_DIALOG_FOLDER;
$owner = New-Object System.Windows.Forms.Form -Property @{{TopMost = $true}};
if ($dialog.ShowDialog($owner) -eq 'OK') {{
    $bytes = [Text.Encoding]::UTF8.GetBytes($dialog.FileNames -join [char]10);
    [Console]::OpenStandardOutput().Write($bytes, 0, $bytes.Length)
}}
"""


class FileDialog:
    """Asks the user for files, with one dialog at a time. `choose` blocks a worker, and any thread may `close`."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._closed = False

    def choose(self, start: Path | None) -> list[Path]:
        """Block until the user has chosen files, starting in or beside `start`.

        The list is empty if the user cancels, if `close` is called, or if a dialog is already open.
        """
        folder = _start_folder(start)
        command = _command(sys.platform, folder)
        with self._lock:
            if self._closed or self._process is not None:
                return []
            process = self._process = _start(command, folder)
        try:
            output, error_output = process.communicate()
        finally:
            with self._lock:
                self._process = None
        if self._closed:
            return []
        if process.returncode == 0:
            return _paths(output)
        # Linux's dialogs exit with 1 when cancelled, but so does GTK without a display.
        if process.returncode == 1 and sys.platform not in ("win32", "darwin") and b"open display" not in error_output:
            return []
        lines = error_output.decode(errors="replace").strip().splitlines()
        reason = lines[-1] if lines else f"exit status {process.returncode}"
        raise PanoramaError(f"The file dialog failed: {reason}")

    def close(self) -> None:
        """End a dialog that is still open, and open no more."""
        with self._lock:
            self._closed = True
            if self._process is not None:
                self._process.terminate()


def _start_folder(start: Path | None) -> str:
    """Return the folder that the dialog opens in: `start`, the one that holds it, or else the user's Pictures."""
    if start is not None:
        for folder in (start, start.parent):
            if os.path.isdir(folder):
                return os.path.abspath(folder)
    return os.path.abspath(pictures_folder())


def _command(platform: str, folder: str) -> list[str]:
    if platform == "darwin":
        return ["/usr/bin/osascript", "-e", _APPLESCRIPT, folder]
    if platform == "win32":
        # By its full name, since Windows would look in the working folder first.
        powershell = os.environ.get("SYSTEMROOT", r"C:\Windows") + r"\System32\WindowsPowerShell\v1.0\powershell.exe"
        return [powershell, "-NoProfile", "-NonInteractive", "-STA", "-Command", " ".join(_POWERSHELL.split())]
    return _linux_command(folder)


def _linux_command(folder: str) -> list[str]:
    """Return the command for the first dialog program that is installed, preferring the desktop's own toolkit."""
    patterns = " ".join(_PATTERNS + [pattern.upper() for pattern in _PATTERNS])  # cameras write .JPG
    gtk = ["--multiple", "--separator=\n", f"--title={_TITLE}", f"--filename={os.path.join(folder, '')}"]
    gtk += [f"--file-filter=Panoramas | {patterns}", "--file-filter=All files | *"]
    kde = ["--multiple", "--separate-output", "--title", _TITLE]
    kde += ["--getopenfilename", folder, f"Panoramas ({patterns})\nAll files (*)"]
    zenity = ["zenity", "--file-selection", *gtk]
    kdialog = ["kdialog", *kde]
    qarma = ["qarma", "--file-selection", *gtk]  # a copy of zenity, in Qt
    uses_qt = {"KDE", "LXQt"} & set(os.environ.get("XDG_CURRENT_DESKTOP", "").split(":"))
    commands = [kdialog, qarma, zenity] if uses_qt else [zenity, kdialog, qarma]
    for command in commands:
        if shutil.which(command[0]):
            return command
    raise PanoramaError("No file dialog found: install zenity or kdialog, or drop files on the window")


def _start(command: list[str], folder: str) -> subprocess.Popen[bytes]:
    try:
        return subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={**os.environ, "EQUIVIEW_DIALOG_FOLDER": folder},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise PanoramaError(f"Cannot start the file dialog, {command[0]} ({error.strerror})") from error


def _paths(output: bytes) -> list[Path]:
    """Split the dialog's output into paths, one to a line.

    A POSIX name may hold a newline, so on those systems only a newline before a slash starts another path.
    """
    separator = "\n" if sys.platform == "win32" else "\n(?=/)"
    return [Path(name) for name in re.split(separator, os.fsdecode(output).removesuffix("\n")) if name]
