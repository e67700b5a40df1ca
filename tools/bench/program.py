"""Starts a program in a clean environment, measures its CPU time and memory, and makes sure that it ends."""

import os
import re
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from bench.errors import BenchmarkError
from bench.screen import CENTRE, HEIGHT, Screen

MEGABYTE = 1e6
_OUTPUT_LINES_IN_ERRORS = 8
_EXIT_POLL_SECONDS = 0.002


@dataclass(frozen=True)
class Program:
    """A running program. Its CPU time and memory include those of its child processes."""

    screen: Screen
    process: subprocess.Popen[bytes]
    started: float  # by `time.perf_counter`
    log: Path  # holds its standard output and error

    def output(self) -> str:
        return self.log.read_text(errors="replace").strip()

    def failure(self, problem: str) -> BenchmarkError:
        """Return an error that states the problem, and then the last lines that the program printed."""
        return BenchmarkError("\n    ".join([problem, *self.output().splitlines()[-_OUTPUT_LINES_IN_ERRORS:]]))

    def check_running(self) -> None:
        if self.process.poll() is not None:
            raise self.failure(f"the program ended early, with status {self.process.returncode}")

    def finish(self, timeout: float = 120) -> str:
        """Wait for a successful exit, and return what was printed."""
        try:
            status = self.process.wait(timeout)
        except subprocess.TimeoutExpired:
            raise self.failure(f"the program did not finish in {timeout:.0f} s") from None
        if status:
            raise self.failure(f"the program failed, with status {status}")
        return self.output()

    def seconds_to_finish(self, timeout: float = 120) -> float:
        """Wait for a successful exit, and return the seconds since launch.

        It polls by itself, because `Popen.wait` with a timeout looks only every 50 ms.
        """
        while self.process.poll() is None and time.perf_counter() < self.started + timeout:
            time.sleep(_EXIT_POLL_SECONDS)
        seconds = time.perf_counter() - self.started
        self.finish(0)
        return seconds

    def cpu_seconds(self) -> float:
        # The first four are user and system time, of the process and of its finished children.
        return self._total(lambda process: sum(process.cpu_times()[:4]))

    def memory(self) -> float:
        """Return the proportional set size in MB, in which pages shared between processes count once."""
        return self._total(lambda process: process.memory_full_info().pss) / MEGABYTE

    def peak_memory(self) -> float:
        """Return the kernel's high-water mark of resident memory in MB, which unlike sampling misses no spike."""
        return self._total(_peak_resident) / MEGABYTE

    def _total(self, measure: Callable[[psutil.Process], float]) -> float:
        """Add up a measure over the process and all its descendants."""
        self.check_running()
        root = psutil.Process(self.process.pid)
        total = 0.0
        for process in [root, *root.children(recursive=True)]:
            with suppress(psutil.Error, OSError):
                total += measure(process)
        return total


def _peak_resident(process: psutil.Process) -> float:
    match = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
    return int(match[1]) * 1024 if match else 0


def _environment(screen: Screen, home: Path) -> dict[str, str]:
    """Return the environment variables for one run.

    Nothing is remembered from another run or from the user's desktop, but bytecode is cached, as it is for users.
    """
    dropped = ("PYTHONDONTWRITEBYTECODE", "WAYLAND_DISPLAY", "XDG_SESSION_TYPE")
    variables = {name: value for name, value in os.environ.items() if name not in dropped}
    variables |= {f"XDG_{kind}_HOME": str(home / kind.lower()) for kind in ("CACHE", "CONFIG", "DATA", "STATE")}
    return variables | {"DISPLAY": screen.name, "TMPDIR": str(home), "DBUS_SESSION_BUS_ADDRESS": "disabled:"}


@contextmanager
def launch(screen: Screen, command: Sequence[str], variables: Mapping[str, str] | None = None) -> Iterator[Program]:
    """Start a command on the screen. Afterwards, kill it and every process that it started."""
    screen.move_pointer(*CENTRE)
    with tempfile.TemporaryDirectory(prefix="equiview-run-", ignore_cleanup_errors=True) as home:
        log = Path(home, "output")
        with log.open("wb") as output:
            started = time.perf_counter()
            try:
                process = subprocess.Popen(
                    command,
                    env={**_environment(screen, Path(home)), **(variables or {})},
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=output,
                    start_new_session=True,
                )
            except OSError as error:
                raise BenchmarkError(f"cannot start {command[0]}: {error.strerror}") from None
        try:
            yield Program(screen, process, started, log)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
            _wait_until_blank(screen)


def _wait_until_blank(screen: Screen) -> None:
    """Wait for a stopped program's window to go, or it would pass for the next run's first picture."""
    deadline = time.perf_counter() + 10
    while screen.pixels()[HEIGHT // 2].any():
        if time.perf_counter() > deadline:
            raise BenchmarkError("a window stayed on the screen after its program was stopped")
        time.sleep(0.02)
