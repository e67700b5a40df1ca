"""What every section works with: the screen, the photo, a scratch folder and the programs to start."""

import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cached_property
from pathlib import Path
from statistics import median

import psutil

from bench import photos, watch
from bench.likeness import OpeningView
from bench.program import Program, launch
from bench.screen import HEIGHT, WIDTH, Screen, open_screen

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parents[1]
DISTURBED = 25  # per cent of the whole processor

Results = dict[str, float]


class Rig:
    def __init__(self, screen: Screen, folder: Path, photo: Path | None, command: list[str] | None, runs: int) -> None:
        self.screen = screen
        self.folder = folder
        self.runs = runs
        # Compiled shaders are the one cache that outlives a run, for every contender alike.
        self.variables = {"MESA_SHADER_CACHE_DIR": str(folder / "shaders")}
        if not command:
            self.variables["PYTHONPATH"] = os.pathsep.join(filter(None, [str(CHECKOUT), os.environ.get("PYTHONPATH")]))
        self._command = command or [sys.executable, "-m", "viewer"]
        self._is_warm = False
        self._other_work: list[float] = []

        # Alone in its folder, so that a viewer has no neighbours to load ahead.
        self.photo = self.new_folder() / "photo.jpg"
        if photo:
            converted = photos.adopt(photo, self.photo)
            self.photo_origin = photo.name + (", converted to a plain 2:1 JPEG" if converted else "")
        else:
            photos.make_photo(self.photo)
            self.photo_origin = "generated"
        self.opening_view = OpeningView(self.photo)

    @cached_property
    def negative(self) -> Path:
        return photos.make_negative(self.photo, self.new_folder() / "negative.jpg")

    def new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.folder))

    def album(self, count: int) -> list[Path]:
        """A folder in which the photo and its negative take turns."""
        folder = self.new_folder()
        paths = [folder / f"photo-{number:03}.jpg" for number in range(1, count + 1)]
        for index, path in enumerate(paths):
            path.hardlink_to(self.negative if index % 2 else self.photo)
        return paths

    def equiview(self, *arguments: object) -> AbstractContextManager[Program]:
        return launch(self.screen, [*self._command, *map(str, arguments)], self.variables)

    def window(self, *arguments: object) -> AbstractContextManager[Program]:
        """Equiview filling the screen, which without a window manager takes both flags."""
        return self.equiview(*arguments, "--fullscreen", "--size", f"{WIDTH}x{HEIGHT}")

    def floor(self, mode: str) -> AbstractContextManager[Program]:
        command = [sys.executable, str(HERE / "floor.py"), mode, str(WIDTH), str(HEIGHT)]
        return launch(self.screen, command, self.variables)

    def warm_up(self) -> None:
        """Fill the bytecode, shader and disk caches, as anyone's second launch finds them."""
        if not self._is_warm:
            with self.window(self.photo) as program:
                watch.first_picture(program, self.opening_view.is_on)
                watch.settle(program)
                watch.frame_rate(program, seconds=1)
            self._is_warm = True

    def medians(self, *trials: Callable[[], Results], times: int = 1) -> list[Results]:
        """Each trial's medians. The trials take turns, so that a busy spell on the machine hits them alike."""
        rounds = [[self._run(trial) for trial in trials] for _ in range(times * self.runs)]
        return [{name: median(run[name] for run in runs) for name in runs[0]} for runs in zip(*rounds, strict=True)]

    def _run(self, trial: Callable[[], Results]) -> Results:
        self._other_work.append(psutil.cpu_percent(interval=0.3))
        return trial()

    def take_warning(self) -> str:
        """Owns up to other work on the machine since the last call, because that spoils every timing."""
        samples, self._other_work = self._other_work, []
        disturbed = sum(percent > DISTURBED for percent in samples)
        if not disturbed:
            return ""
        return f"\n\n**Other work kept the machine busy before {disturbed} of these {len(samples)} runs.**"


@contextmanager
def open_rig(photo: Path | None, command: list[str] | None, runs: int) -> Iterator[Rig]:
    with tempfile.TemporaryDirectory(prefix="equiview-benchmark-") as folder, open_screen() as screen:
        yield Rig(screen, Path(folder), photo, command, runs)
