import json
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from viewer.core.errors import PanoramaError
from viewer.desktop.dialog import FileDialog

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="stands in for Linux's dialogs")


def test_any_name_comes_back(program):
    names = [b"/a b|c.jpg", b"/line\nbreak.jpg", b"/caf\xe9.jpg"]
    output = b"\n".join(names) + b"\n"
    program("zenity", f"os.write(1, {output!r})")
    assert [os.fsencode(path) for path in FileDialog().choose(None)] == names


def test_starts_beside_the_photo_and_offers_our_formats(program, tmp_path):
    program("zenity", f"open({str(tmp_path / 'seen')!r}, 'w').write(json.dumps(sys.argv))")
    FileDialog().choose(tmp_path / "photo.jpg")
    args = json.loads((tmp_path / "seen").read_text())
    ours, everything = (arg.split() for arg in args if arg.startswith("--file-filter"))
    assert f"--filename={tmp_path}/" in args
    assert {"*.jpg", "*.JPG", "*.exr", "*.json", "*.OSV"} <= set(ours)
    assert everything[-1] == "*"


@pytest.mark.parametrize(("desktop", "expected"), [("KDE", "/kdialog"), ("ubuntu:GNOME", "/zenity")])
def test_prefers_the_desktops_own(program, monkeypatch, desktop, expected):
    program("zenity", "print('/zenity')")
    program("kdialog", "print('/kdialog')")
    monkeypatch.setenv("XDG_CURRENT_DESKTOP", desktop)
    assert FileDialog().choose(None) == [Path(expected)]


def test_cancelling_gives_nothing(program):
    program("zenity", "sys.exit('Gtk-WARNING: some chatter')")
    assert FileDialog().choose(None) == []


@pytest.mark.parametrize("source", ["sys.exit('Gtk-WARNING: cannot open display: ')", "sys.exit(255)"])
def test_a_failure_is_not_taken_for_cancelling(program, source):
    program("zenity", source)
    with pytest.raises(PanoramaError, match="dialog failed"):
        FileDialog().choose(None)


def test_says_what_to_install(program):
    with pytest.raises(PanoramaError, match="install zenity or kdialog"):
        FileDialog().choose(None)


def test_closing_ends_the_one_open_dialog(program, tmp_path, wait_for):
    program("zenity", f"import signal; open({str(tmp_path / 'pid')!r}, 'w').write(str(os.getpid())); signal.pause()")
    dialog = FileDialog()
    with ThreadPoolExecutor() as pool:
        chosen = pool.submit(dialog.choose, None)
        pid = wait_for(tmp_path / "pid")
        assert dialog.choose(None) == []
        dialog.close()
        assert chosen.result() == []
    assert not Path("/proc", pid).exists()
    assert dialog.choose(None) == []
