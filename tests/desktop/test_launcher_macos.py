"""What can be checked without Launch Services."""

import plistlib
import subprocess
import sys

import pytest
from PIL import Image

from viewer.core.errors import PanoramaError
from viewer.desktop.launcher import macos as launcher_macos

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="runs a shell script")


@pytest.fixture(autouse=True)
def no_launch_services(monkeypatch, tmp_path):
    monkeypatch.setattr(launcher_macos, "_LSREGISTER", str(tmp_path / "missing"))


def test_the_app_becomes_our_process(home):
    launcher_macos.install([sys.executable, "-c", "import os, sys; print(os.getpid(), sys.argv[1:])", "a $b"])
    contents = home / "Applications/Equiview.app/Contents"
    info = plistlib.loads((contents / "Info.plist").read_bytes())
    with subprocess.Popen([contents / "MacOS" / info["CFBundleExecutable"]], stdout=subprocess.PIPE, text=True) as app:
        assert app.stdout.read() == f"{app.pid} ['a $b']\n"
    with Image.open(contents / "Resources" / info["CFBundleIconFile"]) as icon:
        assert icon.format == "ICNS"
    (types,) = info["CFBundleDocumentTypes"]
    assert types["LSHandlerRank"] == "Alternate"
    assert {"jpg", "exr", "osv"} <= set(types["CFBundleTypeExtensions"])
    assert launcher_macos.is_installed()
    launcher_macos.uninstall()
    assert not list(home.iterdir())


def test_another_app_of_our_name_is_left_alone(home):
    other = home / "Applications/Equiview.app"
    other.mkdir(parents=True)
    with pytest.raises(PanoramaError, match="another program"):
        launcher_macos.install(["equiview"])
    launcher_macos.uninstall()
    assert other.is_dir()
