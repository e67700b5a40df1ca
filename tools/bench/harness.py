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
CHECKOUT_COMMAND = [sys.executable, "-m", "viewer"]
FULL_SCREEN = ("--fullscreen", "--size", f"{WIDTH}x{HEIGHT}")
BUSY_MACHINE_PERCENT = 25  # of all cores; with more than this in use before a trial, the report warns
LOAD_SAMPLE_SECONDS = 0.3

Results = dict[str, float]  # what one trial measured, by name


def _checkout_variables() -> dict[str, str]:
    return {"PYTHONPATH": os.pathsep.join(filter(None, [str(CHECKOUT), os.environ.get("PYTHONPATH")]))}


class Harness:
    """Starts the programs under test on a private screen, and repeats trials to take their medians."""

    def __init__(self, screen: Screen, folder: Path, photo: Path | None, command: list[str] | None, runs: int) -> None:
        self.screen = screen
        self.folder = folder
        self.runs = runs
        # Compiled shaders are the one cache that outlives a run, for every contender alike.
        self.variables = {"MESA_SHADER_CACHE_DIR": str(folder / "shaders")}
        self.runs_checkout = not command
        if self.runs_checkout:
            self.variables |= _checkout_variables()
        self._command = command or CHECKOUT_COMMAND
        self._is_warm = False
        self._cpu_before_trials: list[float] = []

        # Alone in its folder, so that a viewer has no neighbours to prefetch.
        self.photo = self.new_folder() / "photo.jpg"
        if photo:
            converted = photos.copy_as_plain_jpeg(photo, self.photo)
            self.photo_origin = photo.name + (", converted to a plain 2:1 JPEG" if converted else "")
        else:
            photos.make_photo(self.photo)
            self.photo_origin = "generated"
        self.opening_view = OpeningView(self.photo)

    @cached_property
    def negative(self) -> Path:
        """The photo's negative: a second photo that can be told from the first on the screen."""
        return photos.make_negative(self.photo, self.new_folder() / "negative.jpg")

    def new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.folder))

    def album(self, count: int) -> list[Path]:
        """Make a folder in which the photo and its negative take turns, and return its files."""
        folder = self.new_folder()
        paths = [folder / f"photo-{number:03}.jpg" for number in range(1, count + 1)]
        for index, path in enumerate(paths):
            path.hardlink_to(self.negative if index % 2 else self.photo)
        return paths

    def equiview(self, *arguments: object) -> AbstractContextManager[Program]:
        return launch(self.screen, [*self._command, *map(str, arguments)], self.variables)

    def window(self, *arguments: object) -> AbstractContextManager[Program]:
        """Start Equiview filling the screen, which without a window manager takes both flags."""
        return self.equiview(*arguments, *FULL_SCREEN)

    def checkout_window(self, *arguments: object) -> AbstractContextManager[Program]:
        """Start this checkout as `window` does, even if the benchmark was given another command."""
        command = [*CHECKOUT_COMMAND, *map(str, arguments), *FULL_SCREEN]
        return launch(self.screen, command, self.variables | _checkout_variables())

    def floor(self, mode: str) -> AbstractContextManager[Program]:
        """Start `floor.py`, the least that a Python OpenGL window can do, in one of its modes."""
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
        """Run each trial `times` × `runs` times, and return the medians of each one's results.

        The trials take turns, so that a busy spell on the machine hits them alike.
        """
        rounds = [[self._run(trial) for trial in trials] for _ in range(times * self.runs)]
        medians = []
        for runs in zip(*rounds, strict=True):
            medians.append({name: median(run[name] for run in runs) for name in runs[0]})
        return medians

    def _run(self, trial: Callable[[], Results]) -> Results:
        self._cpu_before_trials.append(psutil.cpu_percent(interval=LOAD_SAMPLE_SECONDS))
        return trial()

    def take_warning(self) -> str:
        """Return a warning if other work kept the machine busy since the last call, as that spoils every timing."""
        samples = self._cpu_before_trials
        self._cpu_before_trials = []
        disturbed = sum(percent > BUSY_MACHINE_PERCENT for percent in samples)
        if not disturbed:
            return ""
        return f"\n\n**Other work kept the machine busy before {disturbed} of these {len(samples)} runs.**"


@contextmanager
def open_harness(photo: Path | None, command: list[str] | None, runs: int) -> Iterator[Harness]:
    """Make a harness with a screen and a scratch folder of its own, and remove both afterwards."""
    with tempfile.TemporaryDirectory(prefix="equiview-benchmark-") as folder, open_screen() as screen:
        yield Harness(screen, Path(folder), photo, command, runs)
