import json
import os
import shutil
import subprocess
import sys

import pytest

from viewer.core.errors import PanoramaError
from viewer.desktop.launcher import install as launcher

NEEDED = ("gio", "desktop-file-validate", "update-desktop-database", "update-mime-database")
pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or not all(map(shutil.which, NEEDED)), reason=f"needs {', '.join(NEEDED)}"
)


def run(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def default(mime_type):
    return run("gio", "mime", mime_type).splitlines()[0].split()[-1]


def add_app(folder, name, types):
    folder.mkdir(parents=True, exist_ok=True)
    entry = f"[Desktop Entry]\nType=Application\nName={name}\nExec=/bin/sh %f\nMimeType={types}\n"
    (folder / f"{name}.desktop").write_text(entry)
    run("update-desktop-database", folder)


@pytest.fixture(autouse=True)
def system(home, tmp_path, monkeypatch):
    """A system with two picture viewers, neither of them chosen, and only GLib to ask."""
    add_app(tmp_path / "share/applications", "photos", "image/jpeg;image/png;")
    add_app(tmp_path / "share/applications", "zpaint", "image/jpeg;image/png;")
    (tmp_path / "tools").mkdir()
    for name in NEEDED:
        (tmp_path / "tools" / name).symlink_to(shutil.which(name))
    real_path = os.environ["PATH"]
    monkeypatch.setenv("PATH", str(tmp_path / "tools"))
    monkeypatch.setenv("XDG_DATA_DIRS", str(tmp_path / "share"))
    monkeypatch.setenv("XDG_CONFIG_DIRS", str(tmp_path / "etc"))
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    monkeypatch.setenv("PKGSYSTEM_ENABLE_FSYNC", "0")
    return real_path


@pytest.fixture
def mimeapps(home):
    (home / ".config").mkdir()
    return home / ".config/mimeapps.list"


@pytest.mark.parametrize("folder", ["plain", "a b", "100% %f", 'it\'s "q" $x `y` \\ ; #', "a=b", "全景", "a\nb"])
def test_the_entry_is_valid_and_launches(home, tmp_path, monkeypatch, wait_for, folder):
    program = tmp_path / folder / "equiview"
    program.parent.mkdir()
    program.write_text(f"#!/bin/sh\nprintf '%s|' \"$@\" > '{tmp_path}/seen'\n")
    program.chmod(0o755)
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(sys, "executable", str(program))
    launcher.install()
    entry = home / ".local/share/applications/equiview.desktop"
    assert run("desktop-file-validate", entry) == ""
    photos = [tmp_path / "one 50%.jpg", tmp_path / "it's.png"]
    run("gio", "launch", entry, *photos)
    assert wait_for(tmp_path / "seen") == f"{photos[0]}|{photos[1]}|"


def test_a_checkout_launches_from_anywhere(home, tmp_path, monkeypatch, wait_for):
    package = tmp_path / "my 100% checkout" / "viewer"
    package.mkdir(parents=True)
    (package / "__init__.py").touch()
    (package / "__main__.py").write_text(f"import json, sys; json.dump(sys.argv[1:], open('{tmp_path}/seen', 'w'))")
    monkeypatch.setattr("viewer.desktop.launcher.command._PACKAGE_PARENT", package.parent)
    launcher.install()
    entry = home / ".local/share/applications/equiview.desktop"
    assert run("desktop-file-validate", entry) == ""
    run("gio", "launch", entry, "/a b.jpg")
    assert json.loads(wait_for(tmp_path / "seen")) == ["/a b.jpg"]


def test_we_are_offered_but_take_no_default(home, tree):
    assert (default("image/jpeg"), launcher.is_installed()) == ("photos.desktop", False)
    launcher.install()
    assert launcher.is_installed()
    assert default("image/jpeg") == default("image/png") == "photos.desktop"
    assert "\tequiview.desktop" in run("gio", "mime", "image/jpeg")
    assert default("image/x-exr") == "equiview.desktop"  # it had no app
    assert (home / ".local/share/equiview/icon.png").read_bytes().startswith(b"\x89PNG")
    launcher.install()
    assert default("image/jpeg") == "photos.desktop"
    assert "Removed" in launcher.uninstall()
    assert tree(home) == {}
    assert "not" in launcher.uninstall()


def test_xdg_mime_sees_the_same_default(system, monkeypatch):
    monkeypatch.setenv("PATH", system)
    if not shutil.which("xdg-mime"):
        pytest.skip("needs xdg-mime")
    launcher.install()
    assert run("xdg-mime", "query", "default", "image/png") == "photos.desktop\n"


@pytest.mark.parametrize(
    "text",
    [
        b"",
        b"# caf\xc3\xa9\n[Added Associations]\ntext/plain = a.desktop;",
        b"[Default Applications]\nimage/jpeg=gone.desktop\nimage/png=zpaint.desktop\n\n[Removed Associations]\n",
    ],
)
def test_the_users_files_come_back_to_the_byte(home, mimeapps, tree, text):
    (home / "dotfile").write_bytes(text)
    (home / "dotfile").chmod(0o600)
    mimeapps.symlink_to(home / "dotfile")
    add_app(home / ".local/share/applications", "mine", "image/webp;")
    types = ("image/jpeg", "image/png", "image/webp")
    before, apps = tree(home), [default(each) for each in types]
    launcher.install()
    assert [default(each) for each in types] == apps
    launcher.uninstall()
    assert tree(home) == before
    assert mimeapps.is_symlink()
    assert mimeapps.stat().st_mode & 0o777 == 0o600


def test_later_choices_survive_uninstalling(home, mimeapps):
    launcher.install()
    run("gio", "mime", "image/png", "zpaint.desktop")
    add_app(home / ".local/share/applications", "mine", "image/webp;")
    launcher.uninstall()
    assert (default("image/png"), default("image/webp")) == ("zpaint.desktop", "mine.desktop")
    assert "image/jpeg" not in mimeapps.read_text()
    assert "equiview" not in (home / ".local/share/applications/mimeinfo.cache").read_text()


def test_choosing_us_survives_installing_again():
    launcher.install()
    run("gio", "mime", "image/png", "equiview.desktop")
    launcher.install()
    assert (default("image/png"), default("image/jpeg")) == ("equiview.desktop", "photos.desktop")


def test_radiance_becomes_known_by_content(tmp_path):
    (tmp_path / "sky.hdr").write_bytes(b"#?RADIANCE\n\n-Y 1 +X 1\n\x80\x80\x80\x80")
    (tmp_path / "envi.hdr").write_text("ENVI\nsamples = 1\n")
    launcher.install()
    assert "image/vnd.radiance" in run("gio", "info", "-a", "standard::content-type", tmp_path / "sky.hdr")
    assert "text/plain" in run("gio", "info", "-a", "standard::content-type", tmp_path / "envi.hdr")


def test_insta360_videos_become_known_as_a_kind_of_mp4(tmp_path):
    (tmp_path / "a.insv").write_bytes(b"\0\0\0\x18ftypavc1\0\0\0\0avc1isom")
    launcher.install()
    assert "video/x-insta360" in run("gio", "info", "-a", "standard::content-type", tmp_path / "a.insv")
    assert "equiview.desktop" in run("gio", "mime", "video/x-insta360")


@pytest.mark.parametrize(
    ("name", "head"), [("A.OSV", b"\0\0\0\x18ftypavc1\0\0\0\0avc1isom"), ("a.btf", b"II+\0\x08\0")]
)
def test_files_that_the_system_cannot_tell_by_content_are_offered(tmp_path, name, head):
    (tmp_path / name).write_bytes(head)
    launcher.install()
    mime_type = run("gio", "info", "-a", "standard::content-type", tmp_path / name).split()[-1]
    assert "equiview.desktop" in run("gio", "mime", mime_type)


def test_a_failure_is_one_line_and_leaves_nothing(home, mimeapps, tree):
    mimeapps.mkdir()
    before = tree(home)
    with pytest.raises(PanoramaError, match=r"\ACannot add the launcher: .*mimeapps.list.*\Z"):
        launcher.install()
    assert tree(home) == before


def test_uninstalls_with_a_damaged_receipt(home):
    launcher.install()
    (home / ".local/share/equiview/installed.json").write_text("{")
    launcher.uninstall()
    assert not list(home.rglob("equiview*"))
    assert "equiview" not in run("gio", "mime", "image/jpeg")
