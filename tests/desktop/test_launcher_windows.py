"""What can be checked with a stand-in for the registry and the shell."""

import copy
import sys
from contextlib import nullcontext

import pytest
from PIL import Image

from viewer.core.errors import PanoramaError
from viewer.desktop.launcher import windows as launcher_windows
from viewer.desktop.launcher import windows_shell as windows
from viewer.desktop.launcher.command import launch_command

CLASSES = r"Software\Classes"


class Registry:
    """The part of winreg that we use, as its manual describes it."""

    HKEY_CURRENT_USER, REG_SZ, KEY_SET_VALUE, KEY_READ = "HKCU", 1, 2, 0x20019

    def __init__(self):
        self.keys = {"Software": {}, CLASSES: {}, rf"{CLASSES}\.jpg": {"": "jpegfile"}, rf"{CLASSES}\.png": {}}

    def children(self, key):
        return [name.rpartition("\\")[2] for name in self.keys if name.rpartition("\\")[0] == key]

    def CreateKey(self, root, key):
        parts = key.split("\\")
        for length in range(1, len(parts) + 1):
            self.keys.setdefault("\\".join(parts[:length]), {})
        return nullcontext(key)

    def OpenKey(self, root, key, reserved, access):
        if key not in self.keys:
            raise FileNotFoundError
        return nullcontext(key)

    def SetValueEx(self, key, name, reserved, kind, value):
        self.keys[key][name] = value

    def DeleteValue(self, key, name):
        if self.keys[key].pop(name, None) is None:
            raise FileNotFoundError

    def DeleteKey(self, root, key):
        if self.children(key):
            raise PermissionError
        del self.keys[key]

    def QueryInfoKey(self, key):
        return len(self.children(key)), len(self.keys[key]), 0

    def EnumKey(self, key, index):
        return self.children(key)[index]


@pytest.fixture
def registry(home, monkeypatch):
    registry = Registry()
    monkeypatch.setattr(launcher_windows, "_registry", lambda: registry)
    monkeypatch.setattr(windows, "create_shortcut", lambda file, *_: file.touch())
    monkeypatch.setattr(windows, "announce_associations", lambda: None)
    monkeypatch.setattr(windows, "is_packaged", lambda: False)
    monkeypatch.setenv("APPDATA", str(home))
    monkeypatch.setenv("LOCALAPPDATA", str(home))
    return registry


def test_offers_without_taking_defaults_and_undoes_it(registry, home):
    before = copy.deepcopy(registry.keys)
    launcher_windows.install([r"C:\100% mine\pythonw.exe", "-m", "viewer"])
    assert launcher_windows.is_installed()
    assert registry.keys[rf"{CLASSES}\.jpg"] == {"": "jpegfile"}
    (progid,) = registry.keys[rf"{CLASSES}\.jpg\OpenWithProgids"]
    assert registry.keys[rf"{CLASSES}\{progid}\shell\open\command"][""] == r'"C:\100%% mine\pythonw.exe" -m viewer "%1"'
    with Image.open(registry.keys[rf"{CLASSES}\{progid}\DefaultIcon"][""].removesuffix(",0")) as icon:
        assert icon.format == "ICO"
    launcher_windows.uninstall()
    assert registry.keys == before
    assert not [path for path in home.rglob("*") if path.is_file()]


def test_offers_cameras_own_videos_but_not_their_small_twins(registry):
    launcher_windows.install(["equivieww.exe"])
    offered = set(registry.children(CLASSES))
    assert {".osv", ".insv", ".360"} <= offered and not {".lrv", ".lrf"} & offered


def test_keeps_what_others_added_since(registry):
    launcher_windows.install(["equivieww.exe"])
    registry.keys[rf"{CLASSES}\.exr\OpenWithProgids"]["Other.Image"] = ""
    launcher_windows.uninstall()
    assert registry.keys[rf"{CLASSES}\.exr\OpenWithProgids"] == {"Other.Image": ""}


@pytest.mark.parametrize(("frozen", "name"), [(False, "python"), (True, "equiview")])
def test_launches_without_a_console(tmp_path, monkeypatch, frozen, name):
    (tmp_path / f"{name}w.exe").touch()
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setattr(sys, "frozen", frozen, raising=False)
        patch.setattr(sys, "executable", str(tmp_path / f"{name}.exe"))
        command = launch_command()
    assert command[0] == str(tmp_path / f"{name}w.exe")


def test_the_stores_python_is_refused_rather_than_believed(registry, monkeypatch):
    monkeypatch.setattr(windows, "is_packaged", lambda: True)
    with pytest.raises(PanoramaError, match="Microsoft Store"):
        launcher_windows.install(["pythonw.exe"])
    assert not launcher_windows.is_installed()
