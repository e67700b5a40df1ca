"""What tools/run.py tells users where a package has no wheel, and that the manual says the same."""

import importlib
import platform
import subprocess
import sys
import sysconfig
from pathlib import Path
from types import SimpleNamespace

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture
def tool(monkeypatch):
    """Imports a script of tools/, which finds its neighbours as when it is run."""
    monkeypatch.setattr(sys, "path", [str(ROOT / "tools"), *sys.path])
    return importlib.import_module


@pytest.fixture
def pretend(monkeypatch, tool):
    def pretend(system, machine, python, macos=""):
        monkeypatch.setattr(platform, "system", lambda: system)
        monkeypatch.setattr(platform, "machine", lambda: machine)
        monkeypatch.setattr(platform, "mac_ver", lambda: (macos, (), machine))
        monkeypatch.setattr(sysconfig, "get_platform", lambda: f"win-{machine.lower()}")
        monkeypatch.setattr(tool("platforms"), "sys", SimpleNamespace(version_info=python))

    return pretend


@pytest.mark.parametrize(
    ("machine", "words"),
    [
        (("Linux", "x86_64", (3, 15)), None),
        (("Windows", "AMD64", (3, 11)), None),
        (("Darwin", "arm64", (3, 14), "13.6"), None),
        (("Darwin", "arm64", (3, 15), "26.0"), None),
        (("Darwin", "x86_64", (3, 13), "13.6"), None),
        (("Darwin", "arm64", (3, 15), "13.6"), "av has no wheel for Python 3.15"),
        (("Darwin", "x86_64", (3, 14), "15.1"), "Use Python 3.11 to 3.13"),
        (("Linux", "aarch64", (3, 12)), "apt install g++"),
        (("Windows", "ARM64", (3, 12)), "Python for x86-64"),
        (("Darwin", "arm64", (3, 12), "12.7"), "has not been checked"),
        (("Linux", "x86_64", (3, 99)), "has not been checked"),
    ],
)
def test_the_warning_is_only_for_those_who_need_a_compiler(tool, pretend, machine, words):
    pretend(*machine)
    warning = tool("platforms").compiler_warning()
    assert warning is None if words is None else words in warning


def test_the_warning_comes_before_pip_and_again_when_it_fails(tool, pretend, monkeypatch, tmp_path, capsys):
    environment, said_before_pip = tool("environment"), []
    pretend("Darwin", "x86_64", (3, 14), "15.1")
    monkeypatch.setattr(environment, "VENV", tmp_path)
    monkeypatch.setattr(environment, "_ensure_venv_module", lambda: None)
    monkeypatch.setattr(environment, "create_venv", lambda venv, base: None)
    monkeypatch.setattr(environment, "install_equiview", lambda *_: said_before_pip.append(capsys.readouterr().err))
    with pytest.raises(SystemExit, match=r"Use Python 3\.11 to 3\.13"):
        environment.python_with(None)
    assert "moderngl has no wheel" in said_before_pip[0]


def test_the_manual_gives_every_remedy(tool):
    rows = (ROOT / "docs" / "installing.md").read_text(encoding="utf-8").replace("`", "").splitlines()
    for missing in tool("platforms").MISSING_WHEELS:
        assert any(missing.platform.value in row and missing.remedy in row for row in rows), missing


def test_only_macos_13_is_held_to_an_older_pyav(tool):
    platforms = tool("platforms").Platform
    held = [each for each in platforms if "av<16" in tool("check_wheels").requirements_for(each, (3, 12))]
    assert held == [platforms.MACOS_13]


def test_a_deprecated_call_of_ours_is_an_error():
    code = "import warnings; warnings.warn('old', DeprecationWarning)"
    with pytest.raises(DeprecationWarning):
        exec(code, {"__name__": "viewer.sources.made_up"})


@pytest.mark.skipif(sys.version_info < (3, 15), reason="PYTHONWARNINGS takes patterns from Python 3.15 on")
def test_a_deprecated_call_of_ours_fails_the_command_too():
    code = """
import warnings, viewer.cli.main as main
main.answer = lambda line: warnings.warn("old", DeprecationWarning, stacklevel=2)
main.run()
"""
    result = subprocess.run([sys.executable, "-c", code, "--version"], capture_output=True, text=True)
    assert result.returncode == 1 and "DeprecationWarning: old" in result.stderr
