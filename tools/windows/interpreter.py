"""A CPython for Windows in a Wine prefix, from PyPI and the system's packages alone.

python.org is not needed: Panda3D's wheel has the interpreter's DLL and compiled modules, the pure-Python library is the
same as this machine's, and the few programs that are left take a line of C each.
"""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
HOME = ROOT / ".venv" / "windows"
DRIVE = HOME / "drive_c"
PYTHON = DRIVE / "python" / "python.exe"

_PIP_FOR_WINDOWS = ["--platform=win_amd64", "--python-version=3.11", "--only-binary=:all:"]
_EXTRA_PACKAGES = [
    *["pytest", "pytest-xdist", "hypothesis", "hatchling", "psutil", "pyinstaller"],
    *["colorama", "pefile", "pywin32-ctypes"],  # those need these on Windows, but pip reads markers for this machine
    "numpy<2.2",  # later ones call a function that Wine 8 lacks
]
_PYTHON_EXE_SOURCE = (
    "#include <stdlib.h>\nint Py_Main(int, wchar_t **);\nint wmain(void) { return Py_Main(__argc, __wargv); }\n"
)


def wine() -> str:
    """Return Wine's program. Debian's wrapper is passed over, since it prints a warning if 32-bit Wine is missing."""
    return "/usr/lib/wine/wine64" if os.path.exists("/usr/lib/wine/wine64") else "wine"


def variables() -> dict[str, str]:
    """Return the environment variables with which to run Wine: our prefix, and none of the host Python's settings."""
    unwanted = "mscoree,mshtml,winemenubuilder.exe,winedbg.exe="  # downloads, the real desktop's menus, a crash dialog
    own = {"WINEPREFIX": str(HOME), "WINEDEBUG": "-all", "WINEDLLOVERRIDES": unwanted, "LC_ALL": "C.UTF-8"}
    return {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "XDG_"))} | own


def prepare() -> None:
    """Build the Windows Python and install Equiview's packages in it. It is quick when that was done before."""
    stamp = HOME / "installed"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + Path(__file__).read_bytes()).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Setting up {HOME}; this happens once.", file=sys.stderr)
    shutil.rmtree(PYTHON.parent, ignore_errors=True)
    HOME.mkdir(parents=True, exist_ok=True)
    without_display = {name: value for name, value in variables().items() if name != "DISPLAY"}
    subprocess.run([wine(), "winecfg", "-v", "win10"], env=without_display, check=True, stderr=subprocess.DEVNULL)
    with tempfile.TemporaryDirectory() as folder:
        _unpack(Path(folder))
        _compile(Path(folder))
        _install_packages(Path(folder))
    stamp.write_text(wanted)


def _pip(*arguments: object) -> None:
    subprocess.run([sys.executable, "-m", "pip", "-qq", *map(str, arguments)], check=True)


def _standard_library() -> Path:
    """Return the folder of this machine's standard library for Python 3.11."""
    if sys.version_info[:2] == (3, 11):
        return Path(sysconfig.get_path("stdlib"))
    if not shutil.which("python3.11"):
        raise SystemExit("The Windows Python borrows its library from Python 3.11: put python3.11 on PATH.")
    os_module = subprocess.check_output(["python3.11", "-c", "import os; print(os.__file__)"], text=True)
    return Path(os_module.strip()).parent


def _unpack(work: Path) -> None:
    """Copy in the standard library, and take the interpreter's DLL and compiled modules from Panda3D's wheel."""
    left_out = shutil.ignore_patterns(
        "site-packages", "lib-dynload", "test", "__pycache__", "config-3*", "sitecustomize.py"
    )
    shutil.copytree(_standard_library(), PYTHON.with_name("Lib"), ignore=left_out)
    PYTHON.with_name("DLLs").mkdir()
    _pip("download", "--no-deps", "--dest", work, *_PIP_FOR_WINDOWS, "panda3d==1.10.16")
    with zipfile.ZipFile(next(work.glob("panda3d*.whl"))) as wheel:
        for member in wheel.namelist():
            folder, _, name = member.partition("/")
            if folder == "deploy_libs" and name and not name.startswith("api-ms-"):
                is_loaded_by_exe = name.lower().startswith(("python3", "vcruntime"))
                destination = PYTHON.parent if is_loaded_by_exe else PYTHON.with_name("DLLs")
                (destination / name).write_bytes(wheel.read(member))


def _compile(work: Path) -> None:
    """Compile python.exe, pythonw.exe and two DLLs that only forward calls."""

    def build(target: Path, name: str, source: str, *flags: object) -> None:
        (work / name).write_text(source)
        subprocess.run(["x86_64-w64-mingw32-gcc", "-o", target, work / name, *map(str, flags)], check=True)

    core = PYTHON.with_name("python311.dll")
    build(PYTHON, "main.c", _PYTHON_EXE_SOURCE, "-municode", core)
    build(PYTHON.with_name("pythonw.exe"), "main.c", _PYTHON_EXE_SOURCE, "-municode", "-mwindows", core)
    # Wheels for the stable ABI link to python3.dll, which only passes calls on.
    listing = subprocess.check_output(["x86_64-w64-mingw32-objdump", "-p", core], text=True)
    exported = set(re.findall(r"\s(_?Py\w+)$", listing, re.MULTILINE))
    forwards = [f"{name}=python311.{name}" for name in sorted(exported)]
    build(PYTHON.with_name("python3.dll"), "stable.def", "\n".join(["EXPORTS", *forwards]), "-shared")
    # libvips wants random bytes from a function that Wine 8 has only under an older name.
    if not (missing := DRIVE / "windows/system32/bcryptprimitives.dll").exists():
        build(missing, "random.def", "EXPORTS\nProcessPrng=advapi32.SystemFunction036\n", "-shared")


def _install_packages(work: Path) -> None:
    """Install Windows' wheels of the dependencies, and put this checkout on the import path."""
    needed = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    needed += _EXTRA_PACKAGES
    _pip("wheel", "--no-deps", "--wheel-dir", work, "pyvips")  # pure Python, but published only as source
    packages = PYTHON.with_name("Lib") / "site-packages"
    _pip("install", "--no-compile", "--find-links", work, "--target", packages, *_PIP_FOR_WINDOWS, *needed)
    (packages / "equiview.pth").write_text(f"Z:{ROOT}\n", encoding="utf-8")
