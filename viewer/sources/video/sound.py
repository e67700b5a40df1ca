"""The thread that feeds the sound device, which in turn sets the clock."""

from collections import deque
from collections.abc import Callable, Generator
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING

from viewer.core.errors import PanoramaError
from viewer.core.video import Clip
from viewer.core.view import View
from viewer.sources.files.input_file import InputFile
from viewer.sources.video.device import DeviceClock, open_device
from viewer.sources.video.transport import State, Transport

if TYPE_CHECKING:
    from viewer.sources.video.soundtrack import Chunk, Soundtrack

_AHEAD = 1.0  # seconds that are kept decoded
_LONGEST_START = 1.0  # the picture waits no longer for a device


class Sound:
    def __init__(self, path: Path, clip: Clip, transport: Transport, say: Callable[[str], None]) -> None:
        self._path, self._clip, self._transport, self._say = path, clip, transport, say
        self.volume, self.muted, self.view = 1.0, False, View()
        self.closed = False

    def run(self) -> None:
        """It starts each take, with sound or without."""
        transport = self._transport
        with suppress(PanoramaError), ExitStack() as stack:  # the pictures' thread reports a file that fails
            track = self._open(stack) if self._clip.sound else None
            while True:
                with transport.changed:
                    transport.changed.wait_for(lambda: self.closed or transport.state is State.STARTING)
                    take, start = transport.take, transport.time
                if self.closed:
                    break
                try:
                    if track:
                        self._play(track, take, start)
                except Exception as error:  # the picture goes on whatever becomes of the sound
                    self._say(f"its sound can't be played ({error})")
                    track = None
                self._start(take)

    def _open(self, stack: ExitStack) -> "Soundtrack | None":
        try:
            from viewer.sources.video.soundtrack import Soundtrack

            file = stack.enter_context(InputFile(self._path))
            return stack.enter_context(closing(Soundtrack(file, self._clip)))
        except Exception as error:
            self._say(f"its sound can't be played ({error if isinstance(error, PanoramaError) else repr(error)})")
            return None

    def _start(self, take: int) -> None:
        """Without the device."""
        with self._transport.changed:
            if (self._transport.take, self._transport.state) == (take, State.STARTING):
                self._transport.run(perf_counter())

    def _play(self, track: "Soundtrack", take: int, start: float) -> None:
        """Until the take is over. Each has its own device, as one that is only stopped keeps what it had left."""
        transport, chunks = self._transport, deque["Chunk"]()
        coming = track.chunks(start)

        def over() -> bool:
            return self.closed or transport.take != take

        def decode(until: float) -> None:
            while not over() and (not chunks or chunks[-1].first < (until - start) * track.rate):
                if (chunk := next(coming, None)) is None:
                    break
                chunks.append(chunk)

        decode(start + 0.4)
        if over() or (device := open_device(track.rate, self._say)) is None:
            return
        with device:
            feed = self._feed(track, chunks, take)
            next(feed)
            device.start(feed)
            with transport.changed:
                transport.changed.wait_for(lambda: over() or transport.state is State.RUNNING, _LONGEST_START)
            self._start(take)
            while not over():
                decode(transport.time + _AHEAD)
                with transport.changed:
                    transport.changed.wait_for(over, _AHEAD / 4)
        if track.damaged:
            self._say("some of its sound is damaged")

    def _feed(self, track: "Soundtrack", chunks: "deque[Chunk]", take: int) -> Generator[bytes, int, None]:
        """Runs on the device's thread. What isn't decoded in time is silence, so the sound never falls behind."""
        from viewer.sources.video.mixing import Mixer

        transport, mixer, clock = self._transport, Mixer(track.channels), DeviceClock()
        count = yield b""
        while True:
            live = transport.take == take
            data = mixer.mix(chunks, count, self.view, self.volume**2 * (live and not self.muted))
            since = clock.written(mixer.position / track.rate, perf_counter())
            with transport.changed:
                if transport.take == take:
                    transport.run(since)
            count = yield data
