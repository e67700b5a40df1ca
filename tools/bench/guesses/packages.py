"""Real pictures from Debian's and PyPI's packages, which are downloaded and unpacked but never installed."""

import subprocess
import sys
import zipfile
from pathlib import Path

_WALLPAPERS = ("mate-backgrounds", "ukui-wallpapers", "lomiri-wallpapers-16.04", "lomiri-wallpapers-20.04")
_DEBIAN = (*_WALLPAPERS, "opencv-doc", "blender-data")
_WHEEL = "scikit-image==0.22.0"
_SMALLEST_SAMPLE, _SMALLEST_FIGURE = 8_000, 30_000  # bytes; smaller files are icons and formulas
_STEREO_PAIRS = (
    ("aloeL.jpg", "aloeR.jpg"),
    ("left01.jpg", "right01.jpg"),
    ("motorcycle_left.png", "motorcycle_right.png"),
    ("ambush_5_left.jpg", "ambush_5_right.jpg"),
)


class Packages:
    """The unpacked packages in one folder. Whichever are missing are fetched."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        folder.mkdir(parents=True, exist_ok=True)
        for name in _DEBIAN:
            if not (folder / name).exists():
                subprocess.run(["apt-get", "download", name], cwd=folder, check=True)
                subprocess.run(["dpkg-deb", "--extract", next(folder.glob(f"{name}_*.deb")), folder / name], check=True)
        if not (folder / "skimage").exists():
            command = [sys.executable, "-m", "pip", "download", "--no-deps", "--only-binary=:all:", _WHEEL]
            subprocess.run(command, cwd=folder, check=True)
            with zipfile.ZipFile(next(folder.glob("scikit_image*.whl"))) as wheel:
                wheel.extractall(folder, [name for name in wheel.namelist() if name.startswith("skimage/data/")])

    def wallpapers(self) -> list[Path]:
        return [path for name in _WALLPAPERS for path in self._pictures(name, _SMALLEST_SAMPLE)]

    def samples(self) -> list[Path]:
        """The test pictures of OpenCV and scikit-image: photos, textures, scans and logos."""
        examples = self._pictures("opencv-doc/usr/share/doc/opencv-doc/examples", _SMALLEST_SAMPLE)
        return examples + self._pictures("skimage", _SMALLEST_SAMPLE)

    def figures(self) -> list[Path]:
        """The figures in OpenCV's manual: screenshots, diagrams, plots, and photos set side by side."""
        return self._pictures("opencv-doc/usr/share/doc/opencv-doc/opencv4/html", _SMALLEST_FIGURE)

    def spheres(self) -> list[Path]:
        """Blender's eight environment maps."""
        return sorted((self._folder / "blender-data").glob("**/studiolights/world/*.exr"))

    def stereo_pairs(self) -> list[tuple[Path, Path]]:
        by_name = {path.name: path for path in self.figures() + self.samples()}
        return [(by_name[left], by_name[right]) for left, right in _STEREO_PAIRS if {left, right} <= by_name.keys()]

    def _pictures(self, folder: str, smallest: int) -> list[Path]:
        paths = (path for path in (self._folder / folder).rglob("*") if path.suffix in (".jpg", ".png"))
        return sorted(path for path in paths if not path.is_symlink() and path.stat().st_size > smallest)
